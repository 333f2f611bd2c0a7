"""An invented dinner: who should sit at which table."""

from itertools import combinations

import numpy as np

from qapviz.examples.parts import described, distances
from qapviz.model import Instance
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns

# How much any two guests in each circle wish to sit together.
CIRCLES = {
    "Ada Ben Cleo Dev Edie": 8,
    "Finn Gita Hugo Ines": 8,
    "Jo Kai Lena Mo Nia Omar": 6,
    "Pia Quin Rosa Sam Tara": 6,
    "Uma Vic Wen Xavi": 5,
    "Yara Zed Alba Boris Cara Dan Eva": 4,
    "Fay Gus Hana": 5,
    "Ada Finn": 3,
    "Edie Jo Uma": 2,
    "Sam Fay": 4,
    "Gus Hugo": 3,
    "Boris Omar": -20,
    "Ben Vic": -20,
}
SEATS = (8, 6, 6, 6, 6, 6)


def seating() -> Instance:
    guests = tuple(sorted({guest for circle in CIRCLES for guest in circle.split()}))
    wishes = np.zeros((len(guests), len(guests)), np.int64)
    for circle, wish in CIRCLES.items():
        for one, other in combinations(map(guests.index, circle.split()), 2):
            wishes[one, other] += wish

    tables = tuple(f"Table {number + 1}" for number in range(len(SEATS)))
    points = np.array([(4 * (number % 3), -4 * (number // 3)) for number in range(len(SEATS))])
    apart = distances(points, order=2) + 10  # Even the next table is far from one's own.
    np.fill_diagonal(apart, 0)

    problem = Instance(
        LabelledMatrix("flow", wishes, guests, guests),
        LabelledMatrix("distance", apart, tables, tables),
        capacities=SEATS,
        name="seating",
        coordinates=points,
    )
    return described(
        problem,
        "Guests at tables; two pairs would rather sit far apart, which is no rule. Invented data.",
        Nouns("guest", "table"),
    )
