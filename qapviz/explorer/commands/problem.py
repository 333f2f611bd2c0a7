"""The commands that choose the problem, read the user's tables, and pin plants."""

from collections.abc import Callable

from qapviz.explorer.session.command import HAS_PROBLEM, IDLE, Rule, command
from qapviz.explorer.session.problems import TABLES
from qapviz.explorer.session.state import Page, Picks
from qapviz.explorer.session.tables import Tables
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import InputError

HAS_PICKS = Rule(
    lambda state: None not in (state.viewpoint.picks.plant, state.viewpoint.picks.site),
    "Pick a plant and a site first.",
)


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


@command()
def pick_plant(work: Workspace, plant: int | None) -> None:
    """Pick a plant, and with it the site to which it is pinned, or else on which it stands."""
    site = None
    if plant is not None:
        layout = work.state().layout_scene.layout
        site = work.spec.problem.fixed.get(plant, None if layout is None else int(layout[plant]))
    work.look(picks=Picks(plant, None, site))


@command()
def pick_other(work: Workspace, other: int | None) -> None:
    work.look(picks=work.viewpoint.picks._replace(other=other))


@command()
def pick_site(work: Workspace, site: int | None) -> None:
    work.look(picks=work.viewpoint.picks._replace(site=site))


@command()
def tap(work: Workspace, plant: int | None) -> None:
    """Handle a click on the layout. Two clicks pick two plants, and a third starts over."""
    picked = work.viewpoint.picks.plants
    if len(picked) == 1 and plant not in picked:
        pick_other.act(work, plant)
    else:
        pick_plant.act(work, plant)


@command(HAS_PROBLEM, HAS_PICKS)
def pin(work: Workspace) -> None:
    """Pin the picked plant to the picked site, or unpin it if it is pinned there."""
    problem = work.spec.problem
    plant, _, site = work.viewpoint.picks
    assert plant is not None
    assert site is not None
    is_pinned = problem.fixed.get(plant) == site
    work.problems.pin(problem.plants[plant], None if is_pinned else problem.sites[site])
    work.look(picks=Picks(plant, None, site))


def _begin_afresh(work: Workspace, previous_key: str) -> None:
    """Clear the run, the picks and the target, which belong to the previous problem."""
    if work.problems.key != previous_key and work.form.values["target"] is not None:
        work.form = work.form.changed({"target": None})
        work.say("The target cost was for the other problem, so it was removed.")
    work.runs.put_away()
    work.look(picks=Picks())
    if work.viewpoint.page in (Page.SEARCH, Page.ANSWER):
        work.look(page=work.home)
