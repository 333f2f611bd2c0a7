"""Compiles the search with numba. No other package uses the private parts of numba.

The rest of qapviz imports from `jit`, `simd`, `rows`, `vector_size` and `startup`. If
`private_parts` finds that numba lacks something that the tuned code needs, plain `numba.njit` is
used instead. The results are the same either way.
"""
