"""The commands that set up and run a sweep, and adopt its best values."""

from dataclasses import replace

from qapviz.explorer.session.command import HAS_PROBLEM, IDLE, Rule, command
from qapviz.explorer.session.state import State
from qapviz.explorer.session.sweeps import MOST_SEEDS, Axis
from qapviz.explorer.session.typed import typed_count
from qapviz.explorer.session.workspace import Workspace
from qapviz.model.settings import described


def _is_of_this_search(state: State) -> bool:
    if state.sweep.analysis is None:
        return True
    design = state.sweep.analysis.design
    is_same_problem = design.starts[0].problem is state.spec.problem and not state.unread
    return is_same_problem and design.fixed["method"] == state.form.method


NO_SWEEP = Rule(lambda state: not state.sweep.is_running, "A sweep is still running.")
OF_THIS_SEARCH = Rule(
    _is_of_this_search, "This sweep was made with another problem or method, or with other rules."
)


@command()
def vary(work: Workspace, index: int, name: str) -> None:
    """Choose the first or the second setting of the next sweep. Its values are then suggested."""
    work.sweeps.entries = work.sweeps.entries.with_axis(index, Axis(name))


@command()
def enter_values(work: Workspace, index: int, text: str) -> None:
    axis = work.sweeps.entries.axes[index]._replace(typed=text.strip() or None)
    work.sweeps.entries = work.sweeps.entries.with_axis(index, axis)


@command()
def enter_seeds(work: Workspace, text: str) -> None:
    seeds = typed_count("Seeds", text, 1, MOST_SEEDS)
    work.sweeps.entries = replace(work.sweeps.entries, seeds=seeds)


@command(NO_SWEEP, HAS_PROBLEM)
def start_sweep(work: Workspace) -> None:
    form = work.form.changed(work.runs.steering_at_moment)
    work.sweeps.start(work.spec, form, work.operators.choices)


@command(Rule(lambda state: state.sweep.is_running, "No sweep is running."))
def stop_sweep(work: Workspace) -> None:
    work.sweeps.stop()


@command(
    Rule(lambda state: state.sweep.analysis and state.sweep.analysis.runs, "Run a sweep first."),
    NO_SWEEP,
    IDLE,
    OF_THIS_SEARCH,
)
def use_winner(work: Workspace) -> None:
    analysis = work.state().sweep.analysis
    assert analysis
    work.runs.return_to_the_end()  # so that the sliders show the new values
    work.form = work.form.changed(work.sweeps.winner(analysis))
    work.say(f"The next run will have {described(analysis.design.cells[analysis.winner])}.")
