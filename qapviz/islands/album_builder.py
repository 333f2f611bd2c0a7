"""Collects a run's `Album` from the islands' reports, with the problem's own indices and costs."""

import numpy as np

from qapviz.islands.pollination import Pollination
from qapviz.model import RunSpec
from qapviz.model.album import Album, Flight, Portrait, next_portrayed
from qapviz.model.island_state import Members
from qapviz.search.reduction import Reduction

# Limits for one iteration, over all islands. Each island keeps at least its best member.
MOST_MEMBERS = 400
MOST_GENES = 20_000
MOST_FLIGHTS = 64  # of one pollination, though each route keeps at least its best migrant


class AlbumBuilder:
    """Continues an album, which is empty for a new run."""

    def __init__(self, spec: RunSpec, reduction: Reduction, earlier: Album) -> None:
        self._sign = spec.problem.sign
        self._reduction = reduction
        members = min(MOST_MEMBERS, MOST_GENES // len(spec.problem.plants))
        self._most_members = max(1, members // spec.settings.islands)
        self._portraits = list(earlier.portraits)
        self._flights = list(earlier.flights)
        # With a small P, most pollinations are not kept. So their flights are made only if needed.
        self._latest: Pollination | None = None

    def add_portrait(self, portrait: Portrait) -> None:
        ranks, costs, genes = portrait.members.sample(self._most_members)
        sites = self._reduction.assignment(genes).astype(np.int16)
        self._portraits.append(portrait._replace(members=Members(ranks, self._sign * costs, sites)))

    def add_pollination(self, pollination: Pollination) -> None:
        latest = self._latest
        if latest and next_portrayed(latest.event.iteration) <= pollination.event.iteration:
            self._keep_flights(latest)
        self._latest = pollination

    def build(self) -> Album:
        if self._latest:
            self._keep_flights(self._latest)
            self._latest = None
        return Album(tuple(self._portraits), tuple(self._flights))

    def _keep_flights(self, pollination: Pollination) -> None:
        """Keep a pollination's flights, in place of any others since the last portrait."""
        event = pollination.event
        while self._flights and next_portrayed(self._flights[-1].iteration) > event.iteration:
            self._flights.pop()

        routes = [(giver, to) for to, givers in pollination.givers.items() for giver in givers]
        gains = set(zip(event.givers, event.gained, strict=True))
        for giver, taker in routes:
            migrants, costs = pollination.emigrants[giver]
            for place, migrant in enumerate(migrants[: max(1, MOST_FLIGHTS // len(routes))]):
                gained = place == 0 and (giver, taker) in gains
                cost = self._sign * costs[place]
                sites = self._reduction.assignment(migrant.genes)
                self._flights.append(Flight(event.iteration, giver, taker, gained, cost, sites))
