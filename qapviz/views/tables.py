"""Tables about a run and a sweep, as rows for the screen and for files."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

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


def as_frame(rows: Rows) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(rows[1:], columns=list(rows[0]))


def layout_rows(run: RunRecord) -> Rows:
    """Each plant with its site and, if today's layout is known, where it was."""
    if run.spec.initial is None:
        return [("plant", "site"), *run.named_layout.items()]
    before = (run.problem.sites[site] for site in run.spec.initial)
    pairs = zip(run.named_layout.items(), before, strict=True)
    return [("plant", "site", "was", "moved"), *((*now, was, was != now[1]) for now, was in pairs)]


def move_rows(run: RunRecord) -> Rows:
    return [
        ("plant", "from", "to"),
        *((p, was, now) for p, now, was, moved in _moves(run) if moved),
    ]


def _moves(run: RunRecord) -> Rows:
    return [] if run.spec.initial is None else layout_rows(run)[1:]


def site_rows(run: RunRecord) -> Rows:
    """How full each site is, and with whom."""
    problem = run.problem
    rows = list[tuple[Any, ...]]()
    for site, (used, capacity) in enumerate(site_use(problem, run.assignment)):
        tenants = (problem.plants[plant] for plant in np.flatnonzero(run.assignment == site))
        rows.append((problem.sites[site], used, capacity, ", ".join(tenants)))
    return [("site", "used", "capacity", "plants"), *rows]


def site_use(problem: Instance, layout: Array) -> list[tuple[Cost, Cost]]:
    """Each site's load and capacity."""
    sizes = problem.values["sizes"]
    room = problem.values["capacities"]
    if sizes is None:
        sizes = np.ones(len(layout), int)
    if room is None:
        room = np.ones(len(problem.sites), int)
    loads = np.zeros(len(problem.sites), sizes.dtype)
    np.add.at(loads, layout, sizes[: len(layout)])
    return list(zip(loads.tolist(), room.tolist(), strict=True))


def alternative_rows(run: RunRecord, most: int) -> Rows:
    found = alternatives(run, COUNT.check("most", most) or 5)
    return [Alternative._fields, *found]


def population_rows(run: RunRecord, island: int) -> Rows:
    members = all_members(run, run.checked_island(island))
    return [("cost", "assignment"), *((run.problem.cost(sites), sites) for sites in members)]


def costliest_flows(run: RunRecord, most: int, first_heading: str = "from") -> Rows:
    """The flows that add most to the cost."""
    problem = run.problem
    sites = run.assignment
    travelled = problem.distance[np.ix_(sites, sites)]
    rows: Rows = [(first_heading, "to", "flow", "distance", "cost")]
    for i, j in _largest(problem.flow.astype(float) * travelled, most):
        flow = problem.flow[i, j].item()
        distance = travelled[i, j].item()
        if flow and distance:
            rows.append((problem.plants[i], problem.plants[j], flow, distance, flow * distance))
    return rows


def heaviest_flows(problem: Instance) -> Rows:
    names = problem.plants
    flow = problem.flow
    rows = ((names[i], names[j], flow[i, j].item()) for i, j in _largest(magnitude(flow), 5))
    return [("heaviest flows: from", "to", "amount"), *(row for row in rows if row[2])]


def answer_tables(run: RunRecord, flows: int) -> tuple[Rows, Rows]:
    """What moves or, if nothing is known of today, where things go; and the costliest flows."""
    placed = run_tables(run)[0]
    if run.spec.initial is not None:
        placed = [("what moves", "from", "to"), *move_rows(run)[1:]]
    return placed, costliest_flows(run, flows, "costliest flows: from")


def run_tables(run: RunRecord) -> tuple[Rows, Rows]:
    placed = site_rows(run) if run.problem.shares_sites else layout_rows(run)
    return placed, costliest_flows(run, 10, "costliest flows: from")


def standings(sweep: SweepAnalysis) -> Rows:
    """Each cell's mean gap, and how it compares with the winner's."""
    rows: Rows = [("choice", "mean gap", "95% interval", "effect size", "p", "against the best")]
    for cell, (mean, low, high) in enumerate(sweep.estimates):
        against = ("", "", "")
        if cell != sweep.winner:
            *_, effect, p, verdict = sweep.comparison(cell, sweep.winner)
            against = (f"{effect:.2f}", f"{p:.2g}", verdict)
        interval = f"{low:.2f} to {high:.2f}" if np.isfinite(low) else ""
        if np.isfinite(mean):
            rows.append((sweep.labels[cell], f"{mean:.2f}%", interval, *against))
    return rows


def _largest(matrix: Array, most: int) -> Iterator[tuple[int, int]]:
    order = np.argsort(-matrix, axis=None, kind="stable")[:most]
    return (divmod(cell, len(matrix)) for cell in order.tolist())
