"""A CDCL solver of our own, for the many short searches near a model. It proves nothing."""
