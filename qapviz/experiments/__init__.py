"""Sweeps over settings, and their statistics."""
