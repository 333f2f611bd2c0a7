"""Measures the figures in docs/benchmarks.md and docs/claims.md. Run it with `make bench`."""
