"""`solve` and `start`: a run as programs see it."""

import os
import sys
import warnings
from collections.abc import Callable
from typing import Any, Self

from qapviz.errors import InputError
from qapviz.formats import as_problem
from qapviz.formats.layouts import starting_from
from qapviz.problem import Problem
from qapviz.result import Result
from qapviz.runtime.host import COMPILING_NOTICE, Host, State
from qapviz.settings import Settings


class Run:
    """A search that goes on in the background. Leaving a `with` block stops it."""

    def __init__(self, host: Host) -> None:
        self._host = host
        self._announced = False

    @property
    def state(self) -> str:
        """One of "starting", "compiling", "running", "paused", "finished" and "failed"."""
        return self._host.state.value

    def update(self, **changes: Any) -> None:
        """Change `pollination_interval`, `mutation_rate` or `pace` from the next iteration on."""
        self._host.update(changes)

    def pause(self) -> None:
        """Hold the islands and the clock. Returns once they stand still."""
        self._host.pause()
        self._wait(lambda: self._host.at_rest or not self._host.paused)

    def step(self, iterations: int = 1) -> None:
        """Run so many iterations, and then stay paused. Returns once they are done."""
        if not isinstance(iterations, int) or iterations < 1:
            raise InputError(f"iterations must be a whole number from 1 up, not {iterations!r}.")
        self._host.pause(steps=iterations)
        self.pause()

    def resume(self) -> None:
        """Go on after a pause."""
        self._host.resume()

    def stop(self) -> None:
        """End the run. Returns once it has ended."""
        self._host.stop()
        self._wait(lambda: self._host.ended)

    def result(self, wait: bool = True) -> Result:
        """The result, once the run has ended or is paused. With `wait=False`, the best so far.

        If an island failed, this is the best before the failure, with a warning. It raises
        `RuntimeError` if the run ended before the islands had a population.
        """
        host = self._host
        self._wait(lambda: host.at_rest or (not wait and host.state is State.RUNNING))
        result = host.result()
        if result is None:
            raise RuntimeError(host.error or "The run was stopped before it had a result.")
        if host.error:
            warnings.warn(
                f"{host.error} This is the best before that.", RuntimeWarning, stacklevel=2
            )
        return result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Run: {self.state}>"

    def _wait(self, condition: Callable[[], bool]) -> None:
        # Short waits, because Windows delivers Ctrl-C only between them.
        while not self._host.wait_for(condition, timeout=0.2):
            if self._host.state is State.COMPILING and not self._announced:
                self._announced = True
                print(COMPILING_NOTICE, file=sys.stderr)


def start(
    problem: Problem | str | os.PathLike[str], *, initial: Any = None, **settings: Any
) -> Run:
    """Start a search and return at once. It takes the same arguments as `solve`.

    >>> with start("hospital", method="paper", seed=1) as run:
    ...     run.update(pollination_interval=50)
    ...     run.pause()
    ...     run.state
    'paused'
    """
    return Run(Host(starting_from(as_problem(problem), initial), Settings.of(settings)))


def solve(
    problem: Problem | str | os.PathLike[str], *, initial: Any = None, **settings: Any
) -> Result:
    """Search for the assignment of least cost. Ctrl-C gives back the best so far.

    Args:
        problem: A `Problem`, or anything that `load` takes.
        initial: Today's layout, to start from. The result is never worse. It is an assignment,
            a dict from plant to site, an earlier result, or a table or file of plants and sites.
        **settings: Such as `method`, `seed`, `islands`, `population_size`,
            `pollination_interval`, `mutation_rate`, `second_chance`, `max_iterations`,
            `time_limit` and `target`. docs/settings.md has them all, with their defaults.
            With none, the memetic method runs on every core for up to 10 seconds.

    >>> result = solve("paper", seed=1)
    >>> result.cost, result.assignment.tolist()
    (32, [0, 2])
    """
    with start(problem, initial=initial, **settings) as run:
        try:
            return run.result()
        except KeyboardInterrupt:
            run.stop()
            if run._host.result() is None:
                raise
            return run.result()
