"""Tables about a run and a sweep, for the screen and for files. The first row is the header."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.design import COUNT
from qapviz.islands.members import all_members
from qapviz.model import Array, Cost, Instance, RunRecord
from qapviz.model.arrays import magnitude
from qapviz.model.forms import Rows
from qapviz.planning.alternatives import Alternative, alternatives

if TYPE_CHECKING:
    import pandas as pd


class SiteUse(NamedTuple):
    used: Cost
    capacity: Cost


def as_frame(rows: Rows) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows[1:], columns=list(rows[0]))


def layout_rows(run: RunRecord) -> Rows:
    """Each plant with its site and, if today's layout is known, its site today."""
    if run.spec.initial is None:
        return [("plant", "site"), *run.named_layout.items()]
    today = run.problem.named_layout(run.spec.initial)
    rows: Rows = [("plant", "site", "was", "moved")]
    for plant, site in run.named_layout.items():
        rows.append((plant, site, today[plant], site != today[plant]))
    return rows


def move_rows(run: RunRecord) -> Rows:
    """Each plant that leaves its site in today's layout, with its old and its new site."""
    rows: Rows = [("plant", "from", "to")]
    if run.spec.initial is not None:
        for plant, site, was, moved in layout_rows(run)[1:]:
            if moved:
                rows.append((plant, was, site))
    return rows


def site_rows(run: RunRecord) -> Rows:
    """Each site with its load, its capacity and its plants."""
    problem = run.problem
    rows: Rows = [("site", "used", "capacity", "plants")]
    for site, use in enumerate(site_use(problem, run.assignment)):
        plants = [problem.plants[plant] for plant in np.flatnonzero(run.assignment == site)]
        rows.append((problem.sites[site], use.used, use.capacity, ", ".join(plants)))
    return rows


def site_use(problem: Instance, layout: Array) -> list[SiteUse]:
    """Each site's load and capacity. The layout may be empty."""
    sizes = problem.values["sizes"]
    if sizes is None:
        sizes = np.ones(len(layout), int)
    capacities = problem.values["capacities"]
    if capacities is None:
        capacities = np.ones(len(problem.sites), int)

    loads = np.zeros(len(problem.sites), sizes.dtype)
    np.add.at(loads, layout, sizes[: len(layout)])
    return [SiteUse(*pair) for pair in zip(loads.tolist(), capacities.tolist(), strict=True)]


def alternative_rows(run: RunRecord, most: Any) -> Rows:
    """The best layout, followed by other good layouts that differ from it."""
    found = alternatives(run, COUNT.check("most", most) or 5)
    return [Alternative._fields, *found]


def population_rows(run: RunRecord, island: Any) -> Rows:
    """The cost and assignment of each member of an island."""
    members = all_members(run, run.checked_island(island))
    rows = [(run.problem.cost(sites), sites) for sites in members]
    return [("cost", "assignment"), *rows]


def costliest_flows(run: RunRecord, most: int, first_heading: str = "from") -> Rows:
    """The flows that add most to the cost."""
    problem = run.problem
    sites = run.assignment
    travelled = problem.distance[np.ix_(sites, sites)]
    rows: Rows = [(first_heading, "to", "flow", "distance", "cost")]
    for i, j in _largest_cells(problem.flow.astype(float) * travelled, most):
        flow = problem.flow[i, j].item()
        distance = travelled[i, j].item()
        if flow and distance:
            rows.append((problem.plants[i], problem.plants[j], flow, distance, flow * distance))
    return rows


def heaviest_flows(problem: Instance) -> Rows:
    """The five flows of the largest absolute amount."""
    rows: Rows = [("heaviest flows: from", "to", "amount")]
    for i, j in _largest_cells(magnitude(problem.flow), 5):
        amount = problem.flow[i, j].item()
        if amount:
            rows.append((problem.plants[i], problem.plants[j], amount))
    return rows


def run_tables(run: RunRecord) -> tuple[Rows, Rows]:
    """The best layout and its ten costliest flows."""
    return _placements(run), costliest_flows(run, 10, "costliest flows: from")


def standings(sweep: SweepAnalysis) -> Rows:
    """The mean gap of each choice that has a finished run, and how it compares with the winner."""
    rows: Rows = [("choice", "mean gap", "95% interval", "effect size", "p", "against the best")]
    for cell, (mean, low, high) in enumerate(sweep.estimates):
        if not np.isfinite(mean):
            continue
        interval = f"{low:.2f} to {high:.2f}" if np.isfinite(low) else ""
        against_winner = ("", "", "")
        if cell != sweep.winner:
            comparison = sweep.comparison(cell, sweep.winner)
            against_winner = (f"{comparison.effect:.2f}", f"{comparison.p:.2g}", comparison.verdict)
        rows.append((sweep.labels[cell], f"{mean:.2f}%", interval, *against_winner))
    return rows


def _placements(run: RunRecord) -> Rows:
    """The best layout, with a row for each site if plants share sites, or else for each plant."""
    return site_rows(run) if run.problem.shares_sites else layout_rows(run)


def _largest_cells(matrix: Array, most: int) -> list[tuple[int, int]]:
    """The rows and columns of a square matrix's largest entries, the largest first."""
    order = np.argsort(-matrix, axis=None, kind="stable")[:most]
    return [divmod(cell, len(matrix)) for cell in order.tolist()]
