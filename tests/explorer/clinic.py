"""Two small planning problems with names and today's layout, for the explorer's tests."""

import numpy as np
import pandas as pd

import qapviz
from qapviz.api.problem import instance_of, wrapped
from qapviz.model.nouns import Nouns

PLANTS = [f"Team {letter}" for letter in "ABCDEFGHIJKLMNOP"]
SITES = [f"Room {letter}" for letter in "abcdefghijklmnop"]
TODAY = dict(zip(PLANTS, SITES, strict=True))

FLOWS = "From\tTo\tTrips\n" + "".join(
    f"{plant}\t{PLANTS[(7 * index + 3) % 16]}\t{1 + index % 5}\n"
    for index, plant in enumerate(PLANTS)
)
POSITIONS = "Room\tx\ty\n" + "".join(
    f"{site}\t{index % 4}\t{index // 4}\n" for index, site in enumerate(SITES)
)


def clinic(**rules):
    flow = np.random.default_rng(1).integers(0, 9, (16, 16))
    points = np.array([divmod(index, 4) for index in range(16)])
    distance = abs(points[:, None] - points).sum(axis=2)
    tables = (pd.DataFrame(flow, PLANTS, PLANTS), pd.DataFrame(distance, SITES, SITES))
    return qapviz.Problem(*tables, name="clinic", **rules)


def layout_of(result):
    return dict(result.to_frame()[["plant", "site"]].values)


GUESTS = ["Ada", "Ben", "Cy", "Di", "Ed", "Flo", "Gus"]
TABLES = ["Oak", "Elm", "Ash"]
SEATING = dict(zip(GUESTS, ["Oak"] * 3 + ["Elm"] * 3 + ["Ash"], strict=True))


def dinner(**rules):
    """Seven guests at three tables of three seats. Each wishes to sit with the next."""
    wishes = pd.DataFrame(np.eye(7, k=1, dtype=int), GUESTS, GUESTS)
    distance = pd.DataFrame(1 - np.eye(3, dtype=int), TABLES, TABLES)
    problem = instance_of(qapviz.Problem(wishes, distance, capacities=3, name="dinner", **rules))
    today = problem.checked_layout(SEATING)
    return wrapped(problem.with_provenance(nouns=Nouns("guest", "table"), initial=today))
