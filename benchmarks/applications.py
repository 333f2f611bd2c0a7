"""Problems that are shaped like applications, on which qapviz must not lose to a simple method."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from loky import get_reusable_executor

import qapviz
from benchmarks import application_generators as generators
from benchmarks.quality import ONE_THREAD
from benchmarks.simple_methods import METHODS, layout_by
from benchmarks.tools import CORES, Options, gap, table
from qapviz import Problem
from qapviz.model import Array

# Each kind of graph has its nodes, density, correlation and fixed pairs.
GRAPHS = (
    (300, 0.05, 0.9, 0),
    (300, 0.05, 0.7, 8),
    (300, 0.3, 0.6, 8),
    (600, 0.03, 0.9, 0),
    (1_000, 0.02, 0.6, 30),
)
TOLERANCE = 0.5  # percent. A simple method that is better by more than this counts as a loss.


class Case(NamedTuple):
    name: str
    problem: Problem
    tailored: Array | None = None  # a layout from knowledge that only suits this kind of problem
    offset: int = 0  # is added to all costs, so that their ratios mean something


def shared_cases(options: Options) -> Iterator[Case]:
    """The kinds in which plants share sites."""
    seed = options.seeds[0]
    for copies in (1, 2, 5):
        problem, households = generators.wedding(copies)
        merged = _solved_merged(problem, households, options)
        yield Case(f"wedding, {90 * copies}", problem, merged, generators.feud_offset(copies))
    for side, blocks in ((18, 3), (30, 5), (36, 3)):
        yield Case(f"mesh, {side**2:,} on {blocks**2}", *generators.mesh(side, blocks, seed))


def unshared_cases(seed: int) -> Iterator[Case]:
    """The kinds in which each plant has a site of its own."""
    for nodes, *kind in ((100, 0.15, 0.8, 0), (500, 0.1, 0.6, 15), (1_000, 0.02, 0.9, 0)):
        yield Case(f"graph matching, {nodes:,}", *generators.correlated_graphs(nodes, *kind, seed))
    for side, dearest in ((15, 1_000), (25, 10_000), (35, 100_000)):
        yield Case(f"site costs, {side**2:,}", generators.site_costs(side, dearest, seed))
    for aisles, depth in ((8, 15), (16, 30), (24, 50)):
        yield Case(f"warehouse, {aisles * depth:,}", generators.warehouse(aisles, depth, seed))
    for plants, sites in ((12, 200), (40, 600), (120, 1_200)):
        yield Case(f"{plants} plants on {sites:,}", generators.few_plants(plants, sites, seed))
    for size in (200, 600, 1_200):
        yield Case(f"linear arrangement, {size:,}", generators.arrangement(size, seed))
    for side in (10, 20, 32):
        yield Case(f"picture wall, {side**2:,}", generators.picture_wall(side, seed))


def unseen_cases(seed: int) -> Iterator[Case]:
    """The kinds on which nothing was tuned."""
    for side in (4, 8, 10):
        yield Case(f"task mapping, {side**3:,}", generators.task_mapping(side, seed))
    for slots, rooms in ((12, 6), (20, 15), (30, 30)):
        yield Case(f"timetable, {slots * rooms:,}", generators.timetable(slots, rooms, seed))


def _solved_merged(problem: Problem, households: Array, options: Options) -> Array:
    """The layout that edition 2 finds if the user merges each household into one plant."""
    members = np.eye(households.max() + 1, dtype=int)[households]
    flow = members.T @ problem.flow @ members
    sizes = members.sum(axis=0)
    merged = Problem(flow, problem.distance, sizes=sizes, capacities=problem.capacities)
    result = qapviz.solve(merged, seed=options.seeds[0], time_limit=options.seconds, edition=2)
    return result.assignment[households]


def applications(options: Options) -> str:
    """By how many percent each simple method is worse than qapviz. They have no time limit."""
    pool = get_reusable_executor(CORES, env=ONE_THREAD, timeout=600)
    seed = options.seeds[0]
    rows = []
    losses = []
    for name, problem, tailored, offset in chain(
        unshared_cases(seed), shared_cases(options), unseen_cases(seed)
    ):
        result = qapviz.solve(problem, seed=seed, time_limit=options.seconds)
        ours = problem.cost(result.assignment) + offset
        layouts = [*pool.map(layout_by, METHODS, [problem] * len(METHODS)), tailored]
        cells = []
        for method, layout in zip([*METHODS, "tailored"], layouts, strict=True):
            if layout is None:
                cells.append("")
                continue
            theirs = problem.cost(layout) + offset
            worse = gap(ours, theirs) if problem.maximize else gap(theirs, ours)
            cells.append(f"{worse:,.1f}")
            if worse < -TOLERANCE:
                losses.append(f"{name}, to {method}")
        rows.append([name, f"{ours:,}", *cells])
    header = ["% worse than qapviz", "cost of qapviz", *METHODS, "tailored"]
    return f"{table(header, rows)}\nLosses: {'; '.join(losses) or 'none'}.\n"


def graph_matching(options: Options, graphs: int = 10) -> str:
    """Count the graphs on which qapviz finds 99% of the true matching, or one that is as good."""
    rows = []
    for kind in GRAPHS:
        times = []
        for seed in range(options.seeds[0], options.seeds[0] + graphs):
            problem, truth = generators.correlated_graphs(*kind, seed)
            target = problem.cost(truth)
            result = qapviz.solve(problem, seed=seed, time_limit=options.seconds, target=target)
            if result.cost >= target or np.mean(result.assignment == truth) >= 0.99:
                times.append(result.time_to_best)
        median = f"{np.median(times):.2f} s" if times else ""
        rows.append([*(f"{each:,}" for each in kind), f"{len(times)} of {graphs}", median])
    return table(["nodes", "density", "correlation", "fixed", "recovered", "median time"], rows)


def site_costs(options: Options) -> str:
    """Compare qapviz with its edition 1 and with a linear assignment, as the site costs grow."""
    seed = options.seeds[0]
    rows = []
    for side, dearest in [*((30, 10**k) for k in (1, 3, 4, 5, 8)), (20, 10**3), (44, 10**4)]:
        problem = generators.site_costs(side, dearest, seed)
        ours, first = (
            qapviz.solve(problem, seed=seed, time_limit=options.seconds, edition=edition).cost
            for edition in (None, 1)
        )
        simple = problem.cost(layout_by("assignment", problem))
        rows.append([f"{each:,}" for each in (side**2, dearest, ours, first, simple)])
    return table(["sites", "site costs up to", "qapviz", "edition 1", "assignment"], rows)


def groups(options: Options) -> str:
    """The pairs of friends that a wedding parts, and the edges that are cut in a mesh."""
    parted = []
    cut = []
    for seed in options.seeds:
        limits = {"seed": seed, "time_limit": options.seconds}
        wedding = qapviz.solve(generators.wedding(1)[0], **limits)
        parted.append(wedding.cost + generators.feud_offset(1))
        cut.append(qapviz.solve(generators.mesh(40, 4, seed)[0], **limits).cost)
    rows = [["pairs parted at the wedding", *parted], ["edges cut in the mesh", *cut]]
    return table(["seed", *map(str, options.seeds)], rows)
