"""Sentences about a layout for a planner: in the user's nouns and units, with round numbers.

A run's layout may have been changed by hand, so nothing here assumes that it keeps the rules.
"""

from collections.abc import Sequence

from qapviz.model import Array, Cost, Instance, RunRecord, count
from qapviz.model.arrays import same_cost
from qapviz.model.wording import capitalised
from qapviz.planning.bounds import is_proven, random_cost
from qapviz.views.amounts import amount, cost_noun, is_travel, percent
from qapviz.views.wishes import Wishes, largest_circle, wishes_of

FAULTS_NAMED = 3
_PREPOSITIONS = {
    **dict.fromkeys(("site", "floor", "shelf", "key"), "on"),
    **dict.fromkeys(("table", "desk", "gate", "station", "dock"), "at"),
}


def plan_size(problem: Instance) -> str:
    """The problem's size in the user's nouns: "40 guests at 6 tables"."""
    nouns = problem.nouns
    plants = count(len(problem.plants), nouns.plant)
    sites = count(len(problem.sites), nouns.site)
    return f"{plants} {_PREPOSITIONS.get(nouns.site, 'in')} {sites}"


def plan_facts(problem: Instance, today: Array | None) -> list[str]:
    """Sentences about a problem that has not been solved yet."""
    parts = [plan_size(problem)]
    if wishes := wishes_of(problem):
        parts.append(count(wishes.total, "wish"))
    if rules := problem.rules:
        parts.append(count(len(rules), "rule"))
    sentences = [f"{', '.join(parts)}."]
    if today is not None:
        sentences += [f"Today: {_standing(problem, today)}.", _todays_faults(problem, today)]
    return [sentence for sentence in sentences if sentence]


# A plan


def plan_headline(run: RunRecord) -> str:
    """What a layout achieves: "212 of 240 wishes met; all 9 rules kept"."""
    problem = run.problem
    today = run.spec.initial
    moves = count(len(run.moved), "move") if len(run.moved) > 0 else "no move"
    if today is None:
        outcome = _standing(problem, run.assignment)
    elif wishes_of(problem):
        outcome = f"{_standing(problem, run.assignment)}, with {moves}"
    elif len(run.moved) == 0:
        outcome = f"today's layout, with {moves}"
    else:
        change = _against(problem, run.cost, problem.cost(today), "today")
        outcome = f"{change}, with {moves}"
    return capitalised("; ".join([outcome, *_compliance(problem, run.assignment)]))


def plan_lines(run: RunRecord) -> list[str]:
    """The sentences below `plan_headline`. The layout's own faults are in `plan_warning`."""
    wishes = wishes_of(run.problem)
    sentences = _wish_lines(run, wishes) if wishes else _cost_lines(run)
    sentences.append(_proof(run))
    if wishes:
        sentences.append(_why_not_all(run.problem, wishes))
    if run.spec.initial is not None and len(run.moved) > 0:
        sentences.append(_todays_faults(run.problem, run.spec.initial, _is_worse_than_today(run)))
    return [sentence for sentence in sentences if sentence]


def plan_warning(run: RunRecord) -> str:
    """A sentence on what the layout breaks. It is empty if the layout is valid."""
    faults = _faults(run.problem, run.assignment)
    return f"This layout {faults}." if faults else ""


def _standing(problem: Instance, layout: Array) -> str:
    """How good a layout is, with nothing to compare it to."""
    if wishes := wishes_of(problem):
        return f"{wishes.met(layout):,} of {count(wishes.total, 'wish')} met"
    return _total(problem, problem.cost(layout))


def _total(problem: Instance, cost: Cost) -> str:
    """A cost with what it measures: "850 m of travel", or "a cost of 850"."""
    total = amount(problem, cost)
    if not is_travel(problem):
        return f"a {cost_noun(problem)} of {total}"
    return f"{total} of travel" if problem.nouns.unit else f"travel of {total}"


def _against(problem: Instance, cost: Cost, other: Cost, name: str) -> str:
    """A cost compared with another, which has a name: "23% less travel than today"."""
    noun = cost_noun(problem)
    if same_cost(cost, other):
        return f"the same {noun} as {name}"
    less, more = ("less", "more") if is_travel(problem) else ("lower", "higher")
    side = more if cost > other else less
    if other <= 0 or cost < 0:  # Then a percentage makes no sense.
        difference = amount(problem, abs(cost - other))
        return f"{noun} {difference} {side} than {name}"
    return f"{percent(abs(cost - other) / other)} {side} {noun} than {name}"


def _cost_lines(run: RunRecord) -> list[str]:
    """The cost beside today's. Without today's layout, the headline has the cost itself."""
    problem = run.problem
    meaning = f"{problem.nouns.flow or 'flow'} times distance"
    if run.spec.initial is None:
        sentences = [f"Travel is {meaning}."] if is_travel(problem) else []
        mean = float(f"{random_cost(problem):.2g}")
        if not problem.is_as_good(mean, run.cost):
            sentences.append(f"An average random layout has {_total(problem, mean)}.")
        return sentences

    subject = f"Travel ({meaning})" if is_travel(problem) else f"The {cost_noun(problem)}"
    if len(run.moved) == 0:
        return [f"{subject} is {amount(problem, run.cost)}."]
    new, old = _told_apart(problem, run.cost, problem.cost(run.spec.initial))
    return [f"{subject} is {new}, against {old} today."]


