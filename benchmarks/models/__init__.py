"""Integer models: i2hs beside MIP solvers, CP-SAT, and penalties on an annealer."""
