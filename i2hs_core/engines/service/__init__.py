"""The engine for a scenario's limits and needs."""
