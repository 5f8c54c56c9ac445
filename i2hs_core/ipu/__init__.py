"""Ising machines behind one protocol, and the way that calls reach them."""
