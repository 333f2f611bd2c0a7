"""Sweeps over settings, their statistics, and exhaustive search."""
