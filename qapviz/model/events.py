"""The things that happen in a run, as plain data."""

from typing import NamedTuple

from qapviz.model.arrays import Array, Cost

POLLINATION = "pollination"
SECOND_CHANCE = "second_chance"
HALTED = "halted"
SETTING_CHANGED = "setting_changed"
IMPROVEMENT = "improvement"
ISLAND_LOST = "island_lost"

# What can give an island a better best. Compiled code and saved runs know them by number.
ORIGINS = ("start", "crossover", "mutant", "migrant", "second_chance")
BY_START, BY_CROSSOVER, BY_MUTANT, BY_MIGRANT, BY_SECOND_CHANCE = range(len(ORIGINS))

# Why an island counts as converged: the `cause` of a second chance or a halt, and that in words.
CONVERGENCE = {
    "tolerance": "its best and worst costs met",
    "stall_limit": "it reached the stall limit",
    "epoch": "its epoch ended",
}


class Event(NamedTuple):
    """One row of `Result.events`."""

    kind: str
    island: int | None  # where it happened; of a pollination, the island that had the best
    iteration: int
    seconds: float = 0.0
    cost: Cost | None = None  # that island's best cost
    gained: tuple[int, ...] = ()  # the islands whose best cost a pollination lowered
    givers: tuple[int, ...] = ()  # and from which island each of them gained
    setting: str | None = None
    value: float | None = None
    cause: str | None = None  # an improvement's origin, or why an island converged or was lost


class Gain(NamedTuple):
    """A fall of one island's best cost."""

    island: int
    iteration: int
    seconds: float
    cost: Cost
    origin: int
    genes: Array


class Sample(NamedTuple):
    """One row of `Result.history`: an island at the end of an iteration."""

    island: int
    iteration: int
    seconds: float
    best: Cost
    worst: Cost
    evaluations: int
    diversity: float
    ancestry: bytes = b""  # as in `dyes.py`; not shown in that table


def sample_stride(iteration: int) -> int:
    """The iterations between two samples, this far into a run.

    It doubles whenever the run's length does. So a history grows with the logarithm of that
    length, and holds the same iterations however the run was cut into batches.
    """
    return 1 << max(0, iteration.bit_length() - 9)


def sampled(iteration: int) -> int:
    """The last iteration up to this one on which a sample falls."""
    return iteration - iteration % sample_stride(iteration)


def next_sampled(iteration: int) -> int:
    """The first iteration after this one on which a sample falls."""
    return sampled(iteration) + sample_stride(iteration)
