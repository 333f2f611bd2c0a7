"""The paper's method: how close it comes, and how fast it evaluates."""

import numpy as np

import qapviz
from benchmarks.peers import pymoo_run
from benchmarks.tools import Options, gap, table, true_cost


def gaps(_: Options) -> str:
    rows = []
    for name in ("nug15", "nug20", "nug30"):
        problem = qapviz.load(name)
        runs = [
            qapviz.solve(problem, method="paper", seed=s, max_iterations=20_000) for s in range(10)
        ]
        costs = [true_cost(problem, run.assignment.tolist()) for run in runs]
        rows.append(
            [
                name,
                f"{problem.best_known:,}",
                f"{min(costs):,}",
                f"{np.mean(costs):,.1f}",
                f"{gap(np.mean(costs), problem.best_known):.2f}%",
                f"{np.mean([run.time_to_best for run in runs]):.2f} s",
                f"{np.mean([run.runtime for run in runs]):.2f} s",
            ]
        )
    return table(
        ["instance", "optimum", "best", "mean", "mean gap", "time to best", "run time"], rows
    )


def speed(_: Options) -> str:
    problem = qapviz.load("nug30")
    run = qapviz.solve(problem, method="paper", seed=1, islands=1, time_limit=5, patience=10**9)
    ours = run.history.evaluations.max() / run.runtime
    theirs = pymoo_run(problem, 5, seed=1)[1]
    row = ["nug30", f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0f}"]
    return table(["evaluations a second", "qapviz, one island", "pymoo", "ratio"], [row])
