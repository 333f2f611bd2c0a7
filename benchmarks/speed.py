"""The memetic method's speed, memory and promptness."""

import time

import numpy as np
import psutil

import qapviz
from benchmarks.tools import Options, table
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.dense.tabu import Tabu, begin_tabu, tabu_steps
from qapviz.search.memetic.dense.tenure import Tenures
from qapviz.search.memetic.dense.walk import Walk, place
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import generator

ROUNDS = 2  # for each seed. The teams take turns, because the machine's speed drifts.


def step_seconds(problem: qapviz.Problem) -> float:
    """The time of one tabu step, as the median of five stretches of a search."""
    data = ProblemData.of(problem.flow, problem.distance, None)
    terms = Landscape.of(data, LATEST.landscape).terms
    n = len(problem.flow)
    walk = Walk.on(terms)
    tabu = Tabu.on(terms)
    rng = generator(1, 0)
    walk.begin(terms, np.random.default_rng(1).permutation(n))
    place(terms, walk, 0, n)
    begin_tabu(terms, walk, tabu)

    steps = 10**9 // n**2
    tenures = Tenures.around(n // 3, LATEST.dense.tabu)
    times = []
    for _ in range(5):
        started = time.perf_counter()
        tabu_steps(rng, terms, walk, tabu, steps, tenures)
        times.append((time.perf_counter() - started) / steps)
    return float(np.median(times))


def scaling(_: Options) -> str:
    """How the time of a tabu step and a worker's memory grow with the problem."""
    rows = []
    first_per_cell = None
    for n in (100, 200, 500, 1_000):
        problem = qapviz.load(f"random-{n}")
        seconds = step_seconds(problem)
        per_cell = seconds / n**2
        if first_per_cell is None:
            first_per_cell = per_cell
        memory = _worker_megabytes(problem)
        rows.append(
            [
                f"{n:,}",
                f"{seconds * 1e6:.1f} µs",
                f"{per_cell / first_per_cell:.2f}",
                f"{memory:.0f} MB",
            ]
        )
    return table(["n", "step", "step / n², relative to n = 100", "a worker's peak memory"], rows)


def _worker_megabytes(problem: qapviz.Problem) -> float:
    """The largest resident size of any worker, sampled every millisecond from the start."""
    peak = 0
    qapviz.solve(problem, islands=1, max_iterations=0)
    workers = psutil.Process().children()
    with qapviz.start(problem, islands=1, time_limit=2) as run:
        while run.state != "finished":
            peak = max(peak, *(worker.memory_info().rss for worker in workers))
            time.sleep(0.001)
    return peak / 1e6


def islands(options: Options) -> str:
    """The speed of two islands against that of one.

    Two separate runs of one island never wait for each other, so they show what the machine allows.
    """
    teams = {"one island": [1], "two islands": [2], "two separate runs": [1, 1]}
    rows = []
    for name in ("tai100a", "sko100a"):
        _rate(name, [1, 1], seed=0, seconds=0.1)  # so that the workers are warm
        rounds = [
            [_rate(name, team, seed, options.seconds / 2) for team in teams.values()]
            for seed in options.seeds * ROUNDS
        ]
        one, two, separate = np.mean(rounds, axis=0)
        ratios = [each[1] / each[0] for each in rounds]
        spread = f"{two / one:.2f} ({min(ratios):.2f} to {max(ratios):.2f})"
        rows.append([name, *(f"{rate:,.0f}" for rate in (one, two, separate)), spread])
    return table(["iterations a second, all islands", *teams, "two islands / one"], rows)


def _rate(name: str, team: list[int], seed: int, seconds: float) -> float:
    """The total iterations a second of simultaneous runs. `team` has each run's islands."""
    runs = [qapviz.start(name, seed=seed, islands=size, time_limit=seconds) for size in team]
    results = [run.result() for run in runs]
    return sum(each.settings["islands"] * each.iterations / each.runtime for each in results)


def response(_: Options) -> str:
    """How far a run overshoots its time limit, and how long Pause and Stop take."""
    rows = []
    for n in (100, 1_000, 2_000):
        problem = qapviz.load(f"random-{n}")
        qapviz.solve(problem, max_iterations=0)  # so that the workers are warm
        started = time.perf_counter()
        qapviz.solve(problem, time_limit=1)
        times = [time.perf_counter() - started - 1]
        with qapviz.start(problem) as run:
            run.result(wait=False)
            for command in (run.pause, run.stop):
                time.sleep(1)
                started = time.perf_counter()
                command()
                times.append(time.perf_counter() - started)
                run.resume()
        rows.append([f"{n:,}", *(f"{seconds:.2f} s" for seconds in times)])
    return table(["n", "beyond a time limit of 1 s", "Pause", "Stop"], rows)
