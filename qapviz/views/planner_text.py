"""Sentences about a layout for a planner: in the user's nouns and units, with round numbers."""

import math

from qapviz.model import Array, Cost, Instance
from qapviz.model.arrays import same_cost
from qapviz.views.wishes import Wishes, wishes_of


def rounded(value: Cost, digits: int = 3) -> str:
    """A number as a person would say it. Below 10,000, no digit before the point is dropped.

    >>> [rounded(value) for value in (0.04567, 7.5, 2025, 48_349.2, 17_212_548)]
    ['0.0457', '7.5', '2,025', '48,300', '17.2 million']
    """
    short = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(short) < 1e15:
        return f"{short + 0:g}"
    for power, word in ((12, "trillion"), (9, "billion"), (6, "million")):
        if abs(short) >= 10**power:
            return f"{short / 10**power:.{digits}g} {word}"
    if 10 ** (digits - 1) <= abs(value) < 10_000:
        return f"{value:,.0f}"
    return f"{short:,.15g}"


def change_in_words(problem: Instance, before: Array, after: Array) -> str:
    """What a change of layout does to the cost: "3 fewer wishes met", or "120 m more (+2.1%)"."""
    wishes = wishes_of(problem)
    if wishes is None:
        return _change_of_cost(problem, before, after)
    words = _change_of_wishes(wishes, before, after)
    if not wishes.is_whole_cost:
        return f"{words}; cost: {_change_of_cost(problem, before, after)}"
    if wishes.are_weighted:
        shares = [_percent(wishes.weight_met(layout)) for layout in (before, after)]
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
    words = f"{_amount(problem, abs(new - old))} {'more' if new > old else 'less'}"
    if old <= 0 or new < 0:
        return words
    return f"{words} ({'+' if new > old else '-'}{_percent(abs(new - old) / old)})"


def _is_travel(problem: Instance) -> bool:
    """Whether the cost is a distance travelled, in a unit that is known."""
    is_plain_sum = problem.site_cost is None and not problem.maximize and problem.flow.min() >= 0
    return bool(is_plain_sum and problem.nouns.unit and problem.nouns.flow != "wishes")


def _amount(problem: Instance, cost: Cost, digits: int = 3) -> str:
    """A cost, rounded, with its unit if it has one."""
    unit = problem.nouns.unit if _is_travel(problem) else ""
    return f"{rounded(cost, digits)} {unit}".strip()


def _percent(share: float) -> str:
    """A share to two digits, or to more if it would otherwise look like the whole.

    >>> [_percent(share) for share in (0, 0.00004, 0.0213, 0.456, 0.9971, 1, 12.345)]
    ['0%', '0.004%', '2.1%', '46%', '99.7%', '100%', '1,234%']
    """
    if 0.99 < share < 1:
        return f"{math.floor(1000 * share) / 10:g}%"
    return f"{rounded(100 * share, 2)}%"
