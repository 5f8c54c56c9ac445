"""Integer models: LP, MPS, OPB, WBO and dimod files, and the objects of modelling libraries."""
