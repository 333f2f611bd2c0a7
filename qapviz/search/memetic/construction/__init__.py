"""Constructive heuristics, which build an island's first layout instead of drawing it at random."""
