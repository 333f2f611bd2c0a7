"""The parts of the explorer. Each builds its own widgets, and the explorer arranges them."""
