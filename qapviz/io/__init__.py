"""Reads and writes problems, layouts and runs."""
