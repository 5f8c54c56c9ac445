"""Reading a scenario's files and tables."""
