"""The refinements that yield better models."""
