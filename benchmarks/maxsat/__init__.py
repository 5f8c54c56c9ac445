"""I²HS beside other MaxSAT solvers, on a folder of instances."""
