"""The hypergraph of cores: its reductions, its QUBOs and the repair of hitting sets."""
