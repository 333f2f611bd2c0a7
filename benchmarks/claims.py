"""Tests the paper's claims and proposals, at full size, each against a control."""

from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

import qapviz
from benchmarks.tools import Options, gap, table
from qapviz.experiments.statistics import difference, holm
from qapviz.model.settings import CROSSOVERS, described

INSTANCES = ["nug15", "nug20", "nug30", "tai25b"]
SEEDS = 30
EVALUATIONS = 500_000
PAPER = {"method": "paper", "patience": 10**9}  # so that a run uses all of its budget
INTERVALS = [0, 1, 10, 100, 1_000, 10_000]


class Outcome(NamedTuple):
    """The results of one choice of settings, with a row per instance and a column per seed."""

    gaps: np.ndarray
    evaluations: np.ndarray


def claims(options: Options) -> str:
    """A table for each claim of the paper. The first row of each table is the control."""

    runs = partial(_runs, options)

    def varied(name: str, values: Any, **fixed: Any) -> dict[str, Outcome]:
        return {described({name: v}): _outcome(runs(**{name: v}, **fixed)) for v in values}

    def restarted(**settings: Any) -> Outcome:
        """Plain restarts: the best of as many runs without second chances as fit in the budget."""
        found = []
        for name in INSTANCES:
            each = runs(name, second_chance=False, **settings).evaluations.mean()
            pool = runs(
                name, int(1.1 * SEEDS * EVALUATIONS / each), second_chance=False, **settings
            )
            for _ in range(SEEDS):
                taken = pool[pool.evaluations.cumsum() <= EVALUATIONS]
                found.append((taken.gap.min(), taken.evaluations.sum()))
                pool = pool.iloc[len(taken) :]
        return Outcome(*np.transpose(found).reshape(2, len(INSTANCES), SEEDS))

    default = _outcome(runs())
    inverse = [qapviz.Problem(each.distance, each.flow) for each in map(qapviz.load, INSTANCES)]
    questions = {
        "pollination": varied("pollination_interval", INTERVALS),
        "pollination without second chance": varied(
            "pollination_interval", INTERVALS[:-1], second_chance=False
        ),
        "pollination with plain restarts": {
            "P = never": restarted(pollination_interval=0),
            "P = 100": restarted(pollination_interval=100),
        },
        "topology": varied("topology", ["broadcast", "ring", "random"], pollination_interval=100),
        "second chance": {
            "plain restarts": restarted(),
            "second chance": default,
            "neither": _outcome(runs(second_chance=False)),
        },
        "islands": {
            "1 island of 400": _outcome(runs(islands=1, population_size=400)),
            "4 islands of 100": default,
            "1 island of 100": _outcome(runs(islands=1)),
        },
        "seeding": varied("seeding", ["random", "biased"]),
        "learning from an earlier run": _learning(),
        "representation": {
            "each plant's site": default,
            "each site's plant": _outcome(runs(inverse)),
        },
        "crossover": varied("crossover", CROSSOVERS),
    }
    return "\n".join(f"{question}\n\n{_compared(rows)}" for question, rows in questions.items())


def migration(options: Options) -> str:
    """What more migrants and the hypercube do. The first row of each table is the control."""

    def outcome(**settings: Any) -> Outcome:
        return _outcome(_runs(options, **settings))

    questions = {}
    for interval in (100, 1_000):
        questions[f"migrants, P = {interval}"] = {
            f"{size} {kind}": outcome(pollination_interval=interval, migrants=size, emigrants=kind)
            for kind, size in (("best", 1), ("best", 5), ("best", 25), ("random", 1), ("random", 5))
        }

    eight = {"islands": 8, "max_evaluations": 2 * EVALUATIONS}
    for interval in (100, 1_000):
        rows = {"no pollination": outcome(pollination_interval=0, **eight)}
        for topology in ("broadcast", "ring", "hypercube"):
            rows[topology] = outcome(pollination_interval=interval, topology=topology, **eight)
        questions[f"eight islands, P = {interval}"] = rows
    return "\n".join(f"{question}\n\n{_compared(rows)}" for question, rows in questions.items())


def _runs(options: Options, problems: Any = INSTANCES, seeds: int = SEEDS, **settings: Any) -> Any:
    budget = {"max_evaluations": EVALUATIONS, "checkpoint": options.out / "claims.jsonl"}
    return qapviz.sweep(problems, {}, seeds=seeds, **budget | PAPER | settings).table


def _outcome(runs: Any) -> Outcome:
    costs, evaluations = runs[["cost", "evaluations"]].T.to_numpy().reshape(2, -1, SEEDS)
    optima = np.array([[qapviz.load(name).best_known] for name in INSTANCES])
    return Outcome(100 * (costs - optima) / optima, evaluations)


def _learning() -> dict[str, Outcome]:
    """Compare three ways to spend another 10,000 iterations after a run of 10,000."""
    ways = ("a plain restart", "a restart that learns", "going on")
    found = np.empty((len(ways), 2, len(INSTANCES), SEEDS))
    for row, seed in np.ndindex(len(INSTANCES), SEEDS):
        problem = qapviz.load(INSTANCES[row])
        half = PAPER | {"max_iterations": 10_000}
        first = qapviz.solve(problem, seed=seed, **half)
        parts = (
            [first, qapviz.solve(problem, seed=SEEDS + seed, **half)],
            [first, qapviz.solve(problem, seed=SEEDS + seed, learn_from=first, **half)],
            [qapviz.resume(first, max_iterations=20_000)],
        )
        for way, results in enumerate(parts):
            spent = sum(each.history.groupby("island").evaluations.last().sum() for each in results)
            found[way, :, row, seed] = min(each.gap for each in results), spent
    return {way: Outcome(*each) for way, each in zip(ways, found, strict=True)}


def _compared(outcomes: dict[str, Outcome]) -> str:
    """A table of mean gaps, with a paired test of each row against the first."""
    pairs = combinations([outcome.gaps.ravel() for outcome in outcomes.values()], 2)
    differences = [difference(later, earlier) for earlier, later in pairs]
    against = [["", "", ""]] + [
        [f"{mean:+.2f} ({low:+.2f} to {high:+.2f})", f"{effect:+.2f}", f"{p:.1g}"]
        for (_, (mean, low, high), effect, _), p in zip(
            differences, holm(np.array([each.p for each in differences])), strict=True
        )
    ]
    rows = [
        [label, *(f"{m:.2f}" for m in gaps.mean(axis=1)), f"{spent.mean() / 1_000:,.0f}k", *test]
        for (label, (gaps, spent)), test in zip(outcomes.items(), against, strict=False)
    ]
    header = ["mean gap, %", *INSTANCES, "evaluations", "minus the first row", "effect", "p"]
    return table(header, rows)


def exhaustive(_: Options, seconds: float = 0.5) -> str:
    """Compare the paper's method with exhaustive search, given the same time on one core."""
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
