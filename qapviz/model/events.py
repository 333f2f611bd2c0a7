"""The things that happen in a run, as plain data."""

from typing import NamedTuple

from qapviz.model.arrays import Array, Cost

POLLINATION = "pollination"
SECOND_CHANCE = "second_chance"
HALTED = "halted"
SETTING_CHANGED = "setting_changed"
IMPROVEMENT = "improvement"
ISLAND_LOST = "island_lost"

# What can improve an island's best cost. Compiled code and saved runs refer to these by number.
ORIGINS = ("start", "crossover", "mutant", "migrant", "second_chance")
BY_START, BY_CROSSOVER, BY_MUTANT, BY_MIGRANT, BY_SECOND_CHANCE = range(len(ORIGINS))

# Why an island has converged: each `cause` of a second chance or a halt, and its description.
CONVERGENCE = {
    "tolerance": "its best and worst costs met",
    "stall_limit": "it reached the stall limit",
    "epoch": "its epoch ended",
}


class Event(NamedTuple):
    """One row of `Result.events`."""

    kind: str
    island: int | None  # where it happened; for a pollination, the island with the best member
    iteration: int
    seconds: float = 0.0
    cost: Cost | None = None  # that island's best cost
    gained: tuple[int, ...] = ()  # the islands whose best cost a pollination lowered
    givers: tuple[int, ...] = ()  # for each of those, the island that its migrant came from
    setting: str | None = None
    value: float | None = None
    cause: str | None = None  # an improvement's origin, or why an island converged or was lost


class Gain(NamedTuple):
    """An improvement of one island's best cost."""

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
    ancestry: bytes = b""  # the dyes' shares (see `dyes.py`), which `Result.history` leaves out


def sample_stride(iteration: int) -> int:
    """The number of iterations between two samples at this point of a run.

    The stride doubles whenever the run's length does, so a history grows only logarithmically. The
    sampled iterations do not depend on how the run was cut into batches.
    """
    return 1 << max(0, iteration.bit_length() - 9)


def sampled(iteration: int) -> int:
    """The last sampled iteration that is not after this one."""
    return iteration - iteration % sample_stride(iteration)


def next_sampled(iteration: int) -> int:
    """The first sampled iteration after this one."""
    return sampled(iteration) + sample_stride(iteration)
