"""Numbers as a person would say them, and a problem's costs in the user's unit."""

import math

from qapviz.model import Cost, Instance

_JOURNEYS = {"trips", "journeys", "walks", "visits", "loads"}
# Flows for which flow times distance is not a distance that anything travels.
_NOT_JOURNEYS = {"wishes", "weight", "kg", "t", "tons", "tonnes", "lb", "litres", "liters", "cost"}


def rounded(value: Cost, digits: int = 3) -> str:
    """A number as a person would say it. Below 10,000, no digit before the point is dropped.

    >>> [rounded(value) for value in (0.04567, 7.5, 2025, 48_349.2, 17_212_548)]
    ['0.0457', '7.5', '2,025', '48,300', '17.2 million']
    """
    short = float(f"{value:.{digits}g}")
    if not 1e-4 <= abs(short) < 1e15:
        return f"{short + 0:.{digits}g}"
    for power, word in ((12, "trillion"), (9, "billion"), (6, "million")):
        if abs(short) >= 10**power:
            return f"{short / 10**power:.{max(digits, 3)}g} {word}"
    if 10 ** (digits - 1) <= abs(value) < 10_000:
        return f"{value:,.0f}"
    return f"{short:,.15g}"


def percent(share: float) -> str:
    """A share to two digits, or to more if it would otherwise look like the whole.

    >>> [percent(share) for share in (0, 0.00004, 0.0213, 0.456, 0.9971, 1, 12.345)]
    ['0%', '0.004%', '2.1%', '46%', '99.7%', '100%', '1,234%']
    """
    if 0.99 < share < 1:
        return f"{math.floor(1000 * share) / 10:g}%"
    return f"{rounded(100 * share, 2)}%"


def is_travel(problem: Instance) -> bool:
    """Whether the cost is a distance travelled, as the flows' name or the distances' unit says."""
    nouns = problem.nouns
    if nouns.flow in _NOT_JOURNEYS or not (nouns.unit or nouns.flow in _JOURNEYS):
        return False
    return bool(problem.site_cost is None and not problem.maximize and problem.flow.min() >= 0)


def cost_noun(problem: Instance) -> str:
    """What a planner would call the objective."""
    if is_travel(problem):
        return "travel"
    return "score" if problem.maximize else "cost"


def amount(problem: Instance, cost: Cost, digits: int = 3) -> str:
    """A cost, rounded, with its unit if it has one."""
    if not is_travel(problem):
        return rounded(cost, digits)
    if problem.nouns.unit == "m" and cost >= 1_000:
        return f"{rounded(cost / 1_000, digits)} km"
    return f"{rounded(cost, digits)} {problem.nouns.unit}".strip()