def _told_apart(problem: Instance, cost: Cost, other: Cost) -> tuple[str, str]:
    """Two costs, rounded no further than still shows that they differ."""
    digits = 3
    if not same_cost(cost, other):
        while digits < 12 and amount(problem, cost, digits) == amount(problem, other, digits):
            digits += 1
    return amount(problem, cost, digits), amount(problem, other, digits)


def _wish_lines(run: RunRecord, wishes: Wishes) -> list[str]:
    today = run.spec.initial if len(run.moved) > 0 else None
    sentences = []
    if today is not None:
        sentences.append(f"Today's layout meets {wishes.met(today):,}.")
    if wishes.are_weighted:
        by_weight = f"By weight, {percent(wishes.weight_met(run.assignment))} of the wishes are met"
        if today is not None:
            by_weight += f", against {percent(wishes.weight_met(today))} today"
        sentences.append(f"{by_weight}.")
    if today is not None and not wishes.is_whole_cost:
        sentences += _cost_lines(run)
    return sentences


def _why_not_all(problem: Instance, wishes: Wishes) -> str:
    """A sentence on why no layout meets every wish, if that is for lack of room."""
    circle = largest_circle(problem, wishes)
    seats = int(problem.bins.seats.max())
    if circle <= seats:
        return ""
    nouns = problem.nouns
    return (
        f"No layout can meet every wish: wishes link {circle:,} {nouns.plants}, and no "
        f"{nouns.site} holds more than {seats:,}."
    )


def _proof(run: RunRecord) -> str:
    if not (run.problem.is_feasible(run.assignment) and is_proven(run, wait=False)):
        return ""
    if run.spec.max_moves is None:
        return "This layout is optimal."
    return f"This layout is optimal within {count(run.spec.max_moves, 'move')}."


def _is_worse_than_today(run: RunRecord) -> bool:
    today = run.spec.initial
    return today is not None and not run.problem.is_as_good(run.cost, run.problem.cost(today))


# Rules and capacities


def _compliance(problem: Instance, layout: Array) -> list[str]:
    """Clauses on whether a layout keeps the rules and the capacities."""
    clauses = []
    rules = problem.rules
    broken = sum(not rule.is_kept(layout) for rule in rules)
    if len(rules) == 1:
        clauses.append("the rule is broken" if broken else "the rule is kept")
    elif broken:
        clauses.append(f"{broken:,} of {len(rules):,} rules broken")
    elif rules:
        clauses.append("both rules kept" if len(rules) == 2 else f"all {len(rules):,} rules kept")
    if overfull := _overfull(problem, layout):
        clauses.append(f"{count(len(overfull), problem.nouns.site)} overfull")
    return clauses


def _overfull(problem: Instance, layout: Array) -> list[str]:
    """The names of the sites that hold more than their capacity."""
    sites = problem.bins.overfull(layout)
    return [problem.nouns.site_called(problem.sites[site]) for site in sites]


def _faults(problem: Instance, layout: Array) -> str:
    """What is wrong with a layout, as the end of a sentence about it, or "" if it is valid."""
    faults = []
    if overfull := _overfull(problem, layout):
        faults.append(f"overfills {_first_few(overfull, ', ')}")
    if broken := [rule.text for rule in problem.broken_rules(layout)]:
        faults.append(f"breaks {count(len(broken), 'rule')}: {_first_few(broken, '; ')}")
    return ", and ".join(faults)


def _todays_faults(problem: Instance, today: Array, is_better: bool = False) -> str:
    faults = _faults(problem, today)
    if not faults:
        return ""
    if is_better:
        return f"Today's layout does better on that measure, but it {faults}."
    return f"Today's layout {faults}."


def _first_few(items: Sequence[str], separator: str) -> str:
    shown = list(items[:FAULTS_NAMED])
    if len(items) > FAULTS_NAMED:
        shown.append(f"and {len(items) - FAULTS_NAMED:,} more")
    return separator.join(shown)


# A change


def change_in_words(problem: Instance, before: Array, after: Array) -> str:
    """What a change of layout does to the cost: "3 fewer wishes met", or "120 m more (+2.1%)"."""
    wishes = wishes_of(problem)
    if wishes is None:
        return _change_of_cost(problem, before, after)
    words = _change_of_wishes(wishes, before, after)
    if not wishes.is_whole_cost:
        return f"{words}; {cost_noun(problem)}: {_change_of_cost(problem, before, after)}"
    if wishes.are_weighted:
        shares = [percent(wishes.weight_met(layout)) for layout in (before, after)]
        return f"{words} (by weight, from {shares[0]} to {shares[1]})"
    return words


def _change_of_wishes(wishes: Wishes, before: Array, after: Array) -> str:
    gained = wishes.met(after) - wishes.met(before)
    if gained == 0:
        return "as many wishes met"
    noun = "wish" if abs(gained) == 1 else "wishes"
    return f"{abs(gained):,} {'more' if gained > 0 else 'fewer'} {noun} met"


def _change_of_cost(problem: Instance, before: Array, after: Array) -> str:
    old = problem.cost(before)
    new = problem.cost(after)
    if same_cost(old, new):
        return "no change"
    words = f"{amount(problem, abs(new - old))} {'more' if new > old else 'less'}"
    if old <= 0 or new < 0:
        return words
    return f"{words} ({'+' if new > old else '-'}{percent(abs(new - old) / old)})"
