"""A fair trial of Ising machines, on jobs that a night has kept."""
