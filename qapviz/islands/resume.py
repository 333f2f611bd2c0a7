"""Island models that go on from a saved run, or through it once more."""

import sys
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qapviz.io.fingerprint import PYTHON
from qapviz.io.functions import with_functions_packed
from qapviz.islands.model import IslandModel
from qapviz.model import InputError, RunRecord, number
from qapviz.model.declaration import Declaration
from qapviz.model.operators import Operator
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import LIMITS, OPERATORS, STEERING, checked

# By a run's `stop_reason`, the change that lifts the limit that it reached.
LIFTED: dict[str | None, dict[str, Any]] = {
    "max_iterations": {"max_iterations": None},
    "time_limit": {"time_limit": None},
    "target": {"target": None},
    "converged": {"patience": 10**9},
}


def resumed(saved: RunRecord, changes: Mapping[str, Any]) -> IslandModel:
    return branched(saved, saved.iterations, changes, saved)


def branched(
    saved: RunRecord, iteration: int, changes: Mapping[str, Any], since: RunRecord | None = None
) -> IslandModel:
    """The run with these changes at an iteration, and with none that it had later.

    It is computed again up to there: from its seed, or `since` an earlier record of it. A new limit
    lifts the one that ended the run, so that the run does go on.
    """
    before = saved.settings
    past = saved.changes_before(iteration)
    steered = replace(before, pace=None)
    if not changes.keys().isdisjoint(LIMITS):
        steered = steered.resumed_with(LIFTED.get(saved.stop_reason, {}))
    after = steered.resumed_with(changes)
    if after.max_iterations is not None and after.max_iterations < iteration:
        raise InputError(
            f"max_iterations is {number(after.max_iterations)}, but the run has had "
            f"{number(iteration)} already. Limits count from the run's beginning."
        )
    opening = replace(after, **{name: getattr(before, name) for name in STEERING})
    now = {name: getattr(after, name) for name in STEERING if name in changes}
    schedule = past | (saved.spec.schedule if iteration == saved.iterations else {})
    schedule[iteration] = schedule.get(iteration, {}) | now
    schedule = {at: changes for at, changes in schedule.items() if changes}
    model = IslandModel(replace(saved.spec, settings=opening, schedule=schedule), since)
    model.known_until = iteration
    model.optimum = saved.optimum
    return model


def going_on(saved: RunRecord, from_iteration: Any, changes: Mapping[str, Any]) -> IslandModel:
    """As users ask for it."""
    operators = {name: changes[name] for name in OPERATORS if name in changes}
    saved = with_operators(saved, operators)
    changes = {name: value for name, value in changes.items() if name not in operators}
    allowed = Declaration("Iteration", int, None, "", 0, saved.iterations, none="the last")
    iteration = allowed.check("from_iteration", from_iteration)
    if iteration in (None, saved.iterations):
        return resumed(saved, changes)
    return branched(saved, iteration, changes)


def with_operators(saved: RunRecord, given: Mapping[str, Any]) -> RunRecord:
    """The run with its own functions, which a file does not hold. Others are refused."""
    settings = replace(saved.settings, **checked(with_functions_packed(given)))
    for name in given:
        for had, new in zip(saved.settings.each(name), settings.each(name), strict=True):
            _check_same_operator(name, had, new)
    return replace(saved, spec=replace(saved.spec, settings=settings))


def _check_same_operator(setting: str, had: Any, new: Any) -> None:
    """Refuse an operator that is not the one that a run had. Warn if that cannot be checked."""
    difference = "is not the same"
    if isinstance(had, Operator) and isinstance(new, Operator):
        if had.accepts(new):
            return
        if had.name == new.name and (reason := _why_incomparable(had, new)):
            warnings.warn(f"{new} cannot be checked, as {reason}.", stacklevel=5)
            return
        difference += " in its code, or in a value that it uses"
    elif had == new:
        return
    raise InputError(
        f"The run had the {setting} {had}, and {new} {difference}. An operator cannot change "
        "during a run: give the one that it had, or start a new run."
    )


def _why_incomparable(had: Operator, new: Operator) -> str | None:
    """Why the same function could have another digest now, if it could."""
    if not had.digest.startswith(f"{PYTHON}-"):
        return "the run had another Python"
    if had.partial and new.uses_qapviz:
        return "it uses parts of qapviz, and the run had an earlier version of that"
    return None


def warn_if_stuck(saved: RunRecord | None, run: RunRecord, changes: Mapping[str, Any]) -> None:
    """Whoever changes something expects the run to go on."""
    asked = changes.keys() - set(OPERATORS)
    if saved and asked and run.iterations == saved.iterations and run.stop_reason in LIFTED:
        halted = run.stop_reason == "converged" and not run.settings.second_chance
        advice = "Limits count from the run's beginning, so give a higher one."
        warnings.warn(
            f"The run did not go on, because {STOP_REASONS[str(run.stop_reason)]}. "
            + ("Without a second chance, an island halts for good." if halted else advice),
            stacklevel=3,
        )


def warn_if_different(saved: RunRecord, replayed: RunRecord) -> None:
    """No digest covers all that a function may depend on, such as a file or the time."""
    if replayed.iterations != saved.iterations:  # It was interrupted.
        return
    pairs = zip(saved.islands, replayed.islands, strict=True)
    if not all(np.array_equal(one.members.sites, other.members.sites) for one, other in pairs):
        warnings.warn(
            "The replay differs from the saved run. A function of yours may depend on something "
            "that has changed. See 'Keep runs repeatable' in docs/operators.md.",
            stacklevel=3,
        )


class Replay(IslandModel):
    """A run from its beginning to the iteration that it had reached, whatever ended it there.

    Or only `until` an earlier one, and then perhaps `since` an earlier record of it.
    """

    def __init__(
        self,
        saved: RunRecord,
        pace: float | None = None,
        until: int | None = None,
        since: RunRecord | None = None,
    ) -> None:
        self._saved = saved
        self.traced_at = until
        last = saved.iterations if until is None else until
        unlimited: dict[str, Any] = {"time_limit": None, "target": None, "patience": sys.maxsize}
        settings = replace(saved.settings, **unlimited, max_iterations=last, pace=pace)
        schedule = saved.changes if until is None else saved.changes_before(until)
        super().__init__(replace(saved.spec, settings=settings, schedule=schedule), since)
        self.optimum = saved.optimum

    def stop_reason(self) -> str | None:
        ending = self._saved.stop_reason
        return super().stop_reason() and ("stopped" if ending in (None, "failed") else ending)

    def record(self, runtime: float, stop_reason: str | None) -> RunRecord:
        run = super().record(runtime, stop_reason)
        return replace(run, spec=replace(run.spec, settings=self._saved.settings))
