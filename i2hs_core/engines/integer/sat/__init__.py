"""A CDCL solver whose literals are bounds of whole variables, and whose rows stay rows."""
