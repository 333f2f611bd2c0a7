"""A seed gives the run that it gave when it was recorded, whatever has changed since.

These are short runs of both methods, with many settings. `test_long_runs.py` has long memetic runs.
"""

import json
from dataclasses import replace
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

from benchmarks.generators import clustered, hidden_geometry, tightly_constrained
from qapviz import Problem, Result, load, solve, sweep
from qapviz.api.result import record_of

RECORDED = Path(__file__).with_name("recorded_runs.json")


def drawn(m, n, scale=1, symmetric=False, share=None, **keywords):
    """A random problem of m plants and n sites. `share` is that of the allowed placements."""
    rng = np.random.RandomState(m * n)
    flow, distance = (rng.randint(-3, 10, (size, size)) for size in (m, n))
    if symmetric:
        flow, distance = flow + flow.T, distance + distance.T
    if share:
        keywords["allowed"] = (rng.rand(m, n) < share) | np.eye(m, n, dtype=bool)
    return Problem(flow * scale, distance, site_cost=rng.randint(0, 30, (m, n)), **keywords)


PROBLEMS = {
    "hospital": lambda: load("hospital"),
    "spare sites": lambda: load("factories"),
    "constraints and today's layout": lambda: load("workshop"),
    "sparse": lambda: load("planted-36"),
    "unstructured": lambda: load("random-33"),
    "large": lambda: load("grid-150"),
    "tiny": lambda: load("paper"),
    "asymmetric": lambda: drawn(14, 17),
    "64-bit": lambda: drawn(15, 15, 2**33, symmetric=True),
    "floats": lambda: drawn(13, 16, 0.25),
    "maximised": lambda: drawn(12, 12, maximize=True, fixed={0: 3, 5: 5}),
    "few sites allowed": lambda: drawn(20, 22, share=0.3),
}
OF_EDITION_2 = {
    "clustered": lambda: clustered(8, 5, 1),
    "large and sparse": lambda: hidden_geometry(500, 2, 1)[0],
    "tight": lambda: tightly_constrained(7, 0.2, 1)[0],
    "large and uniform": lambda: load("random-70"),
    "shared sites": lambda: load("floors"),
    **{name: PROBLEMS[name] for name in ("hospital", "unstructured", "sparse", "large")},
}
BOTH = [
    {"islands": 1},
    {"topology": "ring", "islands": 3, "pollination_interval": 11},
    {"topology": "random", "islands": 3, "pollination_interval": 1, "max_iterations": 60},
    {"seeding": "biased", "mutation_rate": 1, "population_size": 7},
    {"second_chance": False},
    {"patience": 0, "max_iterations": None},
    {"target": 60_000, "max_iterations": 3_000},
    {"initial": list(range(25))},
    {"learn_from": "an earlier run"},
    {"schedule": {20: {"mutation_rate": 0}, 45: {"pollination_interval": 7}}},
]
VARIANTS = {
    "paper": [
        *BOTH,
        *({"crossover": kind} for kind in ("uniform", "cycle", "pmx")),
        {"duplicates": True, "tolerance": 0.2, "stall_limit": None},
        {"selection_bias": 2, "elite_spread": 3, "mutation_swaps": 4},
    ],
    "memetic": [*BOTH, {"horizon": 10}, {"horizon": 0.002}],
}
USUAL = {
    "paper": {"max_iterations": 1_200, "stall_limit": 150},
    "memetic": {"max_iterations": 110, "horizon": 0.04, "edition": 1},
}
CASES = []
for method, variants in VARIANTS.items():
    CASES += [(method, name, {}) for name in PROBLEMS]
    CASES += [(method, "hospital", settings) for settings in variants]
CASES += [("memetic", name, {"edition": 2, "horizon": 0.15}) for name in OF_EDITION_2]


def digest(*tables):
    """A hash of the tables, without their columns of times."""
    timeless = (
        t.drop(columns=["seconds", "runtime", "time_to_best"], errors="ignore") for t in tables
    )
    return sha256(
        "".join(table.to_csv(lineterminator="\n") for table in timeless).encode()
    ).hexdigest()[:16]


def as_found(result):
    """The result with the layout that the search found, before it is rearranged for fewer moves."""
    record = record_of(result)
    layouts = record.history.layouts
    if len(record.moved) == 0:
        return result
    found = Result(replace(record, assignment=layouts[max(layouts)]))
    assert found.cost == pytest.approx(result.cost)
    assert len(record_of(found).moved) >= len(record.moved)
    return found


def run(method, name, settings):
    common = {"method": method, "seed": 7, "islands": 2, "time_limit": None}
    settings = common | {"pollination_interval": 25} | USUAL[method] | settings
    if "learn_from" in settings:
        settings["learn_from"] = solve(name, method="paper", seed=1, islands=2, max_iterations=200)
    result = solve((PROBLEMS | OF_EDITION_2)[name](), **settings)
    events = result.events[["kind", "island", "iteration", "cost", "gained", "givers", "value"]]
    return [
        result.cost,
        result.iterations,
        result.stop_reason,
        digest(result.history, events, as_found(result).to_frame()),
    ]


def swept(method):
    budget = {"paper": 9_000, "memetic": 4_000_000}[method]
    grid = {"islands": [1, 3], "pollination_interval": [0, 9]}
    settings = {"paper": {"stall_limit": 60}, "memetic": {"horizon": 0.02, "edition": 1}}[method]
    table = sweep(
        ["keyboard", "workshop"], grid, seeds=2, max_evaluations=budget, method=method, **settings
    ).table
    return digest(
        table[["problem", *grid, "seed", "cost", "iterations", "evaluations", "stop_reason"]]
    )


@pytest.mark.parametrize("case", CASES, ids=str)
def test_a_run_is_the_recorded_one(case):
    assert run(*case) == json.loads(RECORDED.read_text())[str(case)]


@pytest.mark.parametrize("method", VARIANTS)
def test_a_sweep_is_the_recorded_one(method):
    assert swept(method) == json.loads(RECORDED.read_text())[f"sweep, {method}"]
