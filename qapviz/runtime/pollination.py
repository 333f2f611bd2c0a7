"""Which island sends its best member to which."""

import numpy as np

from qapviz.arrays import Cost
from qapviz.settings import Settings


def pollination(settings: Settings, iteration: int, costs: list[Cost]) -> list[int]:
    """Given each island's best cost, the island that each one receives from."""
    size = len(costs)
    if settings.topology == "broadcast":
        return [costs.index(min(costs))] * size
    steps = np.ones(size, np.int64)
    if settings.topology == "random":
        # Raw bits, which NumPy promises to keep the same in all of its versions.
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(size, iteration))
        steps += seeds.generate_state(size) % (size - 1)
    return [(island - step) % size for island, step in enumerate(steps.tolist())]
