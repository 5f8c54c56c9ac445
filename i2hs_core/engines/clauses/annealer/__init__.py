"""Our annealer for plain cores."""
