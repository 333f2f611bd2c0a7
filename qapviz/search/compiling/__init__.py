"""Compiles the search with numba. No other package uses the private parts of numba.

The rest of qapviz imports from `jit`, `simd`, `rows` and `startup`. Each of those asks
`private_parts` whether numba has what the tuned code needs, and otherwise uses plain `numba.njit`.
The results are the same either way.
"""
