"""Compiles the search with numba. No other package uses the private parts of numba."""
