"""SatNet and SPOT5, beside the published figures and CP-SAT."""
