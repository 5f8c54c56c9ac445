"""The local Ising machine for integer models."""
