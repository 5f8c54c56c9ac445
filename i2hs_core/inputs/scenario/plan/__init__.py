"""From a model to a plan, and all that is written about it."""
