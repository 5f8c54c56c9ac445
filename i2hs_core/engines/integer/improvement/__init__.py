"""Better answers to an integer model, from its relaxation and from neighbourhoods of the best."""
