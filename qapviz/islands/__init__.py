"""The island model: what happens in a run, and when."""
