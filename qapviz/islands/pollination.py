"""Which island sends its best member to which."""

import numpy as np

from qapviz.model import RunRecord, Settings
from qapviz.model.events import HALTED, POLLINATION, Event
from qapviz.parallel.messages import Report


def pollination(
    settings: Settings, iteration: int, reports: list[Report]
) -> tuple[Event, dict[int, int]]:
    """The paper's cross-pollination: choose whose best member each island receives.

    Returns the event for the history, and a dict from each receiving island to its giver.
    """
    costs = [report.latest.best for report in reports]
    best = costs.index(min(costs))
    halted = {island for island, report in enumerate(reports) if report.halted}
    givers = _givers(settings, iteration, best, halted)

    gained = tuple(taker for taker, giver in givers.items() if costs[giver] < costs[taker])
    gained_from = tuple(givers[taker] for taker in gained)
    event = Event(POLLINATION, best, iteration, cost=costs[best], gained=gained, givers=gained_from)
    return event, givers


def givers_at(run: RunRecord, event: Event) -> dict[int, int]:
    """For a recorded pollination, a dict from each receiving island to its giver."""
    halted = {halt.island or 0 for halt in run.events(HALTED) if halt.iteration <= event.iteration}
    return _givers(run.settings, event.iteration, event.island or 0, halted)


def _givers(settings: Settings, iteration: int, best: int, halted: set[int]) -> dict[int, int]:
    """No island receives from itself, and a halted island receives nothing."""
    pairs = enumerate(sources(settings, iteration, best))
    return {taker: giver for taker, giver in pairs if taker != giver and taker not in halted}


def sources(settings: Settings, iteration: int, best: int) -> list[int]:
    """Each island's giver under the topology. `best` is the island with the best member."""
    size = settings.islands
    if settings.topology == "broadcast":
        return [best] * size

    steps = np.ones(size, np.int64)  # how far back in the ring each island's giver is
    if settings.topology == "random":
        # This uses raw bits, which NumPy promises to keep the same in all of its versions.
        seeds = np.random.SeedSequence(settings.seed, spawn_key=(size, iteration))
        steps += seeds.generate_state(size) % (size - 1)
    return [(island - step) % size for island, step in enumerate(steps.tolist())]
