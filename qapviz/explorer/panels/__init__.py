"""The parts of the explorer. Each has a `widget`, and knows nothing of where that stands."""
