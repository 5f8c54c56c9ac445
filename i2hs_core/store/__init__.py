"""The Parquet store and its SQL views."""
