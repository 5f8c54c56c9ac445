"""Requests and options to a problem, and a model back to a plan."""
