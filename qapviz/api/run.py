"""`Run`."""

import warnings
from typing import Self, Unpack

import numpy as np

from qapviz.api.keywords import Integer, LiveSettings, given, lists_settings
from qapviz.api.problem import Problem
from qapviz.api.result import Result
from qapviz.islands.host import Host
from qapviz.model import InputError
from qapviz.model.operators import OperatorError
from qapviz.parallel.job import State


class Run:
    """A search that goes on in the background. You get one from `start`.

    Use it in a `with` block to make sure that it is stopped.
    """

    def __init__(self, host: Host, problem: Problem | None = None) -> None:
        self._host = host
        self._problem = problem

    @property
    def state(self) -> str:
        """One of "starting", "compiling", "running", "paused", "finished" and "failed"."""
        return self._host.state.value

    @lists_settings
    def update(self, **changes: Unpack[LiveSettings]) -> None:
        """Change `pollination_interval`, `mutation_rate` or `pace` from the next iteration on."""
        self._host.update(given(changes))

    def pause(self) -> None:
        """Pause the islands and the run's clock, and wait until the islands have stopped."""
        self._host.pause()
        self._host.watch(lambda: self._host.at_rest or not self._host.paused)

    def step(self, iterations: Integer = 1) -> None:
        """Run this many iterations, wait until they are done, and leave the run paused."""
        if not isinstance(iterations, int | np.integer) or iterations < 1:
            raise InputError(f"iterations must be a whole number from 1 up, not {iterations!r}.")
        self._host.pause(steps=int(iterations))
        self.pause()

    def resume(self) -> None:
        """Continue after a pause."""
        self._host.resume()

    def stop(self) -> None:
        """Stop the run, and wait until it has ended."""
        self._host.stop()
        self._host.watch(lambda: self._host.ended)

    def result(self, wait: bool = True) -> Result:
        """Wait until the run has ended or is paused, and return its result.

        Ctrl-C stops the run and returns the best layout so far. If an island fails again and again,
        you also get the best layout so far, with a warning.

        Args:
            wait: If False, return the best layout so far without waiting for the end.

        Raises:
            RuntimeError: The run ended before the islands had their first populations.
            InputError: A function of your own failed. With `wait=False` you still get the result.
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
        if host.error:
            warnings.warn(
                f"{host.error} This is the best layout so far.", RuntimeWarning, stacklevel=2
            )
        elif host.trouble:
            warnings.warn(host.trouble, RuntimeWarning, stacklevel=2)
        return Result(run, self._problem)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    def __repr__(self) -> str:
        return f"<Run: {self.state}>"
