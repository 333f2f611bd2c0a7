"""Which island sends its migrants to which."""

from typing import NamedTuple

import numpy as np

from qapviz.model import Settings
from qapviz.model.events import POLLINATION, Event
from qapviz.model.island_state import Emigrants, Migrant
from qapviz.model.topology import Pairs
from qapviz.parallel.messages import Report


class Pollination(NamedTuple):
    """What one pollination does."""

    event: Event  # for the history
    givers: dict[int, list[int]]  # of each island that receives migrants
    emigrants: list[Emigrants]  # what each island has to give

    def migrants_to(self, taker: int) -> tuple[Migrant, ...]:
        givers = self.givers.get(taker, ())
        return tuple(migrant for giver in givers for migrant in self.emigrants[giver].migrants)


def pollination(settings: Settings, iteration: int, reports: list[Report]) -> Pollination:
    """The paper's cross-pollination: choose whose members each island receives."""
    costs = [report.latest.best for report in reports]
    best = costs.index(min(costs))
    givers: dict[int, list[int]] = {}
    for giver, taker in sorted(routes(settings, iteration, best)):
        if giver != taker and not reports[taker].halted:
            givers.setdefault(taker, []).append(giver)

    offers = [report.emigrants.costs[0] for report in reports]
    best_givers = {taker: min(givers[taker], key=offers.__getitem__) for taker in sorted(givers)}
    gains = {taker: giver for taker, giver in best_givers.items() if offers[giver] < costs[taker]}
    event = Event(
        POLLINATION, best, iteration, cost=costs[best], gained=(*gains,), givers=(*gains.values(),)
    )
    return Pollination(event, givers, [report.emigrants for report in reports])


def routes(settings: Settings, iteration: int, best: int) -> list[tuple[int, int]]:
    """The topology's (giver, taker) pairs. `best` is the island with the best member."""
    size = settings.islands
    islands = range(size)
    match settings.topology:
        case Pairs(pairs):
            return list(pairs)
        case "broadcast":
            return [(best, taker) for taker in islands]
        case "ring":
            return [((taker - 1) % size, taker) for taker in islands]
        case "hypercube":
            bits = [1 << dimension for dimension in range(size.bit_length() - 1)]
            return [(taker ^ bit, taker) for taker in islands for bit in bits]

    # This uses raw bits, which NumPy promises to keep the same in all of its versions.
    seeds = np.random.SeedSequence(settings.seed, spawn_key=(size, iteration))
    steps_back = 1 + seeds.generate_state(size) % (size - 1)
    return [((taker - step) % size, taker) for taker, step in enumerate(steps_back.tolist())]
