"""Seeded memetic runs that reach every strategy, space and operator of the released editions.

`recorded_long_runs.json` holds their outcomes, as release 2116958 gave them. To record a new case,
add it to `CASES`, and run this file with a checkout of the release that published its edition:

    PYTHONPATH=path/to/release python -P tests/long_runs.py

That adds the missing records, and never replaces one. So that it works with any release, this file
uses only the public interface of qapviz, and the generators of the benchmarks.
"""

import json
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np

import qapviz
from benchmarks.generators import clustered, crowded, hidden_geometry, tightly_constrained
from qapviz import Problem, load

RECORDED = Path(__file__).with_name("recorded_long_runs.json")


def restricted(problem, share):
    """The problem with about this share of the placements allowed."""
    size = len(problem.flow)
    allowed = np.random.RandomState(1).rand(size, size) < share
    return Problem(problem.flow, problem.distance, allowed=allowed | np.eye(size, dtype=bool))


def heavy_tailed(size):
    """A grid on which a few flows are thousands of times as large as most."""
    flow = 4 ** np.random.RandomState(1).geometric(0.35, (size, size)).clip(0, 8)
    return Problem(flow, load(f"grid-{size}").distance)


def rough(size):
    """A planted grid whose longer distances are noise."""
    grid = load(f"planted-{size}")
    noise = np.triu(np.random.RandomState(1).randint(2, 11, (size, size)), 1)
    return Problem(grid.flow, np.where(grid.distance == 1, 1, noise + noise.T))


def sparse_clusters():
    """Twelve groups of four plants, with no flows between the groups."""
    groups = np.arange(48) // 4
    flow = np.random.RandomState(1).randint(1, 50, (48, 48)) * (groups[:, None] == groups)
    return Problem(np.triu(flow, 1), hidden_geometry(48, 2, 1)[0].distance)


def noisy_clusters():
    """Clusters under so much noise that neither matrix looks like distances in space."""
    rng = np.random.RandomState(1)
    groups = np.arange(48) // 4
    together = groups[:, None] == groups
    flow, distance = rng.randint(0, 10, (2, 48, 48)) - 4
    return Problem(flow + 20 * together, distance - 20 * together)


def asymmetric_floats():
    rng = np.random.RandomState(1)
    flow = rng.randint(-3, 10, (26, 26)) / 4
    return Problem(flow, rng.randint(-3, 10, (29, 29)), site_cost=rng.randint(0, 30, (26, 29)))


PROBLEMS = {
    "clusters": lambda: clustered(12, 5, 1),
    "sparse clusters": sparse_clusters,
    "sparse clusters, restricted": lambda: restricted(sparse_clusters(), 0.5),
    "noisy clusters": noisy_clusters,
    "sparse map": lambda: hidden_geometry(29, 2, 1)[0],
    "sparse map, restricted": lambda: restricted(hidden_geometry(29, 2, 1)[0], 0.3),
    "tight": lambda: tightly_constrained(9, 0.15, 1)[0],
    "heavy-tailed": lambda: heavy_tailed(80),
    "small grid": lambda: load("grid-16"),
    "grid": lambda: load("grid-42"),
    "large grid": lambda: load("grid-400"),
    "small uniform": lambda: load("random-20"),
    "uniform": lambda: load("random-44"),
    "large uniform": lambda: load("random-160"),
    "rough": lambda: rough(64),
    "rough, restricted": lambda: restricted(rough(49), 0.4),
    "asymmetric floats": asymmetric_floats,
    "large and sparse": lambda: hidden_geometry(500, 2, 1)[0],
    "very large and sparse": lambda: hidden_geometry(900, 3, 1)[0],
    "crowded": lambda: crowded(60, 9, 0.97, 1),
    "small and crowded": lambda: crowded(14, 4, 0.9, 1),
}


class Case(NamedTuple):
    """A run on one island, with the default horizon of 10 s unless `settings` says otherwise."""

    edition: int
    problem: str
    iterations: int
    settings: dict = {}  # noqa: RUF012 - It is never changed.

    def __str__(self):
        changes = [f"{name} {value}" for name, value in self.settings.items() if name != "initial"]
        return ", ".join([f"edition {self.edition}", self.problem, *changes])

    @property
    def all_settings(self):
        usual = {"method": "memetic", "seed": 7, "islands": 1, "horizon": 10}
        limits = {"max_iterations": self.iterations, "time_limit": None, "patience": 10**6}
        return usual | limits | {"edition": self.edition} | self.settings


FEW_MOVES = {"initial": list(range(42)), "max_moves": 12}
CASES = [
    Case(1, "small grid", 1_000),
    Case(1, "grid", 2_500),
    Case(1, "heavy-tailed", 800),
    Case(1, "sparse map", 600),
    Case(1, "tight", 400),
    Case(1, "small uniform", 1_000),
    Case(1, "uniform", 2_000),
    Case(1, "rough", 1_000),
    Case(1, "large and sparse", 400),
    Case(1, "crowded", 600),
    Case(1, "grid", 400, FEW_MOVES),
    Case(2, "clusters", 1_500),
    Case(2, "sparse clusters", 400),
    Case(2, "sparse clusters, restricted", 400),
    Case(2, "noisy clusters", 1_000),
    Case(2, "sparse map", 600),
    Case(2, "sparse map, restricted", 600),
    Case(2, "tight", 600),
    Case(2, "heavy-tailed", 1_500),
    Case(2, "small grid", 1_000, {"seeding": "biased"}),
    Case(2, "grid", 2_500),
    Case(2, "grid", 1_300, {"horizon": 1}),  # It goes on beyond its horizon.
    Case(2, "large grid", 600),
    Case(2, "small uniform", 3_500),
    Case(2, "uniform", 2_500),
    Case(2, "large uniform", 800),
    Case(2, "rough", 1_000),
    Case(2, "rough, restricted", 800),
    Case(2, "asymmetric floats", 1_000),
    Case(2, "large and sparse", 3_000),
    Case(2, "large and sparse", 600, {"horizon": 0.6}),
    Case(2, "very large and sparse", 150, {"islands": 2}),
    Case(2, "crowded", 1_500),
    Case(2, "small and crowded", 800, {"seeding": "biased"}),
    Case(2, "grid", 800, FEW_MOVES),
]


def outcome(case):
    """The digest covers every sample and event of the run, and its best layout."""
    result = qapviz.solve(PROBLEMS[case.problem](), **case.all_settings)
    samples = result.history[["island", "iteration", "best", "worst", "evaluations", "diversity"]]
    events = result.events[["kind", "island", "iteration", "cost"]]
    text = "".join(table.to_csv(lineterminator="\n") for table in (samples, events))
    text += str(result.assignment.tolist())
    return {
        "cost": result.cost,
        "iterations": result.iterations,
        "epochs_ended": result.event_counts.get("second_chance", 0),
        "digest": sha256(text.encode()).hexdigest()[:16],
    }


def records():
    return json.loads(RECORDED.read_text())


def record_missing_cases():
    print(f"Recording with {qapviz.__file__}")
    known = records()
    for case in CASES:
        if str(case) not in known:
            known[str(case)] = outcome(case)
            print(case, known[str(case)])
    lines = [f"{json.dumps(name)}: {json.dumps(record)}" for name, record in known.items()]
    RECORDED.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record_missing_cases()
