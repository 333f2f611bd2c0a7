"""Problems with capacities or rules, compared with CP-SAT at equal time, and with few moves."""

import math
import time
from pathlib import Path
from typing import Any

import numpy as np

import qapviz
from benchmarks.generators import crowded, factory_with_rules, planted_seating, wedding_with_rules
from benchmarks.tools import CORES, Options, gap, stated_cost, table
from qapviz import Problem
from qapviz.io.download import local_instances
from qapviz.model import Array


def read_generalised(path: Path) -> Problem:
    """Read an instance of the generalised QAP.

    The file has m, n and a factor for the flows. Then come the flows, the distances, the site
    costs, the sizes and the capacities.
    """
    m, n, factor, *numbers = map(int, path.read_text().split())
    parts = np.split(np.array(numbers), np.cumsum([m * m, n * n, m * n, m]))
    flow, distance, site_cost, sizes, capacities = parts
    return Problem(
        factor * flow.reshape(m, m),
        distance.reshape(n, n),
        site_cost=site_cost.reshape(m, n),
        sizes=sizes,
        capacities=capacities,
    )


def cp_sat(problem: Problem, seconds: float, seed: int) -> Array | None:
    """The best layout that OR-Tools' CP-SAT finds in time, or None if it finds none.

    The model has a variable for the distance that each flow travels. Building the model does not
    count towards the time.
    """
    from ortools.sat.python import cp_model

    m = len(problem.plants)
    n = len(problem.sites)
    model = cp_model.CpModel()
    distance = problem.distance.tolist()
    on = np.array([[model.new_bool_var("") for _ in range(n)] for _ in range(m)])
    weighted = cp_model.LinearExpr.weighted_sum
    for plant in range(m):
        model.add_exactly_one(on[plant])
    sizes = [1] * m if problem.sizes is None else problem.sizes.tolist()
    for site, capacity in enumerate(_capacities(problem)):
        model.add(weighted(list(on[:, site]), sizes) <= int(capacity))
    _add_rules(model, on, problem)
    costs = np.zeros((m, n), int) if problem.site_cost is None else problem.site_cost
    terms = [weighted(list(on.flat), costs.ravel().tolist())]
    flow = problem.flow
    if (problem.distance == problem.distance.T).all():
        flow = np.triu(flow + flow.T, 1)
    for i, j in np.argwhere(flow):
        apart = model.new_int_var(0, int(problem.distance.max()), "")
        for site in range(n):
            model.add(apart == weighted(list(on[j]), distance[site])).only_enforce_if(on[i, site])
        terms.append(int(flow[i, j]) * apart)
    model.minimize(sum(terms))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.random_seed = seed
    solver.parameters.num_workers = CORES
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None
    return np.array([[solver.value(each) for each in row] for row in on]).argmax(axis=1)


def _capacities(problem: Problem) -> Array:
    return np.ones(len(problem.sites)) if problem.capacities is None else problem.capacities


def _suitable_sites(problem: Problem) -> list[tuple[int, int, Array]]:
    """For each rule, two plants and a matrix of the pairs of sites that they may have."""
    distance = problem.distance
    same = np.eye(len(distance), dtype=bool)
    pairs = [(group[0], other, same) for group in problem.together for other in group[1:]]
    for one, other, *least in problem.apart:
        pairs.append((one, other, np.minimum(distance, distance.T) >= least[0] if least else ~same))
    for one, other, most in problem.near:
        pairs.append((one, other, np.maximum(distance, distance.T) <= most))
    return pairs


def _add_rules(model: Any, on: Array, problem: Problem) -> None:
    """Tie each site of a plant to the suitable sites of the other, in the shorter of two ways."""
    for one, other, suitable in _suitable_sites(problem):
        for first, second in ((one, other), (other, one)):
            for site, suits in enumerate(suitable):
                if 2 * suits.sum() <= len(suits):
                    model.add_bool_or([~on[first, site], *on[second, suits]])
                else:
                    model.add_at_most_one([on[first, site], *on[second, ~suits]])


