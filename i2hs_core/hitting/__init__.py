"""The hypergraph of cores: its subgraphs, its QUBOs and the repair of hitting sets."""
