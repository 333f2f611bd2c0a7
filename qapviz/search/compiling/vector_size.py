"""The size of a vector. The work counts and the order of ties depend on it, so it never changes."""

VECTOR_BYTES = 64