def checked_cost(problem: Problem, sites: Array | None) -> float:
    """Check a layout's constraints and recompute its cost. Without a layout, it is infinite."""
    if sites is None:
        return math.inf
    if (np.bincount(sites, problem.sizes, len(problem.sites)) > _capacities(problem)).any():
        raise AssertionError("A site is overfull.")
    if not all(suits[sites[one], sites[other]] for one, other, suits in _suitable_sites(problem)):
        raise AssertionError("A rule is broken.")
    own = 0 if problem.site_cost is None else problem.site_cost[range(len(sites)), sites].sum()
    return float((problem.flow * problem.distance[np.ix_(sites, sites)]).sum() + own)


def capacities(options: Options) -> str:
    """Compare qapviz with CP-SAT, by their gaps to the best known or the planted cost.

    For a problem that has neither, the table shows the costs.
    """
    seed = options.seeds[0]
    seconds = options.seconds
    rows = []
    cases = {path.stem: (read_generalised(path), stated_cost(path)) for path in options.files}
    dinner, groups = planted_seating(30, 10, seed)
    cases["300 guests at 30 tables"] = dinner, checked_cost(dinner, groups)
    cases |= {
        f"{m} on {n}, 95% full": (crowded(m, n, 0.95, seed), None) for m, n in ((40, 20), (100, 25))
    }
    for name, (problem, known) in cases.items():
        result = qapviz.solve(problem, seed=seed, time_limit=seconds, target=known)
        layouts = result.assignment, cp_sat(problem, seconds, seed)
        shown = [
            "none" if cost == math.inf else f"{gap(cost, known):.2f}%" if known else f"{cost:,.0f}"
            for cost in (checked_cost(problem, sites) for sites in layouts)
        ]
        rows.append([name, shown[0], f"{result.time_to_best:.2f} s", shown[1]])
    return table(["gap or cost", "qapviz", "found after", "CP-SAT"], rows)


def rules(options: Options) -> str:
    """Compare the costs of qapviz and CP-SAT on problems with rules. Each seed is a new problem."""
    rows = []
    for name, generator in (("wedding", wedding_with_rules), ("factory", factory_with_rules)):
        qapviz.solve(generator(0)[0], max_iterations=1)  # This compiles the search.
        for seed in options.seeds:
            problem, planted = generator(seed)
            started = time.perf_counter()
            result = qapviz.solve(problem, seed=seed, time_limit=options.seconds)
            whole_call = time.perf_counter() - started
            layouts = planted, cp_sat(problem, options.seconds, seed), result.assignment
            costs = [checked_cost(problem, sites) for sites in layouts]
            shown = ["none" if cost == math.inf else f"{cost:,.0f}" for cost in costs]
            rows.append([f"{name}, seed {seed}", *shown, f"{whole_call:.1f} s"])
    return table(["cost", "planted layout", "CP-SAT", "qapviz", "whole call"], rows)


def few_moves(options: Options, moves: int = 12) -> str:
    """Misplace some plants of sko100a's best known layout, and solve with that many moves."""
    path = local_instances()["sko100a"]
    rows = []
    problem = qapviz.load(path, initial=path.with_suffix(".sln"))
    best = qapviz.solve(problem, max_moves=0, max_iterations=1).assignment
    for seed in options.seeds:
        today = best.copy()
        astray = np.random.default_rng(seed).permutation(len(best))[:moves]
        today[astray] = np.roll(today[astray], 1)
        limits = {"max_moves": moves, "time_limit": 5, "target": problem.best_known}
        result = qapviz.solve(problem, initial=today, seed=seed, **limits)
        before = gap(problem.cost(today), problem.best_known)
        rows.append([seed, f"{before:.2f}%", f"{result.gap:.2f}%", f"{result.time_to_best:.2f} s"])
    return table(["seed", "gap today", f"after {moves} moves", "found after"], rows)
