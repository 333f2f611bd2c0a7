"""The commands that pick a plant, and change the layout on show by hand."""

from qapviz.explorer.session.command import AT_THE_END, HAS_PROBLEM, IDLE, Rule, command
from qapviz.explorer.session.plans import BY_HAND
from qapviz.explorer.session.state import Picks
from qapviz.explorer.session.workspace import Workspace
from qapviz.model import InputError

# What a layout needs, to be changed by hand.
EDITABLE = (
    HAS_PROBLEM,
    IDLE,
    AT_THE_END,
    Rule(lambda state: state.layout_scene.layout is not None, "There is no layout to change yet."),
    Rule(
        lambda state: state.scene.member is None,
        "A member of an island cannot be changed. Under Layout of, choose the best of all.",
    ),
)
SHOWS_EDITS = Rule(lambda state: state.title == BY_HAND, f"Under Show, choose {BY_HAND}.")


@command()
def pick_plant(work: Workspace, plant: int | None) -> None:
    """Pick a plant, and with it the site to which it is pinned, or else on which it stands."""
    state = work.state()
    _pick(work, Picks(plant))
    if plant is None:
        return
    layout = state.layout_scene.layout
    site = None if layout is None else int(layout[plant])
    other = state.viewpoint.picks.other if state.shows_rules else None
    _pick(work, Picks(plant, other, work.spec.problem.fixed.get(plant, site)))


@command()
def pick_other(work: Workspace, other: int | None) -> None:
    _pick(work, work.viewpoint.picks._replace(other=other))


@command()
def pick_site(work: Workspace, site: int | None) -> None:
    aim.act(work, work.viewpoint.picks.plant, site, None)


@command()
def tap(work: Workspace, plant: int | None) -> None:
    """Handle a click on the layout. While the rules are open, two clicks pick a pair."""
    picked = work.viewpoint.picks.plants
    if work.state().shows_rules and len(picked) == 1 and plant not in (None, *picked):
        pick_other.act(work, plant)
    else:
        work.look(picks=Picks())
        pick_plant.act(work, plant)


@command()
def aim(work: Workspace, plant: int | None, site: int | None, other: int | None) -> None:
    """Hold a plant over a site, and perhaps over another plant there, to see what that would do."""
    _pick(work, Picks(plant, other, site))
    if edit := work.state().proposal:
        _pick(work, Picks(plant, edit.partner, site))


@command(*EDITABLE, Rule(lambda state: state.proposal, "Choose where to move it first."))
def move(work: Workspace) -> None:
    """Move the picked plant to the picked site. That makes the plan that was changed by hand."""
    edit = work.state().proposal
    assert edit
    work.problems.set_edits((*work.problems.entry.edits, edit))
    work.show_plan(BY_HAND)
    work.look(picks=Picks(edit.plant, None, edit.site))


@command(*EDITABLE)
def drop(work: Workspace, plant: int, site: int, other: int | None) -> None:
    aim.act(work, plant, site, other)
    if work.state().proposal:
        move.act(work)


@command(*EDITABLE, SHOWS_EDITS)
def undo(work: Workspace) -> None:
    """Take back the last move, and show the plan that it was made in."""
    *earlier, last = work.problems.entry.edits
    work.problems.set_edits(tuple(earlier))
    work.show_plan(last.plan)
    work.look(picks=Picks())


def _pick(work: Workspace, picks: Picks) -> None:
    """Change the picks. A slow page may send indices from the problem that it showed before."""
    problem = work.spec.problem
    plants = (picks.plant or 0, picks.other or 0)
    if max(plants) >= len(problem.plants) or (picks.site or 0) >= len(problem.sites):
        raise InputError("The picture was still that of another problem. Try again.")
    work.look(picks=picks, rule=None)
