"""Peers: other solvers that a user could choose instead of qapviz.

A peer runs for a given time and returns a trail, which is a list of (seconds, permutation) with one
entry for each answer along the way.
"""

import math
import os
import shlex
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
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

GRACE = 0.3  # seconds beyond the time limit, for a program to read its file and print its answer


def scipy_faq(problem: Problem, seconds: float, seed: int) -> Trail:
    """Run SciPy's FAQ from random starts until the time is up. The last start may overrun."""
    options = {"rng": np.random.default_rng(seed), "P0": "randomized"}
    flow = problem.flow.astype(float)
    distance = problem.distance.astype(float)
    started = time.perf_counter()
    best = math.inf
    trail = []
    while time.perf_counter() - started < seconds:
        found = quadratic_assignment(flow, distance, "faq", options)
        if found.fun < best:
            best = found.fun
            trail.append((time.perf_counter() - started, found.col_ind.tolist()))
    return trail


def command(line: str, problem: Problem, seconds: float, seed: int) -> Trail:
    """Run an external solver, whose arguments are a QAPLIB file, a time limit and a seed.

    Each line of output that is a permutation is an answer, and may count from 0 or from 1. The
    program is killed if it overruns its time limit by more than `GRACE`.
    """
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.dat")
        size = len(problem.flow)
        trail = []
        matrices = np.vstack([problem.flow, problem.distance])
        np.savetxt(path, matrices, "%d", header=str(size), comments="")
        words = [*shlex.split(line), str(path), f"{seconds:g}", str(seed)]
        with subprocess.Popen(words, stdout=subprocess.PIPE, start_new_session=True) as process:
            started = time.perf_counter()
            (alarm := threading.Timer(seconds + GRACE, _kill, [process])).start()
            for printed in process.stdout or ():
                if sites := _permutation(printed, size):
                    trail.append((time.perf_counter() - started, sites))
            alarm.cancel()
        if process.returncode not in (0, -signal.SIGKILL):
            raise RuntimeError(f"{line} ended with the status {process.returncode}.")
        return trail


def _kill(process: "subprocess.Popen[bytes]") -> None:
    with suppress(ProcessLookupError):
        os.killpg(process.pid, signal.SIGKILL)


def _permutation(line: bytes, size: int) -> list[int] | None:
    """The permutation on a line of output, counted from 0, or None if the line is not one."""
    words = line.replace(b",", b" ").split()
    if len(words) != size or not all(map(bytes.isdigit, words)):
        return None
    sites = np.array(words).astype(int)
    sites -= sites.min() == 1
    return sites.tolist() if len(set(sites)) == size == sites.max() + 1 else None


class _PymooQap(PymooProblem):
    def __init__(self, problem: Problem) -> None:
        n = len(problem.flow)
        super().__init__(n_var=n, n_obj=1, xl=0, xu=n - 1, vtype=int)
        self.flow = problem.flow
        self.distance = problem.distance

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = np.einsum("ij,kij->k", self.flow, self.distance[x[:, :, None], x[:, None, :]])


def pymoo_rate(problem: Problem, seconds: float, seed: int, **own: Any) -> float:
    """The evaluations per second of the permutation GA from pymoo's manual.

    Keywords in `own` replace the arguments of that GA, such as its operators.
    """
    options = {"crossover": OrderCrossover(), "mutation": InversionMutation()}
    options |= {"eliminate_duplicates": True} | own
    algorithm = GA(pop_size=100, sampling=PermutationRandomSampling(), **options)
    algorithm.setup(_PymooQap(problem), seed=seed, termination=("n_gen", 10**9))
    started = time.perf_counter()
    while (elapsed := time.perf_counter() - started) < seconds:
        algorithm.next()
    return algorithm.evaluator.n_eval / elapsed


def peers(commands: dict[str, str]) -> dict[str, Peer]:
    """All peers by name: the given commands, and SciPy's FAQ."""
    given = {name: partial(command, line) for name, line in commands.items()}
    return given | {"SciPy FAQ": scipy_faq}
