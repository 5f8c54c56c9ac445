"""Lower bounds on an integer model."""
