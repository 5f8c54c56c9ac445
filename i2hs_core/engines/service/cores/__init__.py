"""Cores over a scenario's needs, by the SAT solver."""
