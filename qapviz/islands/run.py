"""A run as programs see it."""

import warnings
from typing import Any, Self

from qapviz.islands.host import Host
from qapviz.model import InputError, Result
from qapviz.model.operators import OperatorError
from qapviz.parallel.job import State


class Run:
    """A search that goes on in the background. Leaving a `with` block stops it."""

    def __init__(self, host: Host) -> None:
        self._host = host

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
        self._host.watch(lambda: self._host.at_rest or not self._host.paused)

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
        self._host.watch(lambda: self._host.ended)

    def result(self, wait: bool = True) -> Result:
        """The result, once the run has ended or is paused. With `wait=False`, the best so far.

        Ctrl-C stops the run, and gives the best so far. So does an island that fails again and
        again, with a warning. It raises `RuntimeError` if the islands never had a population,
        and `InputError` if a function of yours failed. `wait=False` then gives the best so far.
        """
        host = self._host
        try:
            self._host.watch(lambda: host.at_rest or (not wait and host.state is State.RUNNING))
        except KeyboardInterrupt:
            self.stop()
            if host.record() is None:
                raise
        if wait and isinstance(host.exception, OperatorError):
            raise OperatorError(host.error)
        run = host.record()
        if run is None:
            raise RuntimeError(host.error or "The run was stopped before it had a result.")
        if trouble := host.trouble:
            sequel = " This is the best before that." if host.error else ""
            warnings.warn(trouble + sequel, RuntimeWarning, stacklevel=2)
        return Result(run)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Run: {self.state}>"
