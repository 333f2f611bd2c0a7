"""The memetic method: a small population whose every child is improved by local search."""
