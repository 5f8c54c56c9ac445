"""An engine for each form of problem, a folder each, and the registry that they join."""
