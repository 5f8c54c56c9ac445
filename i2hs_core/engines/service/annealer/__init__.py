"""Our annealer for hypergraphs with a scenario's needs and limits."""
