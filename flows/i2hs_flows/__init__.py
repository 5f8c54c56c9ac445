"""The nightly flow and its kin."""
