"""Weighted partial MaxSAT and scheduling on Ising machines."""
