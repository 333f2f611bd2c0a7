"""The commands that choose the problem and read the user's tables."""

from collections.abc import Callable

from qapviz.explorer.session.command import IDLE, command
from qapviz.explorer.session.problems import TABLES
from qapviz.explorer.session.state import Page, Picks
from qapviz.explorer.session.tables import Tables
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import InputError


@command(IDLE)
def choose_problem(work: Workspace, key: str) -> None:
    previous = work.problems.key
    work.problems.choose(key)
    _begin_afresh(work, previous)


@command(IDLE)
def edit_tables(work: Workspace, edit: Callable[[Tables], Tables]) -> None:
    """Change the user's tables or how they are read, and choose them as the problem."""
    is_first = not work.tables.names
    previous = work.problems.key
    work.tables = edit(work.tables)
    if not work.tables.names:
        work.problems.forget_tables()
        if previous == TABLES:
            _begin_afresh(work, previous)
        return

    losses = work.problems.choose_tables(work.tables.account.problem)
    _begin_afresh(work, previous)
    if is_first:  # Someone who brings data wants the best layout.
        work.form = work.form.with_method("memetic", work.operators)
    if losses:
        raise InputError(" ".join(losses))


def _begin_afresh(work: Workspace, previous_key: str) -> None:
    """Clear the run, the picks and the target, which belong to the previous problem."""
    if work.problems.key != previous_key and work.form.values["target"] is not None:
        work.form = work.form.changed({"target": None})
        work.say("The target cost was for the other problem, so it was removed.")
    work.runs.put_away()
    work.look(picks=Picks(), rule=None)
    if work.viewpoint.page in (Page.SEARCH, Page.ANSWER):
        work.look(page=work.home)
