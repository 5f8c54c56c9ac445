"""The `i2hs` command, a module per verb."""
