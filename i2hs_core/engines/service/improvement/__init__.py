"""The parts beside the annealer that find better plans."""
