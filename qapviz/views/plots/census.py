"""Who is on the map: the members of all islands at one iteration, and the latest migrants."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qapviz.model import Array, RunRecord
from qapviz.model.album import Flight, portrait_stride
from qapviz.model.island_state import Members
from qapviz.views.plots.embedding import differences
from qapviz.views.plots.view import Member, Scene

# Limits for all islands together. Beyond them, each island shows a sample of its members.
MOST_MEMBERS = 1_600
MOST_GENES = 200_000
FLIGHT_ITERATIONS = 500  # how long a pollination's migrants stay on the map, at least


@dataclass(frozen=True, eq=False)
class Census:
    """The arrays have a row for each member, island by island and best first."""

    iteration: int
    islands: Array
    ranks: Array
    costs: Array
    sites: Array
    flights: list[Flight]
    is_sample: bool

    @classmethod
    def of(cls, scene: Scene, run: RunRecord) -> "Census | None":
        """The census at a scene's moment, or None if the members then are not known."""
        if record := scene.record:
            by_island = [state.members for state in record.islands]
            return cls._gathered(record, record.iterations, by_island)
        album = run.history.album
        if scene.moment in album.iterations:
            members = album.members_at(scene.moment)
            return cls._gathered(run, scene.moment, [members[each] for each in sorted(members)])
        return None

    @classmethod
    def _gathered(cls, run: RunRecord, iteration: int, by_island: list[Members]) -> "Census":
        most = min(MOST_MEMBERS, MOST_GENES // len(run.problem.plants))
        shown = [members.sample(max(1, most // len(by_island))) for members in by_island]
        ranks, costs, sites = map(np.concatenate, zip(*shown, strict=True))
        islands = np.repeat(np.arange(len(shown)), [len(members.ranks) for members in shown])
        is_sample = len(ranks) < sum(members.ranks[-1] + 1 for members in by_island)

        since = iteration - max(FLIGHT_ITERATIONS, portrait_stride(iteration))
        latest = run.history.album.flights_before(iteration)
        flights = [flight for flight in latest if flight.iteration >= since]
        return cls(iteration, islands, ranks, costs, sites, flights, bool(is_sample))

    @cached_property
    def differences(self) -> Array:
        """For each two members, the number of plants that they place differently."""
        return differences(self.sites, self.sites)

    @property
    def mean_differences(self) -> tuple[float | None, float | None]:
        """The mean share of plants on different sites, within an island and between two.

        Each is None if there are no such two members.
        """
        sizes = np.bincount(self.islands)
        ends = np.cumsum(sizes)
        blocks = zip(ends - sizes, ends, strict=True)
        within = sum(int(self.differences[start:end, start:end].sum()) for start, end in blocks)
        between = int(self.differences.sum()) - within
        pairs_within = int(sizes @ (sizes - 1))
        pairs_between = int(ends[-1] ** 2 - sizes @ sizes)
        plants = self.sites.shape[1]
        return (
            within / pairs_within / plants if pairs_within else None,
            between / pairs_between / plants if pairs_between else None,
        )

    def member(self, island: int, rank: int) -> Member | None:
        rows = np.flatnonzero((self.islands == island) & (self.ranks == rank))
        if len(rows) == 0:
            return None
        return Member(island, rank, self.iteration, self.costs.item(rows[0]), self.sites[rows[0]])
