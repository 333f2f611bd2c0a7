"""A layout in words and in tables, for the screen and for files."""

from typing import Any

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.problem import Problem
from qapviz.text import count, number

Rows = list[tuple[Any, ...]]  # the first is the header


def standing(problem: Problem, cost: Cost) -> str | None:
    """How a cost compares with the best known one, if there is one."""
    known = problem._reference
    if known is None:
        return None
    reference = f"the {'optimum' if known.proven else 'best known'} {number(known.cost)}"
    excess = cost - known.cost
    if known.cost == 0 or excess == 0:
        return f"{number(excess)} above {reference}" if excess else f"gap 0 to {reference}"
    return f"gap {_percent(excess, known.cost)} {'above' if excess > 0 else 'below'} {reference}"


def comparisons(problem: Problem, sites: Array, cost: Cost, bound: bool = True) -> list[str]:
    """Sentences that compare a layout with today's and, lacking a best known cost, with bounds."""
    lines = []
    if problem._initial is not None:
        today, moved = problem.cost(problem._initial), int((sites != problem._initial).sum())
        change = _change(problem, cost, today)
        lines.append(f"{change} today's layout ({number(today)}); {count(moved, 'plant')} moved.")
    if problem.best_known is None:
        mean = problem._random_cost
        mean = round(mean) if abs(mean) >= 1_000 else float(f"{mean:.4g}")
        lines.append(
            f"{_change(problem, cost, mean)} a random layout's mean cost ({number(mean)})."
        )
    if problem.best_known is None and bound:
        side, beyond = ("upper", "more") if problem.maximize else ("lower", "less")
        lines.append(
            f"Gilmore-Lawler {side} bound: {number(problem._bound)}. No layout costs {beyond}, "
            "though none need come near it."
        )
    return lines


def layout(problem: Problem, sites: Array) -> Rows:
    """Each plant with its site and, if today's layout is known, where it was."""
    rows: Rows = [
        (plant, problem.sites[site]) for plant, site in zip(problem.plants, sites, strict=True)
    ]
    if problem._initial is None:
        return [("plant", "site"), *rows]
    before = (problem.sites[site] for site in problem._initial)
    rows = [(*row, was, was != row[1]) for row, was in zip(rows, before, strict=True)]
    return [("plant", "site", "was", "moved"), *rows]


def costliest_flows(problem: Problem, sites: Array, most: int) -> Rows:
    """The flows that add most to the cost."""
    travelled = problem.distance[np.ix_(sites, sites)]
    order = np.argsort(-(problem.flow.astype(float) * travelled), axis=None, kind="stable")[:most]
    rows: Rows = [("from", "to", "flow", "distance", "cost")]
    for i, j in zip(*np.unravel_index(order, travelled.shape), strict=True):
        flow, distance = problem.flow[i, j].item(), travelled[i, j].item()
        if flow and distance:
            rows.append((problem.plants[i], problem.plants[j], flow, distance, flow * distance))
    return rows


def _change(problem: Problem, cost: Cost, other: Cost) -> str:
    gain = problem._sign * (other - cost)
    if gain == 0:
        return "The same as"
    size = _percent(gain, other) if other else number(abs(gain))
    if gain < 0:
        return f"{size} worse than"
    return f"{'Gains' if problem.maximize else 'Saves'} {size} over"


def _percent(part: Cost, whole: Cost) -> str:
    share = abs(100 * part / whole)
    return f"{share:.2f}%" if share >= 0.01 else f"{share:.1g}%"
