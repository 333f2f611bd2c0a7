"""The commands that change the settings."""

from dataclasses import replace
from typing import Any

from qapviz.explorer.session.command import IDLE, Rule, command
from qapviz.explorer.session.typed import typed_setting
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import InputError, count
from qapviz.model.settings import OPERATORS

NO_REPLAY = Rule(
    lambda state: not state.is_replay or state.moment is not None,
    "A replay repeats the run's own slider moves. Stop it to steer.",
)


@command(NO_REPLAY)
def steer(work: Workspace, name: str, value: Any) -> None:
    """Change P or the mutation rate. After going back, that is only for a branch."""
    if isinstance(value, str):
        value = typed_setting(name, value)
    islands = work.state().values["islands"]
    if isinstance(value, tuple) and islands not in (None, len(value)):
        raise InputError(f"Give one rate, or one for each of the {count(islands, 'island')}.")
    if work.runs.moment is None:
        _change_live(work, name, value)
    else:
        work.runs.steering_at_moment[name] = value


@command()
def set_pace(work: Workspace, pace: float | str | None) -> None:
    _change_live(work, "pace", typed_setting("pace", pace) if isinstance(pace, str) else pace)


@command()
def run_at_full_speed(work: Workspace, is_full_speed: bool) -> None:
    _change_live(work, "pace", None if is_full_speed else work.form.slow_pace)


@command(IDLE)
def choose(work: Workspace, name: str, value: Any) -> None:
    """Choose a setting's value from a list or with a checkbox. An operator is given by label."""
    if name == "method":
        work.form = work.form.with_method(value, work.operators)
    elif name in OPERATORS:
        work.form = work.form.changed({name: work.operators.choices[name][value]})
    else:
        work.form = work.form.changed({name: value})


@command(IDLE)
def enter(work: Workspace, name: str, text: str) -> None:
    """Take the text in a setting's box."""
    work.form = work.form.typed(name, text)


@command(IDLE)
def learn(work: Workspace, learning: bool) -> None:
    work.form = replace(work.form, learning=learning)


def _change_live(work: Workspace, name: str, value: Any) -> None:
    if host := work.runs.running:
        host.update({name: value})
    work.form = work.form.changed({name: value})
