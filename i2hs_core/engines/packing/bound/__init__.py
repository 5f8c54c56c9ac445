"""Lower bounds for a schedule, with its groups and capacities whole."""
