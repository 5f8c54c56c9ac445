"""Our annealer for hypergraphs with a packing."""
