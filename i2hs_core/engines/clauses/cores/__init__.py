"""The refinements that yield cores."""
