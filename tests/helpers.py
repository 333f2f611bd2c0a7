"""Plain references and problem makers that the tests share."""

import threading
import time
from itertools import permutations

import numpy as np
import pandas as pd
from hypothesis import strategies as st

from qapviz import Problem
from qapviz.search.form import Matrices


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


def form_of(problem):
    return Matrices.of(problem.flow, problem.distance, problem.site_cost).form()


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


def assert_same_course(first, second):
    """Two results agree in all but the clock."""
    assert first.assignment.tolist() == second.assignment.tolist()
    assert (first.iterations, first.stop_reason) == (second.iterations, second.stop_reason)
    for table in ("history", "events"):
        one, other = (getattr(each, table).drop(columns="seconds") for each in (first, second))
        pd.testing.assert_frame_equal(one, other)


def until(condition, seconds=120):
    """Wait until a condition holds, and return its value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "The condition never held."
        threading.Event().wait(0.005)
    return value
