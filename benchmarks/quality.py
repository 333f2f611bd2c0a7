"""How good the memetic method's answers are, compared with those of other solvers."""

import math
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from loky import get_reusable_executor

import qapviz
from benchmarks.generators import hidden_geometry, tightly_constrained
from benchmarks.peers import Peer, peers
from benchmarks.tools import CORES, Options, gap, stated_cost, table, true_cost
from qapviz.io.download import local_instances

HARD_TEN = (
    "tai50a", "tai80a", "tai100a", "sko64", "sko100a",
    "wil100", "tho150", "tai80b", "tai100b", "tai150b",
)  # fmt: skip
GENERATED = ("planted-200", "grid-400", "random-400")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Curve = list[tuple[float, int]]  # (seconds, cost)
Curves = dict[str, dict[str, list[Curve]]]  # by instance and solver, one for each seed


def ours(problem: qapviz.Problem, seconds: float, seed: int, **settings: Any) -> Curve:
    """Run qapviz, verify the cost of its result, and return its improvements."""
    result = qapviz.solve(problem, seed=seed, time_limit=seconds, **settings)
    if result.cost != true_cost(problem, result.assignment.tolist()):
        raise AssertionError(f"{result} misstates its cost.")
    found = result.events.query("kind == 'improvement'")
    return list(zip(found.seconds.tolist(), found.cost.tolist(), strict=True))


def theirs(peer: Peer, problem: qapviz.Problem, seconds: float, seed: int) -> Curve:
    """Run one copy of a peer on each core, and return the answers of all copies."""
    pool = get_reusable_executor(CORES, env=ONE_THREAD, timeout=600)
    copies = [pool.submit(peer, problem, seconds, seed * CORES + core) for core in range(CORES)]
    trails = [copy.result() for copy in copies]
    return [(at, true_cost(problem, sites)) for trail in trails for at, sites in trail]


def solvers(options: Options) -> dict[str, Callable[..., Curve]]:
    return {"qapviz": ours} | {n: partial(theirs, p) for n, p in peers(options.peers).items()}


def race(problems: dict[str, qapviz.Problem], options: Options) -> Curves:
    """Run every solver on every problem, in turns. To save time, peers get only the first seed."""
    return {
        instance: {
            name: [
                solver(problem, options.seconds, seed)
                for seed in options.seeds[: None if solver is ours else 1]
            ]
            for name, solver in solvers(options).items()
        }
        for instance, problem in problems.items()
    }


def best_by(curve: Curve, seconds: float = math.inf) -> float:
    """The lowest cost found within this time, or NaN if there was no answer yet."""
    return min((cost for at, cost in curve if at <= seconds), default=math.nan)


def gap_table(curves: Curves, references: dict[str, float], above: str = "best known") -> str:
    """A table of mean gaps in percent. The lowest gap of each instance is bold."""
    gaps = {
        instance: [
            np.mean([gap(best_by(c), references[instance]) for c in runs]) for runs in by.values()
        ]
        for instance, by in curves.items()
    }
    gaps["mean"] = np.mean(list(gaps.values()), axis=0).tolist()
    rows = ([name, *(_cell(value, np.nanmin(row)) for value in row)] for name, row in gaps.items())
    return table([f"% above {above}", *next(iter(curves.values()))], rows)


def _cell(value: float, least: float) -> str:
    return "none" if math.isnan(value) else f"**{value:.3f}**" if value == least else f"{value:.3f}"


def hard_ten(options: Options) -> str:
    """Compare the solvers on ten hard QAPLIB instances, and plot their gaps against time."""
    problems = {name: qapviz.load(name) for name in HARD_TEN}
    curves = race(problems, options)
    references = {name: problem.best_known for name, problem in problems.items()}
    plot(curves, references, options.seconds, options.out / "gap-against-time.png")
    return gap_table(curves, references)


def families(options: Options) -> str:
    """Compare the solvers on generated problems, and on any files that are given.

    Gaps are measured from the cost that a file states or that a generator proves optimal. If there
    is no such cost, they are measured from the best result of any peer.
    """
    problems = {
        str(Path(source).stem): qapviz.load(source) for source in [*options.files, *GENERATED]
    }
    stated = {path.stem: stated_cost(path) for path in options.files}
    curves = race(problems, options)

    def reference(name: str) -> float:
        peers = (runs for solver, runs in curves[name].items() if solver != "qapviz")
        best_peer = float(np.nanmin([best_by(curve) for runs in peers for curve in runs]))
        return stated.get(name) or problems[name].best_known or best_peer

    known = [name for name in problems if stated.get(name) or problems[name].best_known]
    groups = {"": known, "Above the best peer:": [name for name in problems if name not in known]}
    return "\n".join(
        f"{title}\n\n{gap_table({n: curves[n] for n in names}, {n: reference(n) for n in names})}"
        for title, names in groups.items()
    )


