"""The commands that start, steer and end a run, and that go back in it."""

from dataclasses import replace
from typing import Any

from qapviz.explorer.commands.editing import EDITABLE, SHOWS_EDITS
from qapviz.explorer.session.command import (
    AT_THE_END,
    HAS_PROBLEM,
    HAS_RUN,
    IDLE,
    RECOMPUTED,
    Rule,
    command,
)
from qapviz.explorer.session.runs import steering_after
from qapviz.explorer.session.state import Page, State
from qapviz.explorer.session.typed import typed_count
from qapviz.explorer.session.workspace import Workspace
from qapviz.islands.model import IslandModel
from qapviz.model import Array, InputError, RunRecord
from qapviz.model.events import HALTED
from qapviz.model.settings import LIVE


def _has_begun(state: State) -> bool:
    return state.is_running or state.run is not None or state.phase in ("finished", "failed")


def _can_go_back(state: State) -> bool:
    return state.run is not None and state.run.iterations > 0 and not state.is_busy


def _has_live_island(state: State) -> bool:
    run = state.run
    return not (run and run.stop_reason == "converged" and run.events(HALTED))


def _steps_through_the_past(state: State) -> bool:
    """Whether the user has gone back, and has left the sliders as they were then."""
    if state.run is None or state.moment is None:
        return False
    return steering_after(state.run, state.moment).items() <= state.values.items()


RUNNING = Rule(lambda state: state.is_running, "No run is going on.")
PREPARED = Rule(lambda state: not state.is_preparing, "The run has not begun yet.")
SAME_RULES = Rule(
    lambda state: not state.has_new_rules,
    "This run began before the rules changed. Press Start for a run with the new rules.",
)
NOT_HALTED = Rule(
    _has_live_island, "The islands have halted for good, because Second chance was off."
)
GONE_BACK = Rule(lambda state: state.moment is not None, "Go back with the Iteration slider first.")


@command(IDLE, HAS_PROBLEM)
def start(work: Workspace) -> None:
    _start(work)
    _watch(work)


@command(*EDITABLE, SHOWS_EDITS)
def start_from_edits(work: Workspace) -> None:
    """Start a run from the layout that was changed by hand. Moves still count from today's."""
    _start(work, first_layout=work.problems.entry.edits[-1].after)
    _watch(work)


@command(RUNNING, PREPARED, AT_THE_END)
def pause(work: Workspace) -> None:
    """Pause, or resume if already paused."""
    host = work.runs.host
    assert host
    if host.paused:
        host.resume()
        _watch(work)
    else:
        host.pause()
        work.warm_up(host.settings)  # A paused run keeps its workers, so going back needs others.


@command(HAS_RUN, IDLE, AT_THE_END, SAME_RULES, NOT_HALTED)
def go_on(work: Workspace) -> None:
    """Continue a run that has ended."""
    _go_on(work, paused=False)
    _watch(work)


@command(GONE_BACK, RECOMPUTED, PREPARED, SAME_RULES)
def branch(work: Workspace) -> None:
    """Continue from the iteration to which the user has gone back."""
    _branch(work, paused=False)
    _watch(work)


def _step_branches(state: State) -> bool:
    return state.moment is not None and not _steps_through_the_past(state)


def _step_continues(state: State) -> bool:
    return state.moment is None and state.run is not None and not state.is_running


@command(
    HAS_PROBLEM,
    PREPARED,
    *(rule.only_if(_step_branches) for rule in branch.rules),
    *(rule.only_if(_step_continues) for rule in go_on.rules),
)
def step(work: Workspace) -> None:
    """Show the iteration after the one on show. Unless it has been run already, run it."""
    state = work.state()
    if _steps_through_the_past(state):
        work.runs.go_to(_current_run(work), (state.moment or 0) + 1)
    elif state.run is None and not state.is_running:
        _start(work, steps=1)
    else:
        if _step_branches(state):
            _branch(work, paused=True)
        elif _step_continues(state):
            _go_on(work, paused=True)
        assert work.runs.host
        work.runs.host.pause(steps=1)

    method = state.run.settings.method if state.run else state.values["method"]
    work.look(page=Page.SEARCH)
    if method == "paper" and work.viewpoint.view == "progress":
        work.look(view="step")


@command(RUNNING)
def stop(work: Workspace) -> None:
    work.preparation = None
    work.runs.stop()


@command(Rule(_has_begun, "There is no run to clear."))
def reset(work: Workspace) -> None:
    work.preparation = None
    work.runs.put_away()


@command(Rule(_can_go_back, "Pause the run to go back in it."))
def go_to(work: Workspace, iteration: int | str) -> None:
    """Go back to an iteration, which may have been typed, or forward again."""
    run = _current_run(work)
    if isinstance(iteration, str):
        iteration = typed_count("Iteration", iteration, 0, run.iterations)
    work.runs.go_to(run, iteration)


@command(HAS_RUN, IDLE)
def replay(work: Workspace) -> None:
    work.runs.replay(_current_run(work), work.form.values["pace"])
    _watch(work)


def _start(work: Workspace, steps: int = 0, first_layout: Array | None = None) -> None:
    """Start a new run. If `steps` are given, it pauses after so many iterations."""
    state = work.state()
    form = work.form.changed(work.runs.steering_at_moment)
    if form.values["max_moves"] is not None and work.spec.initial is None:
        raise InputError(
            "Most moves counts from today's layout, and this problem has none. Empty that box "
            f"under {Page.SETTINGS}."
        )
    spec = replace(work.spec, settings=form.settings(), start=first_layout)
    learnt_from = [*state.comparable, state.run] if state.run else state.comparable
    if form.learning and learnt_from:
        spec = replace(spec, learn_from=learnt_from[-1].good_layouts)

    def begin(model: IslandModel) -> None:
        host = work.runs.start(model, paused=steps > 0)
        if steps:
            host.pause(steps)

    work.prepare(spec, begin)
    if names := work.operators.redefined(form.values):
        work.say(f"This run uses the latest definition of {' and '.join(names)}.")


def _go_on(work: Workspace, paused: bool) -> None:
    run = _current_run(work)
    work.runs.go_on(run, _changes_after(work, run), paused)
    _mention_kept_settings(work, run)


def _branch(work: Workspace, paused: bool) -> None:
    past = work.runs.rewinder.past
    assert past
    changes = _changes_after(work, past) | work.runs.steering_at_moment
    work.runs.branch(_current_run(work), past, changes, paused)
    work.look(shows_earlier=True)
    _mention_kept_settings(work, past)


def _mention_kept_settings(work: Workspace, run: RunRecord) -> None:
    if labels := work.form.unchangeable_in(run):
        kept = " and ".join(labels)
        work.say(f"A run cannot change its {kept}. What you have entered applies from Start.")


def _current_run(work: Workspace) -> RunRecord:
    """Return the current run. If it came from a file, it gets the functions that are held here."""
    run = work.runs.record()
    assert run
    return work.operators.with_code(run)


def _changes_after(work: Workspace, run: RunRecord) -> dict[str, Any]:
    """Return the limits and the live settings with which a run goes on."""
    live = {name: work.form.values[name] for name in LIVE}
    return work.form.limits_to_continue(run) | live


def _watch(work: Workspace) -> None:
    """Open a page and a tab on which a moving run can be seen."""
    if work.viewpoint.page not in (Page.SEARCH, Page.ANSWER, Page.LOG):
        work.look(page=work.home)
    if work.viewpoint.view == "step":
        work.look(view="progress")
