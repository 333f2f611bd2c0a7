"""Local search for large problems with few flows, which are kept as a graph."""
