"""The latest edition of the memetic method, side by side with the one before it."""

import time
from itertools import product

import numpy as np

import qapviz
from benchmarks.generators import hidden_geometry, tightly_constrained
from benchmarks.quality import HARD_TEN
from benchmarks.tools import Options, gap, stated_cost, table
from qapviz import Problem
from qapviz.io.download import local_instances
from qapviz.search.editions.released import EDITIONS

PAIR = sorted(EDITIONS)[-2:]
HEADINGS = [f"edition {edition}" for edition in PAIR]
EASY = ("hospital", "keyboard", "floors", "seating")


def easy(options: Options) -> str:
    """The median time of a default, warm solve of the examples, and all costs that it returns."""
    rows = []
    for name in EASY:
        problem = qapviz.load(name)
        qapviz.solve(problem, max_iterations=1)
        times: dict[int, list[float]] = {edition: [] for edition in PAIR}
        costs = set()
        for seed, edition in product(options.seeds, PAIR):
            started = time.perf_counter()
            costs.add(qapviz.solve(problem, seed=seed, edition=edition).cost)
            times[edition].append(time.perf_counter() - started)
        before, now = (np.median(times[edition]) for edition in PAIR)
        seconds = [f"{each:.2f} s" for each in (before, now, max(times[PAIR[-1]]))]
        rows.append([name, *seconds, f"{now / before:.2f}", " and ".join(f"{c:,}" for c in costs)])
    return table(["", *HEADINGS, "its slowest", "ratio", "costs"], rows)


def qaplib(options: Options) -> str:
    """For each seed, count the QAPLIB instances on which an edition reaches the best known cost.

    The target only saves time. A run that reaches it would have done so without it too.
    """
    reached = dict.fromkeys(product(options.seeds, PAIR), 0)
    for name in local_instances():
        problem = qapviz.load(name)
        limits = {"time_limit": options.seconds, "target": problem.best_known}
        for seed, edition in reached:
            cost = qapviz.solve(problem, seed=seed, edition=edition, **limits).cost
            if cost <= problem.best_known:
                reached[seed, edition] += 1
            else:
                print(f"{name}, seed {seed}, edition {edition}: {cost}", flush=True)
    rows = [[seed, *(reached[seed, edition] for edition in PAIR)] for seed in options.seeds]
    return table(["seed", *HEADINGS], rows)


def hard(options: Options) -> str:
    """Mean gaps on the hard ten, on any given files, and on large sparse and on tight problems."""
    kinds = {
        "the hard ten": [(each, each.best_known) for each in map(qapviz.load, HARD_TEN)],
        "the files": [(qapviz.load(path), stated_cost(path)) for path in options.files],
        "large sparse": [
            _with_cost(*hidden_geometry(size, dimensions, options.seeds[0]))
            for size, dimensions in ((500, 2), (1_000, 3))
        ],
    }
    rows = [[kind, *_mean_gaps(each, options)] for kind, each in kinds.items() if each]
    tight = [_with_cost(*tightly_constrained(10, 0.1, seed)) for seed in options.seeds]
    rows.append(["few sites allowed", *_mean_gaps(tight, options, optimal=True)])
    return table(["% above the best known or hidden layout", *HEADINGS], rows)


def _with_cost(problem: Problem, layout: np.ndarray) -> tuple[Problem, float]:
    return problem, problem.cost(layout)


def _mean_gaps(
    problems: list[tuple[Problem, float]], options: Options, optimal: bool = False
) -> list[str]:
    """Each edition's mean gap to these costs. If they are optimal, a run stops at its own."""
    gaps: dict[int, list[float]] = {edition: [] for edition in PAIR}
    for (problem, cost), seed, edition in product(problems, options.seeds, PAIR):
        limits = {"time_limit": options.seconds, "target": cost if optimal else None}
        result = qapviz.solve(problem, seed=seed, edition=edition, **limits)
        gaps[edition].append(gap(result.cost, cost))
        name = problem.name or f"{len(problem.plants):,} plants"
        print(f"{name}, seed {seed}, edition {edition}: {gaps[edition][-1]:.3f}%", flush=True)
    return [f"{np.mean(gaps[edition]):.3f}" for edition in PAIR]
