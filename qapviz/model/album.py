"""The islands' members and migrants at some iterations of a run, from which a report plays its map.

These iterations are fixed, and lie further apart the longer the run is. So an album stays small,
and does not depend on how the run was cut into batches.
"""

from typing import NamedTuple

from qapviz.model.arrays import Array, Cost
from qapviz.model.island_state import Members

LEAST_STRIDE = 8


class Portrait(NamedTuple):
    """An island's members at the end of an iteration. Of a large run, it has only a sample."""

    iteration: int
    island: int
    members: Members


class Flight(NamedTuple):
    """A migrant on its way, at the pollination that followed an iteration."""

    iteration: int
    giver: int
    taker: int
    gained: bool  # whether this migrant became the taker's best member
    cost: Cost
    sites: Array


class Album(NamedTuple):
    """Portraits and flights, in order of iteration.

    It has the flights of the last pollination before each portrait, and of the run's latest one.
    """

    portraits: tuple[Portrait, ...] = ()
    flights: tuple[Flight, ...] = ()

    @property
    def iterations(self) -> list[int]:
        """The iterations for which `members_at` knows the members."""
        portrayed = (each.iteration for each in self.portraits if is_portrayed(each.iteration))
        return list(dict.fromkeys(portrayed))

    def members_at(self, iteration: int) -> dict[int, Members]:
        """The members by island, at one of the `iterations`. A halted island keeps its last."""
        return {each.island: each.members for each in self.portraits if each.iteration <= iteration}

    def flights_before(self, iteration: int) -> list[Flight]:
        """The flights of the last pollination before one of the `iterations`, or the run's end."""
        earlier = [flight for flight in self.flights if flight.iteration < iteration]
        return [flight for flight in earlier if flight.iteration == earlier[-1].iteration]


def portrait_stride(iteration: int) -> int:
    """The iterations between two portraits. There are 16 portraits while the run's length doubles.

    The stride is a multiple of `sample_stride`, so each portrait comes with a sample.
    """
    return max(LEAST_STRIDE, 1 << max(0, iteration.bit_length() - 5))


def is_portrayed(iteration: int) -> bool:
    return iteration % portrait_stride(iteration) == 0


def next_portrayed(iteration: int) -> int:
    """The first portrayed iteration after this one."""
    stride = portrait_stride(iteration)
    return iteration - iteration % stride + stride
