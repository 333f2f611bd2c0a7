"""The solvers that a user could pick instead. Each runs for a time, and returns its trail.

A trail is a list of (seconds, permutation), one entry for each result along the way.
"""

import math
import re
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from scipy.optimize import quadratic_assignment

from qapviz import Problem

Trail: TypeAlias = list[tuple[float, list[int]]]
Peer: TypeAlias = Callable[[Problem, float, int], Trail]


def scipy_faq(problem: Problem, seconds: float, seed: int) -> Trail:
    """Random restarts until the time is up. The one under way then may finish."""
    return list(_restarts(problem, seconds, seed, "faq", P0="randomized"))


def scipy_2opt(problem: Problem, seconds: float, seed: int) -> Trail:
    """Random restarts. One can take minutes, so an alarm ends the last where it has got to."""
    trail = []

    def alarm(_signal: int, frame: Any) -> None:
        while frame and "perm" not in frame.f_locals:
            frame = frame.f_back
        if frame:
            trail.append((seconds, frame.f_locals["perm"].tolist()))
        raise TimeoutError

    signal.signal(signal.SIGALRM, alarm)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    with suppress(TimeoutError):
        trail.extend(_restarts(problem, math.inf, seed, "2opt"))
    return trail


def _restarts(
    problem: Problem, seconds: float, seed: int, method: str, **options: Any
) -> Iterator[tuple[float, list[int]]]:
    options["rng"] = np.random.default_rng(seed)
    flow, distance = problem.flow.astype(float), problem.distance.astype(float)
    started, best = time.perf_counter(), math.inf
    while time.perf_counter() - started < seconds:
        found = quadratic_assignment(flow, distance, method, options)
        if found.fun < best:
            best = found.fun
            yield time.perf_counter() - started, found.col_ind.tolist()


class _PymooQap(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        n = len(problem.flow)
        super().__init__(n_var=n, n_obj=1, xl=0, xu=n - 1, vtype=int)
        self.flow, self.distance = problem.flow, problem.distance

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.einsum("ij,kij->k", self.flow, self.distance[x[:, :, None], x[:, None, :]])


def pymoo_run(problem: Problem, seconds: float, seed: int, **own: Any) -> tuple[Trail, float]:
    """The permutation GA of pymoo's manual, and its evaluations a second."""
    options = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    options |= {"eliminate_duplicates": True} | own
    algorithm = GA(pop_size=100, sampling=PermutationRandomSampling(), **options)
    algorithm.setup(_PymooQap(problem), seed=seed, termination=("n_gen", 10**9))
    started, trail = time.perf_counter(), []
    while time.perf_counter() - started < seconds:
        algorithm.next()
        trail.append((time.perf_counter() - started, algorithm.opt[0].X.tolist()))
    return trail, algorithm.evaluator.n_eval / trail[-1][0]


def pymoo_ga(problem: Problem, seconds: float, seed: int) -> Trail:
    return pymoo_run(problem, seconds, seed)[0]


def rots_output(binary: Path, problem: Problem, seconds: float | None, *options: object) -> str:
    """What rots-qap prints. It has no time limit, but on Ctrl-C it prints its best and ends."""
    with tempfile.TemporaryDirectory() as folder:
        path, log = Path(folder, "problem.dat"), Path(folder, "log")
        matrices = np.vstack([problem.flow, problem.distance])
        np.savetxt(path, matrices, "%d", header=str(len(problem.flow)), comments="")
        with log.open("w") as out:
            process = subprocess.Popen([binary, path, *map(str, options)], stdout=out)
            try:
                process.wait(seconds)
            except subprocess.TimeoutExpired:
                process.send_signal(signal.SIGINT)
                process.wait()
        return log.read_text()


def rots(binary: Path, problem: Problem, seconds: float, seed: int) -> Trail:
    printed = rots_output(binary, problem, seconds, "-s", seed, "-m", 2**31 - 1)
    sites = re.findall(r"solution:\n([\d ]+)", printed)[-1]
    return [(seconds, [int(site) for site in sites.split()])]


def peers(rots_binary: Path | None) -> dict[str, Peer]:
    found: dict[str, Peer] = {
        "SciPy FAQ": scipy_faq,
        "SciPy 2-opt": scipy_2opt,
        "pymoo GA": pymoo_ga,
    }
    return found | ({"rots-qap": partial(rots, rots_binary)} if rots_binary else {})
