"""Compares the speed of this qapviz with that of another checkout.

The two versions take turns, and each runs in new processes.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.tools import Options, table

# A process's first solve compiles the search and starts the workers. A second process finds the
# compiled code in the cache, so the difference between their times is the time for compiling.
FIRST_SOLVE = """
started = time.perf_counter()
qapviz.solve("hospital", method={!r}, max_iterations=5)
print(time.perf_counter() - started)
"""
SPEEDS = """
def rate(name, count, **settings):
    run = qapviz.solve(name, method="paper", seed=1, patience=10**9, **settings)
    done = {"evaluations": run.history.evaluations.max(), "iterations": run.iterations}[count]
    return done / run.runtime, [run.cost, run.assignment.tolist()]

def small(seed):
    started = time.perf_counter()
    qapviz.solve(qapviz.Problem(*np.random.default_rng(seed).integers(0, 100, (2, 10, 10))))
    return 1_000 * (time.perf_counter() - started)

print(json.dumps({
    "evaluations a second, nug30": rate("nug30", "evaluations", islands=1, max_iterations=400_000),
    "evaluations a second, tai100a":
        rate("tai100a", "evaluations", islands=1, max_iterations=70_000),
    "iterations a second at P = 1, nug30":
        rate("nug30", "iterations", islands=2, pollination_interval=1, max_iterations=10_000),
    "ms for a warm solve of 10 x 10": (np.median([small(seed) for seed in range(9)]), None),
}))
"""


def compare(options: Options) -> str:
    """The median of each figure for both versions. Fails if their layouts differ."""
    if options.earlier is None:
        return "Give a checkout of an earlier qapviz as --earlier.\n"
    figures: dict[str, list[float]] = {}
    for _ in options.seeds:
        now, then = (_measured(each) for each in (Path(__file__).parents[1], options.earlier))
        for name in now:
            if now[name][1] != then[name][1]:
                raise AssertionError(f"The runs differ in: {name}")
            figures.setdefault(name, []).extend([now[name][0], then[name][0]])
    medians = {name: np.median(np.reshape(each, (-1, 2)), axis=0) for name, each in figures.items()}
    rows = [
        [name, *(f"{each:,.{int(each < 100)}f}" for each in (now, then)), f"{now / then:.2f}"]
        for name, (now, then) in medians.items()
    ]
    return table(["", "this qapviz", "the earlier one", "ratio"], rows)


def _measured(checkout: Path) -> dict[str, tuple[float, object]]:
    """Measure one checkout. Each figure comes with a result that both versions must agree on."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(checkout.resolve()), "NUMBA_CACHE_DIR": cache}

        def run(code: str) -> bytes:
            words = [sys.executable, "-c", f"import json, time, numpy as np, qapviz\n{code}"]
            return subprocess.check_output(words, cwd=cache, env=environment)

        compiling = {}
        for method in ("memetic", "paper"):
            for folder in Path(cache).iterdir():
                shutil.rmtree(folder)
            cold, warm = (float(run(FIRST_SOLVE.format(method))) for _ in range(2))
            compiling[f"seconds of compiling, {method}"] = cold - warm, None
        return json.loads(run(SPEEDS)) | compiling
