"""How good the memetic method's answers are, beside those of its peers."""

import json
import math
from pathlib import Path

import numpy as np
from loky import get_reusable_executor

import qapviz
from benchmarks.peers import Peer, peers
from benchmarks.tools import CORES, Options, gap, table, true_cost
from qapviz.io.download import local_instances

HARD_TEN = (
    "tai50a", "tai80a", "tai100a", "sko64", "sko100a",
    "wil100", "tho150", "tai80b", "tai100b", "tai150b",
)  # fmt: skip
GENERATED = ("planted-200", "grid-400", "random-400")
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

Curve = list[tuple[float, int]]  # (seconds, cost)
Curves = dict[str, dict[str, list[Curve]]]  # by instance and solver, one for each seed


def ours(problem: qapviz.Problem, seconds: float, seed: int) -> Curve:
    result = qapviz.solve(problem, seed=seed, time_limit=seconds)
    if result.cost != true_cost(problem, result.assignment.tolist()):
        raise AssertionError(f"{result} misstates its cost.")
    found = result.events.query("kind == 'improvement'")
    return list(zip(found.seconds.tolist(), found.cost.tolist(), strict=True))


def theirs(peer: Peer, problem: qapviz.Problem, seconds: float, seed: int) -> Curve:
    """The results of one copy on each core."""
    pool = get_reusable_executor(CORES, env=ONE_THREAD, timeout=600)
    copies = [pool.submit(peer, problem, seconds, seed * CORES + core) for core in range(CORES)]
    trails = [copy.result() for copy in copies]
    return [(at, true_cost(problem, sites)) for trail in trails for at, sites in trail]


def race(name: str, problems: dict[str, qapviz.Problem], options: Options) -> Curves:
    """Run every solver on every problem. Peers' curves are kept on disk until it is cleared."""
    path = options.out / f"{name}-peers.json"
    kept = json.loads(path.read_text()) if path.exists() else {}
    curves: Curves = {}
    for instance, problem in problems.items():
        curves[instance] = {"qapviz": [ours(problem, options.seconds, s) for s in options.seeds]}
        for solver, peer in peers(options.rots).items():
            keys = {f"{instance}/{solver}/{options.seconds}/{seed}": seed for seed in options.seeds}
            for key, seed in keys.items():
                if key not in kept:
                    kept[key] = theirs(peer, problem, options.seconds, seed)
                    path.write_text(json.dumps(kept))
            curves[instance][solver] = [kept[key] for key in keys]
    return curves


def best_by(curve: Curve, seconds: float = math.inf) -> float:
    return min((cost for at, cost in curve if at <= seconds), default=math.nan)


def gap_table(curves: Curves, references: dict[str, float]) -> str:
    """Mean gaps in percent, with each instance's least in bold."""
    gaps = {
        instance: [
            np.mean([gap(best_by(c), references[instance]) for c in runs]) for runs in by.values()
        ]
        for instance, by in curves.items()
    }
    gaps["mean"] = np.mean(list(gaps.values()), axis=0).tolist()
    rows = (
        [name, *(f"**{value:.3f}**" if value == min(row) else f"{value:.3f}" for value in row)]
        for name, row in gaps.items()
    )
    return table(["% above best known", *next(iter(curves.values()))], rows)


def hard_ten(options: Options) -> str:
    problems = {name: qapviz.load(name) for name in HARD_TEN}
    curves = race("hard-ten", problems, options)
    references = {name: problem.best_known for name, problem in problems.items()}
    plot(curves, references, options.seconds, options.out / "gap-against-time.png")
    return gap_table(curves, references)


def families(options: Options) -> str:
    """Against the cost that a file states or a generator proves, or else the best peer's."""
    problems = {
        str(Path(source).stem): qapviz.load(source) for source in [*options.files, *GENERATED]
    }
    stated = {path.stem: int(path.read_text().split()[2]) for path in options.files}
    curves = race("families", problems, options)

    def reference(name: str) -> float:
        peers = (runs for solver, runs in curves[name].items() if solver != "qapviz")
        best_peer = min(best_by(curve) for runs in peers for curve in runs)
        return stated.get(name) or problems[name].best_known or best_peer

    known = [name for name in problems if stated.get(name) or problems[name].best_known]
    groups = {"": known, "Above the best peer:": [name for name in problems if name not in known]}
    return "\n".join(
        f"{title}\n\n{gap_table({n: curves[n] for n in names}, {n: reference(n) for n in names})}"
        for title, names in groups.items()
    )


def qaplib(options: Options) -> str:
    times, misses = [], []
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
