"""Which island sends its best member to which."""

import numpy as np

from qapviz.model import Array, Cost, Settings
from qapviz.model.events import POLLINATION, Event
from qapviz.parallel.messages import Report


def pollination(
    settings: Settings, iteration: int, reports: list[Report]
) -> tuple[Event, list[Array | None]]:
    """What happens, and the migrant that each island gets. One that has halted gets none."""
    costs = [report.latest.best for report in reports]
    givers = {
        taker: giver
        for taker, giver in enumerate(sources(settings, iteration, costs))
        if taker != giver and not reports[taker].halted
    }
    gains = {taker: giver for taker, giver in givers.items() if costs[giver] < costs[taker]}
    event = Event(POLLINATION, costs.index(min(costs)), iteration, cost=min(costs))
    migrants = [reports[givers[i]].best if i in givers else None for i in range(len(costs))]
    return event._replace(gained=(*gains,), givers=(*gains.values(),)), migrants


def sources(settings: Settings, iteration: int, costs: list[Cost]) -> list[int]:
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
