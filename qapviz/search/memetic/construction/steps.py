"""Runs constructions a little at a time, so that a run can pause or be saved in the middle of one.

A construction is a generator. It yields the work of each step, and the genes of each layout.
"""

from collections.abc import Callable, Generator, Iterator
from typing import TypeAlias, TypeVar

import numpy as np

from qapviz.model.arrays import Array

Result = TypeVar("Result")
Steps: TypeAlias = Generator[int, None, Result]  # a part of a construction, with its result
Construction: TypeAlias = Iterator[int | Array]

FINISHED = -1


class Builder:
    """Takes the steps of a construction, which `begin` starts from its beginning.

    Its whole state is the number of steps taken. If an island is restored to a step in the middle,
    the earlier steps are repeated. So a construction must not draw from the island's generator.
    """

    def __init__(self, begin: Callable[[], Construction], alive: Callable[[], None]) -> None:
        self.taken = np.zeros((), np.int64)
        self._begin = begin
        self._alive = alive
        self._steps = begin()
        self._position = 0  # the number of steps that `_steps` has taken

    @property
    def finished(self) -> bool:
        return bool(self.taken == FINISHED)

    def advance(self) -> int | Array:
        """Take one step, and return its work or its layout."""
        if self._position != self.taken:
            self._steps = self._begin()
            for _ in range(self.taken):
                next(self._steps)
                self._alive()
        step = next(self._steps, None)
        self._position = FINISHED if step is None else int(self.taken) + 1
        self.taken[...] = self._position
        return 0 if step is None else step


def within(most_work: float, construction: Construction) -> Construction:
    """The steps of a construction, until they have taken more than so much work."""
    spent = 0
    for step in construction:
        yield step
        if isinstance(step, int):
            spent += step
        if spent > most_work:
            return
