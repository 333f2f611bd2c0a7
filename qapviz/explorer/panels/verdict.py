"""The sentences below the layout: what a move by hand would do, or what it has done."""

from collections.abc import Sequence
from typing import NamedTuple

from qapviz.explorer.commands.editing import drop
from qapviz.explorer.session.edits import Edit
from qapviz.explorer.session.plans import BY_HAND
from qapviz.explorer.session.rule_kinds import AT_MOST, rule_kinds
from qapviz.explorer.session.state import State
from qapviz.model import Array, Instance, count, number
from qapviz.model.rules import Rule
from qapviz.views.amounts import rounded
from qapviz.views.planner_text import change_in_words

MOST_BREACHES = 2  # that are named. The list of rules has them all.


class Verdict(NamedTuple):
    """The main sentence, a warning about broken rules, and sentences that matter less."""

    sentence: str = ""
    warning: str = ""
    aside: str = ""


def verdict(state: State) -> Verdict:
    """Describe the picked rule, the proposed move, the picked plants, or else the last move."""
    problem = state.spec.problem
    picked = state.viewpoint.picks.plants
    layout = state.layout_scene.layout
    if rule := state.picked_rule:
        return _about_rule(problem, layout, rule)
    if edit := state.proposal:
        return _judged(problem, edit, is_made=False)
    if state.shows_rules and len(picked) == 2 and layout is not None:
        return Verdict(_how_far_apart(problem, layout, *picked))
    if state.title == BY_HAND and state.scene.member is None:
        last = state.edits[-1]
        if picked in ((), (last.plant,)):
            made = _judged(problem, last, is_made=True)
            return made._replace(aside=f"{made.aside} {_total(problem, state.edits)}")
    if picked:
        return Verdict(_whereabouts(problem, layout, picked[0]))
    return Verdict(aside=_hint(state))


def _about_rule(problem: Instance, layout: Array | None, rule: Rule) -> Verdict:
    if layout is None:
        return Verdict(f"{rule.text}.")
    aside = _how_far_apart(problem, layout, *rule.plants) if len(rule.plants) == 2 else ""
    if rule.is_kept(layout):
        return Verdict(f"Kept: {rule.text}.", aside=aside)
    return Verdict(warning=f"Broken: {rule.text}.", aside=aside)


def _judged(problem: Instance, edit: Edit, is_made: bool) -> Verdict:
    change = change_in_words(problem, edit.before, edit.after)
    return Verdict(
        f"{_move_in_words(problem, edit, is_made)}: {change}.",
        _warning(problem, edit, "Breaks" if is_made else "Would break"),
        _whereabouts(problem, None, edit.plant) if edit.plant in problem.fixed else "",
    )


def _hint(state: State) -> str:
    nouns = state.spec.problem.nouns
    if drop.why_not(state) is None:
        return f"Drag any {nouns.plant} to another {nouns.site}, or click one to pin it."
    return f"Choose any {nouns.plant} and {nouns.site} below to pin it there."


def _whereabouts(problem: Instance, layout: Array | None, plant: int) -> str:
    name = _plant(problem, plant)
    if plant in problem.fixed:
        return f"{name} is pinned to {_site(problem, problem.fixed[plant])} in new runs."
    if layout is None:
        return f"Choose where to pin {name}."
    return f"{name} is at {_site(problem, layout[plant])}."


def _how_far_apart(problem: Instance, layout: Array, one: int, other: int) -> str:
    both = f"{_plant(problem, one)} and {_plant(problem, other)}"
    here = layout[one]
    there = layout[other]
    if here == there:
        return f"{both} share {_site(problem, here)}."
    if AT_MOST not in rule_kinds(problem):
        return f"{both} are at {_site(problem, here)} and {_site(problem, there)}."
    ways = {problem.distance[here, there].item(), problem.distance[there, here].item()}
    distances = " or ".join(dict.fromkeys(rounded(way) for way in sorted(ways)))
    return f"{both} are {f'{distances} {problem.nouns.unit}'.strip()} apart."


def _move_in_words(problem: Instance, edit: Edit, is_made: bool) -> str:
    name = _plant(problem, edit.plant)
    if edit.partner is None:
        site = _site(problem, edit.site)
        return f"{name} moved to {site}" if is_made else f"If {name} moves to {site}"
    both = f"{name} and {_plant(problem, edit.partner)}"
    return f"{both} swapped" if is_made else f"If {both} swap"


def _total(problem: Instance, edits: Sequence[Edit]) -> str:
    """Say what all moves have done since the user began with another plan, if there are several."""
    first = max(place for place, edit in enumerate(edits) if edit.plan != BY_HAND)
    if first == len(edits) - 1:
        return ""
    total = change_in_words(problem, edits[first].before, edits[-1].after)
    return f"Your {count(len(edits) - first, 'change')} together: {total}."


def _warning(problem: Instance, edit: Edit, verb: str) -> str:
    """Name what the layout breaks after a move. What the move itself breaks comes first."""
    old = set(_breaches(problem, edit.before))
    breaches = _breaches(problem, edit.after)
    new = [breach for breach in breaches if breach not in old]
    if not breaches:
        return ""
    if not new:
        verb = "Still broken"
    named = (new or breaches)[:MOST_BREACHES]
    others = len(breaches) - len(named)
    if others:
        named.append(f"{number(others)} more {'is' if others == 1 else 'are'} broken")
    return f"{verb}: {'; '.join(named)}."


def _breaches(problem: Instance, layout: Array) -> list[str]:
    """Return a phrase for each overfilled site and each broken rule."""
    bins = problem.bins
    loads = bins.loads(layout)
    phrases = []
    for site in bins.overfull(layout).tolist():
        load = f"{bins.shown(loads[site])} for {number(bins.stated[site].item())}"
        phrases.append(f"the capacity of {_site(problem, site)} ({load})")
    return phrases + [rule.text for rule in problem.broken_rules(layout)]


def _plant(problem: Instance, plant: int) -> str:
    return problem.nouns.plant_called(problem.plants[plant])


def _site(problem: Instance, site: int) -> str:
    return problem.nouns.site_called(problem.sites[site])
