"""Further results for a finished run: its bound, alternatives, and plans with fewer moves."""

import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from qapviz.model import Array, RunRecord
from qapviz.parallel.choice import backend_for
from qapviz.parallel.logs import LOGGER
from qapviz.planning.alternatives import Alternative, alternatives
from qapviz.planning.bounds import run_bound, run_bound_at_hand
from qapviz.planning.trade_off import TradeOff, TradeOffJob

CURVE_SECONDS = 10
ALTERNATIVES = 5


class Plans:
    """Computes these results in the background, and calls `on_change` as each one arrives.

    The bound is computed at once if it is needed, and the others on request.

    Attributes:
        run: The finished run.
        alternatives: The best layout, followed by its alternatives. This is None until they are
            requested, and an empty list while the search for them runs.
    """

    def __init__(self, run: RunRecord, client: Any, on_change: Callable[[], None]) -> None:
        self.run = run
        self._client = client
        self._on_change = on_change
        self.alternatives: list[Alternative] | None = None
        self._job: TradeOffJob | None = None
        self._trouble: str | None = None
        if run.problem.best_known is None and run_bound_at_hand(run) is None:
            self._in_background(lambda: run_bound(run))

    @property
    def curve(self) -> TradeOff | None:
        """The best plan so far for each number of moves, once `find_curve` has found any."""
        return self._job.curve if self._job else None

    @property
    def is_improving(self) -> bool:
        return bool(self._job and not self._job.ended)

    @property
    def trouble(self) -> str | None:
        """The error message of a computation that failed."""
        if self._trouble:
            return self._trouble
        return self._job.error if self._job else None

    def find_curve(self) -> None:
        if not self._job:
            run = self.run
            backend = backend_for(self._client)
            job = TradeOffJob(run.spec, run.assignment, CURVE_SECONDS, backend, self._on_change)
            self._job = job.start()

    def find_alternatives(self) -> None:
        def find() -> None:
            self.alternatives = alternatives(self.run, ALTERNATIVES)

        if self.alternatives is None:
            self.alternatives = []
            self._in_background(find)

    def with_layout(self, assignment: Array) -> RunRecord:
        """Return the run with this layout in place of its best, for display and download."""
        if (assignment == self.run.assignment).all():
            return self.run
        # The layout may exceed the run's limit on moves. So that limit is dropped, and with it an
        # optimum that was proven only within the limit.
        optimum = self.run.optimum if self.run.spec.max_moves is None else None
        spec = replace(self.run.spec, settings=replace(self.run.settings, max_moves=None))
        return replace(self.run, spec=spec, assignment=assignment, optimum=optimum)

    def close(self) -> None:
        if self._job:
            self._job.stop()

    def _in_background(self, work: Callable[[], object]) -> None:
        def main() -> None:
            try:
                work()
            except Exception as error:
                LOGGER.exception("A plan could not be computed.")
                self._trouble = f"That failed with {error!r}."
            self._on_change()

        threading.Thread(target=main, name="qapviz-plans", daemon=True).start()
