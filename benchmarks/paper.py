"""The paper's method: how close it comes, and how fast it evaluates."""

import inspect
import time
from collections.abc import Callable
from types import ModuleType
from unittest.mock import patch

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation

import qapviz
from benchmarks.peers import pymoo_rate
from benchmarks.tools import Options, gap, table, true_cost
from qapviz.api.problem import instance_of
from qapviz.islands.reducing import reduced
from qapviz.model import RunSpec, Settings
from qapviz.model.island_state import EvolveRequest
from qapviz.search.compiling.jit import kernel
from qapviz.search.ga import algorithm, iteration
from qapviz.search.island import Island
from qapviz.search.problem_data import ProblemData
from tests.operators import one_point, reversal


def gaps(_: Options) -> str:
    """The costs that ten seeds reach in 20,000 iterations, compared with the optimum."""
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
    """Evaluations a second of one island, and of pymoo's genetic algorithm."""
    problem = qapviz.load("nug30")
    run = qapviz.solve(problem, method="paper", seed=1, islands=1, time_limit=5, patience=10**9)
    ours = _rate(run)
    theirs = pymoo_rate(problem, 5, seed=1)
    row = ["nug30", f"{ours:,.0f}", f"{theirs:,.0f}", f"{ours / theirs:.0f}"]
    return table(["evaluations a second", "qapviz, one island", "pymoo", "ratio"], [row])


def _rate(run: qapviz.Result) -> float:
    """Evaluations a second, for a run with one island."""
    return run.history.evaluations.max() / run.runtime


class _Crossover(Crossover):
    """`one_point` as a pymoo operator, with two children for each pair of parents."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=1)
        self._rng = rng

    def _do(self, _: object, parents: np.ndarray, **__: object) -> np.ndarray:
        first, second = parents
        return np.array([self._children(first, second), self._children(second, first)])

    def _children(self, keepers: np.ndarray, donors: np.ndarray) -> list[np.ndarray]:
        return [one_point(a, b, self._rng) for a, b in zip(keepers, donors, strict=True)]


class _Mutation(Mutation):
    """`reversal` as a pymoo operator, at an island's rate of 0.3 mutants for six children."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__()
        self._rng = rng

    def _do(self, _: object, children: np.ndarray, **__: object) -> np.ndarray:
        mutants = children.copy()
        for row in np.flatnonzero(self._rng.random(len(children)) < 0.05):
            mutants[row] = reversal(mutants[row], self._rng)
        return mutants


def own_operators(_: Options) -> str:
    """Evaluations a second with the same two Python operators, in qapviz and pymoo by turns."""
    problem = qapviz.load("nug30")
    rng = np.random.default_rng(1)
    settings = {"method": "paper", "crossover": one_point, "mutation": reversal, "patience": 10**9}
    operators = {"crossover": _Crossover(rng), "mutation": _Mutation(rng)}

    rounds = []
    for seed in range(3):
        run = qapviz.solve(problem, seed=seed, islands=1, time_limit=3, **settings)
        refusing = pymoo_rate(problem, 3, seed, **operators, eliminate_duplicates=True)
        allowing = pymoo_rate(problem, 3, seed, **operators, eliminate_duplicates=False)
        rounds.append([_rate(run), refusing, allowing])
    ours, refusing, allowing = np.mean(rounds, axis=0)

    theirs = {"refuses duplicates, as qapviz does": refusing, "allows them": allowing}
    rows = [
        [name, f"{ours:,.0f}", f"{rate:,.0f}", f"{ours / rate:.1f}"]
        for name, rate in theirs.items()
    ]
    return table(["evaluations a second, if pymoo", "qapviz, one island", "pymoo", "ratio"], rows)


@kernel
def _nothing(*_: object) -> None:
    pass


def dye(_: Options) -> str:
    """What tracking the dyes costs.

    The compiled loop takes turns with a copy that tracks none. The result is the median ratio of
    their times.
    """
    undyed = ModuleType("undyed")
    exec(inspect.getsource(iteration), vars(undyed))
    dye_functions = ("keep_parents", "inherit", "enter", "mark_mutations")
    vars(undyed).update(dict.fromkeys(dye_functions, _nothing))
    rows = []
    for name in ("nug15", "nug30", "tai100a"):
        data = reduced(RunSpec(instance_of(qapviz.load(name)), Settings.of({}))).data
        ratios = [
            _seconds(data, iteration.evolve) / _seconds(data, undyed.evolve) for _ in range(150)
        ]
        rows.append([name, f"{np.median(ratios) - 1:.1%}"])
    return table(["", "the dyes add"], rows)


def _seconds(data: ProblemData, evolve: Callable[..., int]) -> float:
    """The time for 5,000 iterations with this compiled loop."""
    with patch.object(algorithm, "evolve", evolve):
        island = Island(0, data, Settings.of({"method": "paper", "seed": 1}))
    started = time.perf_counter()
    list(island.evolve(EvolveRequest(5_000, 0.3)))
    return time.perf_counter() - started
