"""The I²HS loop and its refinements."""
