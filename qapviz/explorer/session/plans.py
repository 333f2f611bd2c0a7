"""The layouts to choose from: a run's best, its alternatives, and plans with fewer moves."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qapviz.explorer.session.edits import Edit, without_search
from qapviz.explorer.session.statements import with_rules_of
from qapviz.islands.feasible import feasible_layout
from qapviz.model import Array, InputError, RunRecord, RunSpec, number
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
BY_HAND = "Changed by hand"


class PlansState(NamedTuple):
    """The plans at one moment.

    Attributes:
        layouts: The layouts that can be shown, by their labels.
        choice: The label of the one that is shown.
        chosen: The run, with that layout in place of its best, and with the present rules.
        curve: The best plan so far for each number of moves, if that was asked for.
        moves: The most plants that may move in a plan from the curve, or that do in another.
        has_curve: Whether it was asked for. It may not have begun yet.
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
    has_curve: bool
    has_alternatives: bool
    is_busy: bool
    note: str
    trouble: str | None


class Plans:
    """Computes further plans in the background, and calls `on_change` as each one arrives.

    The run's bound is computed at once if it is needed, and the plans on request.

    Args:
        run: The finished run. Without one, there are only today's layout and the user's own.
        spec: Its problem, with the rules that the user has stated since. New plans keep those.
        client: The user's Dask client, or None.
        on_change: Called from any thread.

    Attributes:
        choice: The label of the plan to show. If there is no such plan, the first is shown.
    """

    def __init__(
        self, run: RunRecord | None, spec: RunSpec, client: Any, on_change: Callable[[], None]
    ) -> None:
        self.run = run
        self.spec = spec
        self.choice = BEST
        self._client = client
        self._on_change = on_change
        self._moves = len(spec.problem.plants)
        self._alternatives: list[Alternative] | None = None  # empty while they are sought
        self._has_curve = False
        self._job: TradeOffJob | None = None
        self._is_closed = False
        self._trouble: str | None = None
        self._best = with_rules_of(spec.problem, run) if run else None
        best = self._best
        if best and best.problem.best_known is None and run_bound_at_hand(best) is None:
            self._in_background(lambda: run_bound(best))

    def state(self, edits: Sequence[Edit]) -> PlansState:
        job = self._job
        is_improving = not job.ended if job else self._has_curve
        found = self._alternatives
        trouble = self._trouble or (job.error if job else None)
        curve = job.curve if job else None
        layouts = self._layouts(curve, found or [])
        if edits:
            layouts[BY_HAND] = edits[-1].after
        choice = self.choice if self.choice in layouts else next(iter(layouts))
        chosen = self._best if self._best and choice == BEST else self._with_layout(layouts[choice])
        moves = len(chosen.moved)
        if curve and choice == BY_MOVES:
            moves = max(moves, min(self._moves, curve.plans[-1].moves))
        return PlansState(
            layouts=layouts,
            choice=choice,
            chosen=chosen,
            curve=curve,
            moves=moves,
            has_curve=self._has_curve,
            has_alternatives=found is not None,
            is_busy=(is_improving or found == []) and not trouble,
            note="" if trouble else _progress_note(is_improving, found),
            trouble=trouble,
        )

    def choose_moves(self, moves: int) -> None:
        self._moves = max(0, moves)
        self.choice = BY_MOVES

    def find_curve(self) -> None:
        best = self._best
        assert best

        def find() -> None:
            # If the best layout breaks a new rule, the search for a valid one may take seconds.
            good = feasible_layout(best.problem, best.assignment, len(best.assignment))
            backend = backend_for(self._client)
            job = TradeOffJob(best.spec, good, CURVE_SECONDS, backend, self._on_change)
            self._job = job.start()
            if self._is_closed:
                job.stop()

        self._has_curve = True
        self.choice = BY_MOVES
        self._in_background(find)

    def find_alternatives(self) -> None:
        best = self._best
        assert best
        choice = self.choice

        def find() -> None:
            found = alternatives(best, ALTERNATIVES)
            if len(found) > 1 and self.choice == choice:
                self.choice = _alternative_label(1, found[1])
            self._alternatives = found

        self._alternatives = []
        self._in_background(find)

    def close(self) -> None:
        self._is_closed = True
        if self._job:
            self._job.stop()

    def _layouts(self, curve: TradeOff | None, found: list[Alternative]) -> dict[str, Array]:
        layouts = {}
        if self.run:
            layouts[BEST] = self.run.assignment
        if self.spec.initial is not None:
            layouts[TODAY] = self.spec.initial
        if curve:
            layouts[BY_MOVES] = curve.within(self._moves).assignment
        for place, each in enumerate(found[1:], 1):  # The first is the best layout.
            layouts[_alternative_label(place, each)] = each.assignment
        return layouts

    def _with_layout(self, assignment: Array) -> RunRecord:
        """Return the run with this layout in place of its best, for display and download."""
        run = self._best
        if run is None:
            return without_search(self.spec, assignment)
        # The layout may exceed the run's limit on moves. So that limit is dropped, and with it an
        # optimum that was proven only within the limit.
        optimum = run.optimum if run.spec.max_moves is None else None
        spec = replace(run.spec, settings=replace(run.settings, max_moves=None))
        return replace(run, spec=spec, assignment=assignment, optimum=optimum)

    def _in_background(self, work: Callable[[], object]) -> None:
        def main() -> None:
            try:
                work()
            except InputError as error:
                self._trouble = str(error)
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
