"""From a scenario's plain values to a problem."""
