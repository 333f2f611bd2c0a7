"""Tests the paper's claims and proposals, at full size."""

from typing import Any

import numpy as np

import qapviz
from benchmarks.tools import Options, gap, table
from qapviz.experiments.statistics import difference
from qapviz.model.settings import CROSSOVERS, TOPOLOGIES, described

INSTANCES = ["nug15", "nug20", "nug30", "tai25b"]
SEEDS = 30
EVALUATIONS = 500_000
PAPER = {"method": "paper", "patience": 10**9}  # so that a run uses all of its budget
INTERVALS = [0, 1, 10, 100, 1_000, 10_000]

# Each question's grid and fixed settings. The first cell is the one to compare the others with.
QUESTIONS: dict[str, tuple[dict[str, list[Any]], dict[str, Any]]] = {
    "pollination": ({"pollination_interval": INTERVALS}, {}),
    "pollination without second chance": (
        {"pollination_interval": INTERVALS[:-1]},
        {"second_chance": False},
    ),
    "second chance": ({"second_chance": [False, True]}, {}),
    "islands": ({"islands": [1, 4], "population_size": [100, 400]}, {}),
    "seeding": ({"seeding": ["random", "biased"]}, {}),
    "topology": ({"topology": list(TOPOLOGIES)}, {"pollination_interval": 100}),
    "crossover": ({"crossover": list(CROSSOVERS)}, {}),
}


def claims(options: Options) -> str:
    sections = [
        f"{question}\n\n{_answer(options, grid, fixed)}"
        for question, (grid, fixed) in QUESTIONS.items()
    ]
    return "\n".join([*sections, f"learning from an earlier run\n\n{_learning()}"])


def _answer(options: Options, grid: dict[str, list[Any]], fixed: dict[str, Any]) -> str:
    found = qapviz.sweep(
        INSTANCES,
        grid,
        seeds=SEEDS,
        max_evaluations=EVALUATIONS,
        checkpoint=options.out / "claims.jsonl",
        **PAPER | fixed,
    )
    first, *_ = cells = found.summary[list(grid)].to_dict("records")
    rows = []
    for cell, (_, runs) in zip(cells, found.table.groupby(list(grid), sort=False), strict=True):
        means = runs.groupby("problem", sort=False).gap.mean()
        against = [""] * 3
        for row in found.compare(cell, first).itertuples():
            against = _against(row.difference, row.low, row.high, row.effect, row.p)
        rows.append([described(cell), *(f"{mean:.2f}" for mean in means), *against])
    return table(["mean gap, %", *INSTANCES, "minus the first row", "effect", "p"], rows)


def _against(mean: float, low: float, high: float, effect: float, p: float) -> list[str]:
    return [f"{mean:+.2f} ({low:+.2f} to {high:+.2f})", f"{effect:+.2f}", f"{p:.1g}"]


def _learning() -> str:
    """One run of 20,000 iterations, against two of 10,000 of which the second learns."""
    whole, halves = np.empty((2, len(INSTANCES), SEEDS))
    for (row, seed), _ in np.ndenumerate(whole):
        problem = qapviz.load(INSTANCES[row])
        first = qapviz.solve(problem, seed=seed, max_iterations=10_000, **PAPER)
        whole[row, seed] = qapviz.resume(first, max_iterations=20_000).gap
        second = qapviz.solve(
            problem, learn_from=first, seed=SEEDS + seed, max_iterations=10_000, **PAPER
        )
        halves[row, seed] = gap(min(first.cost, second.cost), problem.best_known)
    _, estimate, effect, p = difference(halves.ravel(), whole.ravel())
    rows = [
        ["going on", *(f"{mean:.2f}" for mean in whole.mean(axis=1)), "", "", ""],
        ["learning", *(f"{m:.2f}" for m in halves.mean(axis=1)), *_against(*estimate, effect, p)],
    ]
    return table(["mean gap, %", *INSTANCES, "minus the first row", "effect", "p"], rows)


def exhaustive(_: Options, seconds: float = 0.5) -> str:
    """Both get the same time on one core."""
    rows = []
    for name in ["nug12", *INSTANCES]:
        gaps = qapviz.sweep(name, {}, seeds=SEEDS, time_limit=seconds, **PAPER).table.gap
        exact = qapviz.solve_exact(name, time_limit=seconds)
        its_gap = gap(exact.cost, qapviz.load(name).best_known)
        wins = (int((sign * (gaps - its_gap) < -1e-9).sum()) for sign in (1, -1))
        proof = f"in {exact.runtime:.2f} s" if exact.proven else "no"
        rows.append([name, f"{gaps.mean():.2f}", f"{its_gap:.2f}", proof, *wins])
    header = ["gap, %", "GA, mean", "exhaustive", "proven", "seeds that beat it", "that lose"]
    return table(header, rows)
