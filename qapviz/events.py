"""The things that happen in a run, as plain data."""

from typing import NamedTuple

from qapviz.arrays import Cost

POLLINATION = "pollination"
SECOND_CHANCE = "second_chance"
HALTED = "halted"
SETTING_CHANGED = "setting_changed"
IMPROVEMENT = "improvement"


class Event(NamedTuple):
    """One row of `Result.events`."""

    kind: str
    island: int | None  # where it happened; of a pollination, the island that gave
    iteration: int
    seconds: float = 0.0
    cost: Cost | None = None  # that island's best cost
    gained: tuple[int, ...] = ()  # the islands whose best cost a pollination lowered
    setting: str | None = None
    value: float | None = None


class Sample(NamedTuple):
    """One row of `Result.history`: an island at the end of an iteration."""

    island: int
    iteration: int
    seconds: float
    best: Cost
    worst: Cost
    evaluations: int


def sample_stride(iteration: int) -> int:
    """The iterations between two samples, this far into a run.

    It doubles whenever the run's length does. So a history grows with the logarithm of that
    length, and holds the same iterations however the run was cut into legs.
    """
    return 1 << max(0, iteration.bit_length() - 9)
