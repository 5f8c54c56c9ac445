"""The objects of modelling libraries. A library is imported only if its object is given."""
