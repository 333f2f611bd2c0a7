"""A small planning problem with names and today's layout, for the explorer's tests."""

import numpy as np
import pandas as pd

import qapviz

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


def clinic():
    flow = np.random.default_rng(1).integers(0, 9, (16, 16))
    points = np.array([divmod(index, 4) for index in range(16)])
    distance = abs(points[:, None] - points).sum(axis=2)
    tables = (pd.DataFrame(flow, PLANTS, PLANTS), pd.DataFrame(distance, SITES, SITES))
    return qapviz.Problem(*tables, name="clinic")


def layout_of(result):
    return dict(result.to_frame()[["plant", "site"]].values)
