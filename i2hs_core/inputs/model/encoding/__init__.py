"""The steps from a model as it was stated to an integer program in exact numbers."""
