"""The hypergraph of cores, and its neighbourhoods."""
