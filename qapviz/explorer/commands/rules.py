"""The commands that add and remove the problem's rules, of which pins are one kind."""

from qapviz.explorer.session.command import HAS_PROBLEM, Rule, command
from qapviz.explorer.session.state import Page, State
from qapviz.explorer.session.statements import Statement, removal
from qapviz.explorer.session.typed import typed_amount
from qapviz.explorer.session.workspace import Workspace


def _has_plant_and_site(state: State) -> bool:
    picks = state.viewpoint.picks
    return picks.plant is not None and picks.site is not None


@command(HAS_PROBLEM, Rule(_has_plant_and_site, "Choose what to pin, and where, first."))
def pin(work: Workspace) -> None:
    """Pin the picked plant to the picked site, or unpin it if it is pinned there."""
    problem = work.spec.problem
    plant, _, site = work.viewpoint.picks
    assert plant is not None
    assert site is not None
    sites = () if problem.fixed.get(plant) == site else (problem.sites[site],)
    work.problems.restate(Statement("fixed", (problem.plants[plant],), sites))


@command(HAS_PROBLEM)
def toggle_rules(work: Workspace) -> None:
    """Show the rules beside the layout, or the answer again."""
    work.look(shows_rules=not work.state().shows_rules, page=Page.ANSWER)


@command(
    HAS_PROBLEM,
    Rule(lambda state: state.rule_kind, "No rule between two of them could make a difference."),
    Rule(lambda state: len(state.viewpoint.picks.plants) == 2, "Choose two different ones first."),
)
def add_rule(work: Workspace) -> None:
    """State the chosen kind of rule for the two picked plants."""
    kind = work.state().rule_kind
    assert kind
    viewpoint = work.viewpoint
    names = tuple(work.spec.problem.plants[plant] for plant in viewpoint.picks.plants)
    distance = typed_amount("The distance", viewpoint.distance) if kind.has_distance else None
    work.problems.restate(Statement(kind.part, names, (distance,)))
    work.look(picks=viewpoint.picks._replace(other=None), rule=None)


@command(HAS_PROBLEM, Rule(lambda state: state.spec.problem.shares_sites, "Nothing is shared."))
def set_min_load(work: Workspace, text: str) -> None:
    """Set one minimum load for all sites. An empty box or 0 removes it."""
    load = typed_amount("The minimum", text) if text.strip() else 0
    work.problems.restate(Statement("min_load", (), (load,) if load else ()))


@command(HAS_PROBLEM, Rule(lambda state: state.picked_rule, "Choose a rule in the list first."))
def remove_rule(work: Workspace) -> None:
    rule = work.state().picked_rule
    assert rule
    work.problems.restate(removal(work.spec.problem, rule))
    work.look(rule=None)
    work.say(f"This rule was removed: {rule.text}.")
