"""The refinements that yield lower bounds."""
