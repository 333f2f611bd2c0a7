"""Builds the island models that resume, branch or replay a saved run."""

import sys
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from qapviz.io.fingerprint import PYTHON
from qapviz.io.functions import with_functions_packed
from qapviz.islands.model import IslandModel
from qapviz.model import InputError, RunRecord, Settings, number
from qapviz.model.declaration import Declaration
from qapviz.model.operators import Operator
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import LIMITS, OPERATORS, STEERING, checked

# For each `stop_reason`, the change of settings that lifts the limit that the run has reached.
LIFTED: dict[str | None, dict[str, Any]] = {
    "max_iterations": {"max_iterations": None},
    "time_limit": {"time_limit": None},
    "target": {"target": None},
    "converged": {"patience": 10**9},
}


def resumed(saved: RunRecord, changes: Mapping[str, Any]) -> IslandModel:
    """A model that continues a run from its last iteration, with these changes of settings."""
    return branched(saved, saved.iterations, changes, saved)


def branched(
    saved: RunRecord, iteration: int, changes: Mapping[str, Any], since: RunRecord | None = None
) -> IslandModel:
    """A model of a run with these changes at an iteration, and without its own later changes.

    The run is recomputed up to that iteration, from its random seed or from the earlier record
    `since`.
    """
    settings = _changed_settings(saved, changes)
    if settings.max_iterations is not None and settings.max_iterations < iteration:
        raise InputError(
            f"max_iterations is {number(settings.max_iterations)}, but the run has had "
            f"{number(iteration)} already. Limits count from the run's beginning."
        )

    # The steering settings keep their first values, and their changes go into the schedule.
    first_steering = {name: getattr(saved.settings, name) for name in STEERING}
    new_steering = {name: getattr(settings, name) for name in STEERING if name in changes}
    spec = replace(
        saved.spec,
        settings=replace(settings, **first_steering),
        schedule=_branch_schedule(saved, iteration, new_steering),
    )
    model = IslandModel(spec, since)
    model.known_until = iteration
    model.take_proof_from(saved)
    return model


def _changed_settings(saved: RunRecord, changes: Mapping[str, Any]) -> Settings:
    """A run's settings with these changes. A new limit lifts the limit that ended the run."""
    settings = replace(saved.settings, pace=None)
    if any(name in LIMITS for name in changes):
        settings = settings.resumed_with(LIFTED.get(saved.stop_reason, {}))
    return settings.resumed_with(changes)


def _branch_schedule(
    saved: RunRecord, iteration: int, steering: dict[str, Any]
) -> dict[int, dict[str, Any]]:
    """The run's changes before an iteration, and the new steering at that iteration.

    A run that continues from its end also keeps the changes that were still to come.
    """
    schedule = dict(saved.changes_before(iteration))
    if iteration == saved.iterations:
        schedule |= saved.spec.schedule
    schedule[iteration] = schedule.get(iteration, {}) | steering
    return {at: changes for at, changes in schedule.items() if changes}


def going_on(saved: RunRecord, from_iteration: Any, changes: Mapping[str, Any]) -> IslandModel:
    """Check the arguments of `qapviz.resume`, and return a model that resumes or branches."""
    operators = {name: changes[name] for name in OPERATORS if name in changes}
    saved = with_operators(saved, operators)
    changes = {name: value for name, value in changes.items() if name not in operators}
    allowed = Declaration("Iteration", int, None, "", 0, saved.iterations, none="the last")
    iteration = allowed.check("from_iteration", from_iteration)
    if iteration in (None, saved.iterations):
        return resumed(saved, changes)
    return branched(saved, iteration, changes)


def with_operators(saved: RunRecord, given: Mapping[str, Any]) -> RunRecord:
    """The run with the user's functions put back, as a file does not hold their code.

    Raises `InputError` if a function is not the one that the run had.
    """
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
            warnings.warn(
                f"Your function {new} cannot be checked, as {reason}. "
                "It is assumed to be the one that the run had.",
                stacklevel=5,
            )
            return
        difference += " in its code, or in a value that it uses"
    elif had == new:
        return
    raise InputError(
        f"The run had the {setting} {had}, and {new} {difference}. An operator cannot change "
        "during a run: give the one that it had, or start a new run."
    )


def _why_incomparable(had: Operator, new: Operator) -> str | None:
    """Why an unchanged function could have a different digest now, or None if it could not."""
    if not had.digest.startswith(f"{PYTHON}-"):
        return "the run had another Python version"
    if had.partial and new.uses_qapviz:
        return "it uses parts of qapviz, and the run was made by an earlier version of qapviz"
    return None


def warn_if_stuck(saved: RunRecord | None, run: RunRecord, changes: Mapping[str, Any]) -> None:
    """Warn if a run was resumed with changed settings, but a limit kept it from going on."""
    has_changes = any(name not in OPERATORS for name in changes)
    if not saved or not has_changes:
        return
    if run.iterations != saved.iterations or run.stop_reason not in LIFTED:
        return

    if run.stop_reason == "converged" and not run.settings.second_chance:
        advice = "Without a second chance, an island halts for good."
    else:
        advice = "Limits count from the run's beginning, so give a higher one."
    reason = STOP_REASONS[str(run.stop_reason)]
    warnings.warn(f"The run did not go on, because {reason}. {advice}", stacklevel=3)


def warn_if_different(saved: RunRecord, replayed: RunRecord) -> None:
    """Warn if a replay has ended with other populations than the saved run.

    That can happen because no digest covers all that a user's function may depend on, such as a
    file or the time.
    """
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
    """A model that repeats a run up to the iteration that it had reached, whatever ended it there.

    Args:
        saved: The run to repeat.
        pace: The setting `pace` for the replay. By default it runs at full speed.
        until: An earlier iteration at which to stop. That iteration is traced in detail.
        since: An earlier record of the same run, to start from instead of the random seed.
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
        if until is None:
            last = saved.iterations
            schedule = saved.changes
        else:
            last = until
            schedule = saved.changes_before(until)
        unlimited: dict[str, Any] = {"time_limit": None, "target": None, "patience": sys.maxsize}
        settings = replace(saved.settings, **unlimited, max_iterations=last, pace=pace)
        super().__init__(replace(saved.spec, settings=settings, schedule=schedule), since)
        self.take_proof_from(saved)

    def stop_reason(self) -> str | None:
        """Once the replay is over, the reason for which the saved run ended."""
        if not super().stop_reason():
            return None
        reason = self._saved.stop_reason
        return "stopped" if reason in (None, "failed") else reason

    def record(self, runtime: float, stop_reason: str | None) -> RunRecord:
        """The record of the replay, which has the saved run's own settings."""
        run = super().record(runtime, stop_reason)
        return replace(run, spec=replace(run.spec, settings=self._saved.settings))
