"""Presents problems, runs and sweeps as text, tables, files, plots and reports."""
