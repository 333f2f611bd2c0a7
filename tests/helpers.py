"""Plain references and problem makers that the tests share."""

import re
import threading
import time
from contextlib import suppress
from itertools import permutations

import numpy as np
import pandas as pd
import psutil
from hypothesis import strategies as st

from qapviz import Problem, start
from qapviz.model.island_state import EvolveRequest
from qapviz.model.result import record_of
from qapviz.search.problem_data import ProblemData

ENDLESS = {"method": "paper", "seed": 1, "patience": 10**9, "time_limit": None}


def plain_cost(problem, sites):
    """The definition of the cost, in Python's own numbers."""
    flow, distance, sites = problem.flow.tolist(), problem.distance.tolist(), list(map(int, sites))
    total = sum(
        flow[i][j] * distance[a][b] for i, a in enumerate(sites) for j, b in enumerate(sites)
    )
    if problem.site_cost is not None:
        total += sum(problem.site_cost[i, a].item() for i, a in enumerate(sites))
    return total


def brute_force(problem):
    placements = permutations(range(len(problem.sites)), len(problem.plants))
    return min(plain_cost(problem, sites) for sites in placements)


def data_of(problem):
    return ProblemData.of(problem.flow, problem.distance, problem.site_cost)


def advance(island, until, mutation_rate):
    """What an island observes in a batch, in a form that can be compared."""
    news = island.evolve(EvolveRequest(until, mutation_rate, None))
    return [n._replace(genes=n.genes.tolist()) if hasattr(n, "genes") else n for n in news]


@st.composite
def problems(draw, most=9):
    """Of every kind: fewer plants, asymmetric, diagonals, negative, fractional, sparse, linear."""
    n = draw(st.integers(1, most))
    m = draw(st.sampled_from([n, draw(st.integers(1, n))]))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    scale = draw(st.sampled_from([1, 1, 0.37, 10**6]))

    def matrix(rows, columns):
        values = rng.integers(draw(st.sampled_from([0, -9])), 10, (rows, columns))
        values *= rng.random(values.shape) < draw(st.sampled_from([1, 1, 0.3]))
        if rows == columns and draw(st.booleans()):
            values += values.T
        return values * scale

    return Problem(
        matrix(m, m), matrix(n, n), site_cost=matrix(m, n) if draw(st.booleans()) else None
    )


def assert_same_run(first, second, stop_reasons=True, dyes=True):
    """Two results agree in all but the clock and the workers that they lost."""
    assert first.assignment.tolist() == second.assignment.tolist()
    assert first.iterations == second.iterations
    assert not stop_reasons or first.stop_reason == second.stop_reason
    for one, other in zip(_timeless(first), _timeless(second), strict=True):
        pd.testing.assert_frame_equal(one, other)
    ancestries = (record_of(each).history.samples["ancestry"].tolist() for each in (first, second))
    assert not dyes or next(ancestries) == next(ancestries)
    assert record_of(first).good_layouts.tolist() == record_of(second).good_layouts.tolist()


def _timeless(result):
    events = result.events.query("kind != 'island_lost'").reset_index(drop=True)
    tables = (result.history, events, pd.DataFrame(record_of(result).history.gains))
    return [table.drop(columns="seconds") for table in tables]


def pids(run):
    """The process of each island, from the islands' own log lines."""

    def found():
        lines = "\n".join(record.getMessage() for record in run._host.log.records())
        return dict(re.findall(r"Island (\d+) began in process (\d+)", lines))

    islands = run.result(wait=False).settings["islands"]
    until(lambda: len(found()) == islands)
    return [int(pid) for _, pid in sorted(found().items())]


def until(condition, seconds=120):
    """Wait until a condition holds, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "The condition never held."
        threading.Event().wait(0.005)
    return value


def killed_at(moments, problem, **settings):
    """A run in which one island's process is killed soon after each of these iterations."""
    with start(problem, pace=1, **settings) as run:
        run.pause()
        for turn, moment in enumerate(moments):
            run.step(max(1, moment - run.result().iterations))
            victim = pids(run)[turn % settings["islands"]]
            losses = run.result().event_counts.get("island_lost", 0)
            run._host.pause(steps=50)
            psutil.Process(victim).kill()
            run.step()
            run.step()
            until(lambda known=losses: run.result().event_counts.get("island_lost", 0) > known)
            until(lambda dead=victim: dead not in pids(run))
        run.update(pace=None)
        run.resume()
        return run.result()


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False
