"""Further results for a finished run: its bound, alternatives, and plans with fewer moves."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from qapviz.islands.feasible import feasible_layout
from qapviz.model import Array, Instance, RunRecord, number
from qapviz.parallel.choice import backend_for
from qapviz.parallel.logs import LOGGER
from qapviz.planning.alternatives import Alternative, alternatives
from qapviz.planning.bounds import run_bound, run_bound_at_hand
from qapviz.planning.trade_off import TradeOff, TradeOffJob

CURVE_SECONDS = 10
ALTERNATIVES = 5

BEST = "Best layout"
TODAY = "Today's layout"
BY_MOVES = "Chosen plan"


class PlansState(NamedTuple):
    """The plans at one moment.

    Attributes:
        layouts: The layouts that can be shown, by their labels.
        choice: The label of the one that is shown.
        chosen: The run, with that layout in place of its best.
        curve: The best plan so far for each number of moves, if that was asked for.
        moves: The most plants that may move in a plan from the curve, or that do in another.
        has_alternatives: Whether alternatives were asked for.
        is_busy: Whether a search is still going on.
        note: A sentence or two on how the searches are going.
        trouble: The error message of a search that failed.
    """

    layouts: Mapping[str, Array]
    choice: str
    chosen: RunRecord
    curve: TradeOff | None
    moves: int
    has_alternatives: bool
    is_busy: bool
    note: str
    trouble: str | None


class Plans:
    """Computes these results in the background, and calls `on_change` as each one arrives.

    The bound is computed at once if it is needed, and the others on request.

    Args:
        run: The finished run.
        problem: Its problem, with the pins that the user has set since. New plans keep those.
        client: The user's Dask client, or None.
        on_change: Called from any thread.
    """

    def __init__(
        self, run: RunRecord, problem: Instance, client: Any, on_change: Callable[[], None]
    ) -> None:
        self.run = run
        self.problem = problem
        self._client = client
        self._on_change = on_change
        self._choice = BEST
        self._moves = len(problem.plants)
        self._alternatives: list[Alternative] | None = None  # empty while they are sought
        self._job: TradeOffJob | None = None
        self._trouble: str | None = None
        self._pinned = run
        if problem.fixed != run.problem.fixed:
            self._pinned = replace(run, spec=replace(run.spec, problem=problem), optimum=None)
        if run.problem.best_known is None and run_bound_at_hand(run) is None:
            self._in_background(lambda: run_bound(run))

    def state(self) -> PlansState:
        is_improving = bool(self._job and not self._job.ended)
        found = self._alternatives
        trouble = self._trouble or (self._job.error if self._job else None)
        curve = self._job.curve if self._job else None
        layouts = self._layouts(curve, found or [])
        choice = self._choice if self._choice in layouts else BEST
        chosen = self.run if choice == BEST else self._with_layout(layouts[choice])
        moves = len(chosen.moved)
        if curve and choice == BY_MOVES:
            moves = max(moves, min(self._moves, curve.plans[-1].moves))
        return PlansState(
            layouts=layouts,
            choice=choice,
            chosen=chosen,
            curve=curve,
            moves=moves,
            has_alternatives=found is not None,
            is_busy=is_improving or (found == [] and not trouble),
            note=_progress_note(is_improving, found),
            trouble=trouble,
        )

    def choose(self, label: str) -> None:
        self._choice = label

    def choose_moves(self, moves: int) -> None:
        self._moves = max(0, moves)
        self._choice = BY_MOVES

    def find_curve(self) -> None:
        good = feasible_layout(self.problem, self.run.assignment, len(self.problem.plants))
        backend = backend_for(self._client)
        job = TradeOffJob(self._pinned.spec, good, CURVE_SECONDS, backend, self._on_change)
        self._job = job.start()
        self._choice = BY_MOVES

    def find_alternatives(self) -> None:
        choice = self._choice

        def find() -> None:
            found = alternatives(self._pinned, ALTERNATIVES)
            if len(found) > 1 and self._choice == choice:
                self._choice = _alternative_label(1, found[1])
            self._alternatives = found

        self._alternatives = []
        self._in_background(find)

    def close(self) -> None:
        if self._job:
            self._job.stop()

    def _layouts(self, curve: TradeOff | None, found: list[Alternative]) -> dict[str, Array]:
        layouts = {BEST: self.run.assignment}
        if self.run.spec.initial is not None:
            layouts[TODAY] = self.run.spec.initial
        if curve:
            layouts[BY_MOVES] = curve.within(self._moves).assignment
        for place, each in enumerate(found[1:], 1):  # The first is the best layout.
            layouts[_alternative_label(place, each)] = each.assignment
        return layouts

    def _with_layout(self, assignment: Array) -> RunRecord:
        """Return the run with this layout in place of its best, for display and download."""
        run = self._pinned
        # The layout may exceed the run's limit on moves. So that limit is dropped, and with it an
        # optimum that was proven only within the limit.
        optimum = run.optimum if run.spec.max_moves is None else None
        spec = replace(run.spec, settings=replace(run.settings, max_moves=None))
        return replace(run, spec=spec, assignment=assignment, optimum=optimum)

    def _in_background(self, work: Callable[[], object]) -> None:
        def main() -> None:
            try:
                work()
            except Exception as error:
                LOGGER.exception("A plan could not be computed.")
                self._trouble = f"That failed with {error!r}."
            self._on_change()

        threading.Thread(target=main, name="qapviz-plans", daemon=True).start()


def _alternative_label(place: int, alternative: Alternative) -> str:
    comparison = "as good"
    if alternative.worse:
        side = "worse" if alternative.worse > 0 else "better"
        comparison = f"{number(abs(alternative.worse))} {side}"
    return f"Alternative {place} ({comparison})"


def _progress_note(is_improving: bool, found: list[Alternative] | None) -> str:
    notes = []
    if is_improving:
        notes.append("The curve is still improving.")
    if found == []:
        notes.append("Looking for alternatives.")
    elif found and len(found) == 1:
        notes.append("No substantially different layout was found.")
    return " ".join(notes)
