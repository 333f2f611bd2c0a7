"""Which island sends its best member to which."""

import numpy as np

from qapviz.model import RunRecord, Settings
from qapviz.model.events import HALTED, POLLINATION, Event
from qapviz.parallel.messages import Report


def pollination(
    settings: Settings, iteration: int, reports: list[Report]
) -> tuple[Event, dict[int, int]]:
    """What happens, and whose best member each island gets. One that has halted gets none."""
    costs = [report.latest.best for report in reports]
    best = costs.index(min(costs))
    halted = {island for island, report in enumerate(reports) if report.halted}
    givers = _givers(settings, iteration, best, halted)
    gains = {taker: giver for taker, giver in givers.items() if costs[giver] < costs[taker]}
    event = Event(POLLINATION, best, iteration, cost=min(costs))
    return event._replace(gained=(*gains,), givers=(*gains.values(),)), givers


def givers_at(run: RunRecord, event: Event) -> dict[int, int]:
    """Whose best member each island got at a recorded pollination."""
    halted = {each.island or 0 for each in run.events(HALTED) if each.iteration <= event.iteration}
    return _givers(run.settings, event.iteration, event.island or 0, halted)


def _givers(settings: Settings, iteration: int, best: int, halted: set[int]) -> dict[int, int]:
    pairs = enumerate(sources(settings, iteration, best))
    return {taker: giver for taker, giver in pairs if taker != giver and taker not in halted}


def sources(settings: Settings, iteration: int, best: int) -> list[int]:
    """Given the island that has the best member, the one that each receives from."""
    size = settings.islands
    if settings.topology == "broadcast":
        return [best] * size
    steps = np.ones(size, np.int64)
    if settings.topology == "random":
        # Raw bits, which NumPy promises to keep the same in all of its versions.
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(size, iteration))
        steps += seeds.generate_state(size) % (size - 1)
    return [(island - step) % size for island, step in enumerate(steps.tolist())]
