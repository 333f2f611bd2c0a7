"""Plain references and problem makers that the tests share."""

import re
import threading
import time
from contextlib import suppress
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from hypothesis import strategies as st

from qapviz import Problem, start
from qapviz.api.result import record_of
from qapviz.model.island_state import EvolveRequest
from qapviz.search.problem_data import ProblemData

STORED = Path(__file__).parent / "io" / "stored"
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


def planning_case(seed):
    """The keywords of a small problem and of its run, with any mix of constraints."""
    rng = np.random.default_rng(seed)
    m, n = int(rng.integers(1, 7)), int(rng.integers(1, 5))

    def sometimes():
        return rng.random() < 0.4

    def matrix(rows, columns):
        values = rng.integers(-9 * sometimes(), 10, (rows, columns))
        return values + values.T if rows == columns and sometimes() else values

    today, given, run = rng.integers(n, size=m), {}, {}
    sizes = np.ones(m, int) if sometimes() else rng.integers(0, 5, m) / rng.choice([1, 2])
    if sometimes():
        n = max(m, n)
        today = rng.permutation(n)[:m]
    else:
        spare = rng.integers(-int(sometimes()), 3, n)
        given = {"sizes": sizes, "capacities": (np.bincount(today, sizes, n) + spare).clip(0)}
    given |= {"flow": matrix(m, m) * (0.37 if sometimes() else 1), "distance": matrix(n, n)}
    given |= {"site_cost": 5 * matrix(m, n) if sometimes() else None, "maximize": sometimes()}
    if sometimes():
        given["allowed"] = (rng.random((m, n)) < 0.6) | (today[:, None] == np.arange(n))
    if sometimes():
        given["fixed"] = {0: int(today[0])}
    if rng.random() < 0.6 and tuple(today) in feasible_layouts(given):
        run = {"initial": today, "max_moves": int(rng.integers(m + 1))}
    return given, run


def case_with_rules(seed):
    """A `planning_case` with any mix of rules too. Today's layout may break them."""
    given, run = planning_case(seed)
    rng = np.random.default_rng([seed, 1])
    m, n = len(given["flow"]), len(given["distance"])
    distances = np.abs(given["distance"]).ravel()

    def some_plants(size):
        return rng.permutation(m)[:size].tolist()

    def pairs(with_distance):
        lengths = [[rng.choice(distances).item()] if has else [] for has in with_distance]
        return [(*some_plants(2), *length) for length in lengths]

    if m > 1 and rng.random() < (0.5 if "sizes" in given else 0.05):
        given["together"] = [some_plants(rng.integers(2, 4)) for _ in range(rng.integers(1, 3))]
    if m > 1 and rng.random() < 0.6:
        given["apart"] = pairs(rng.random(rng.integers(1, 4)) < 0.4)
    if m > 1 and rng.random() < 0.4:
        given["near"] = pairs([True] * rng.integers(1, 3))
    if rng.random() < 0.4:
        given["min_load"] = rng.integers(0, 7 if "sizes" in given else 4, n) / 2
    if "capacities" in given and rng.random() < 0.6:
        given["capacities"] = given["capacities"] + 2
    return given, run


def keeps_rules(given, sites):
    """The definition of the rules."""
    distance = given["distance"]
    for group in given.get("together", ()):
        if len({sites[plant] for plant in group}) > 1:
            return False
    for one, other, *least in given.get("apart", ()):
        a, b = sites[one], sites[other]
        if min(distance[a, b], distance[b, a]) < least[0] if least else a == b:
            return False
    for one, other, most in given.get("near", ()):
        if max(distance[sites[one], sites[other]], distance[sites[other], sites[one]]) > most:
            return False
    loads = np.bincount(sites, given.get("sizes"), len(distance))
    return bool((loads >= given.get("min_load", 0))[list(sites)].all())


def feasible_layouts(given, initial=None, max_moves=None):
    (m, n), found = (len(given["flow"]), len(given["distance"])), []
    allowed = given.get("allowed", np.ones((m, n), bool))
    for sites in product(*(np.flatnonzero(row).tolist() for row in allowed)):
        fits = (np.bincount(sites, given.get("sizes"), n) <= given.get("capacities", 1)).all()
        near = max_moves is None or (initial != sites).sum() <= max_moves
        pinned = all(sites[p] == s for p, s in given.get("fixed", {}).items())
        if fits and near and pinned and keeps_rules(given, sites):
            found.append(sites)
    return found


def data_of(problem):
    return ProblemData.of(problem.flow, problem.distance, problem.site_cost)


def advance(island, until, mutation_rate):
    """What an island observes in a batch, in a form that can be compared."""
    news = island.evolve(EvolveRequest(until, mutation_rate))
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


def assert_same_run(first, second, stop_reasons=True, dyes=True, album=True):
    """Two results agree in all but the clock and the workers that they lost."""
    assert first.assignment.tolist() == second.assignment.tolist()
    assert first.iterations == second.iterations
    assert not stop_reasons or first.stop_reason == second.stop_reason
    for one, other in zip(_timeless(first), _timeless(second), strict=True):
        pd.testing.assert_frame_equal(one, other)
    ancestries = (record_of(each).history.samples["ancestry"].tolist() for each in (first, second))
    assert not dyes or next(ancestries) == next(ancestries)
    if album:
        assert_same_album(first, second)
    assert record_of(first).good_layouts.tolist() == record_of(second).good_layouts.tolist()


def assert_same_album(first, second):
    np.testing.assert_equal(*(record_of(each).history.album for each in (first, second)))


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