def clustered(options: Options) -> str:
    """Compare the solvers on Taillard's clustered instances, which are given as files."""
    problems = {path.stem: qapviz.load(path) for path in options.files}
    if not problems:
        return "Give Taillard's clustered instances as --files.\n"
    curves = race(problems, options)
    return gap_table(curves, {path.stem: stated_cost(path) for path in options.files})


def geometry(options: Options) -> str:
    """Compare the solvers on large sparse problems.

    Gaps are measured from the result of a qapviz run that starts from the hidden layout.
    """
    curves = {}
    references = {}
    for size, dimensions in product((1_000, 2_000), (2, 3)):
        name = f"n = {size:,} in {dimensions} dimensions"
        problem, hidden = hidden_geometry(size, dimensions, options.seeds[0])
        references[name] = best_by(ours(problem, options.seconds, 0, initial=hidden))
        curves |= race({name: problem}, options)
    return gap_table(curves, references, "a run from the hidden layout")


def tight(options: Options, runs: int = 6) -> str:
    """Count how often each solver finds a planted layout, with a new problem for each run.

    qapviz also runs with only 10% of the sites allowed. The peers do not support constraints.
    """
    rows = []
    for share, (name, solver) in [(0.1, ("qapviz", ours)), *product([1], solvers(options).items())]:
        gaps = []
        for seed in range(options.seeds[0], options.seeds[0] + runs):
            problem, hidden = tightly_constrained(10, share, seed)
            target = {"target": problem.cost(hidden)} if solver is ours else {}
            cost = best_by(solver(problem, options.seconds, seed, **target))
            gaps.append(gap(cost, problem.cost(hidden)))
        solved = sum(each <= 0 for each in gaps)
        rows.append([name, f"{share:.0%}", f"{solved} of {runs}", f"{np.mean(gaps):.1f}%"])
    return table(["solver", "sites allowed", "solved", "mean gap"], rows)


def minute(options: Options) -> str:
    """The gaps that qapviz reaches in a minute on three hard instances, and when."""
    rows = []
    for name in ("tai40a", "tai50a", "tho150"):
        problem = qapviz.load(name)
        ends = (ours(problem, 60, seed, target=problem.best_known)[-1] for seed in options.seeds)
        rows.append([name, *(f"{gap(c, problem.best_known):.3f}% at {t:.0f} s" for t, c in ends)])
    return table(["gap in a minute", *(f"seed {seed}" for seed in options.seeds)], rows)


def qaplib(options: Options) -> str:
    """Count the QAPLIB instances on which qapviz reaches the best known cost."""
    times = []
    misses = []
    for name in local_instances():
        problem = qapviz.load(name)
        limits = {"time_limit": options.seconds, "target": problem.best_known}
        result = qapviz.solve(problem, seed=options.seeds[0], **limits)
        cost = true_cost(problem, result.assignment.tolist())
        if cost <= problem.best_known:
            times.append(result.time_to_best)
        else:
            misses.append(f"{name} {gap(cost, problem.best_known):.3f}%")
    return (
        f"{len(times)} of {len(times) + len(misses)} reach the best known cost, "
        f"{sum(time < 1 for time in times)} of them within a second. "
        f"The misses: {', '.join(misses)}.\n"
    )


def plot(curves: Curves, references: dict[str, float], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    times = np.geomspace(0.05, seconds, 80)
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    colours = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00")
    for solver, colour in zip(next(iter(curves.values())), colours, strict=False):
        runs = [(curve, references[name]) for name in curves for curve in curves[name][solver]]
        gaps = [
            np.mean([gap(best_by(curve, at), best) for curve, best in runs])
            for at in [*times[:-1], math.inf]
        ]
        axes.plot(times, gaps, color=colour, label=solver, marker="o", markevery=[-1])
    axes.set(xscale="log", yscale="log", xlabel="Seconds", ylabel="Mean % above best known")
    axes.set_title("The hard ten. A line begins once every run has an answer.", fontsize=10)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    figure.savefig(path, dpi=110)
