"""An invented office: teams of different sizes on five floors, and where they are today."""

import numpy as np

from qapviz.examples.parts import described, flows_along, parse_routes
from qapviz.model import Instance
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns

# Each team's number of people, and its floor today.
TEAMS = {
    "Reception": (6, 0), "Support": (28, 3), "Sales": (24, 1), "Marketing": (14, 4),
    "Design": (12, 0), "Web": (18, 2), "Mobile": (16, 4), "Platform": (22, 0),
    "Data": (13, 1), "Testing": (11, 3), "Security": (7, 4), "Finance": (12, 2),
    "Legal": (6, 0), "People": (9, 3), "Board": (5, 1), "Research": (15, 2),
    "Training": (8, 4), "Purchasing": (7, 1),
}  # fmt: skip
DESKS = (48, 52, 52, 52, 48)
VISITS_A_WEEK = {
    "Reception > Sales > Marketing > Design": 30,
    "Design > Web > Platform > Data > Research": 45,
    "Design > Mobile > Platform > Security": 35,
    "Web > Testing > Mobile": 40,
    "Sales > Support > Testing": 25,
    "Support > Training > People > Reception": 18,
    "Board > Finance > Purchasing > Legal > Board": 22,
    "Finance > People > Legal": 15,
    "Finance > Sales": 12,
    "Marketing > Data": 10,
}


def floors() -> Instance:
    teams, flow = flows_along(parse_routes(VISITS_A_WEEK))
    sizes, today = np.array([TEAMS[team] for team in teams]).T

    levels = np.arange(len(DESKS))
    names = ("Ground floor", *(f"Floor {n}" for n in range(1, 5)))
    climbs = np.abs(levels[:, None] - levels)
    seconds = np.where(climbs == 0, 20, 60 + 15 * climbs)

    problem = Instance(
        LabelledMatrix("flow", flow, teams, teams),
        LabelledMatrix("distance", seconds, names, names),
        sizes=sizes,
        capacities=DESKS,
        fixed={"Reception": "Ground floor"},
        name="floors",
        coordinates=np.column_stack([np.zeros_like(levels), levels]),
    )
    return described(
        problem.with_provenance(initial=today.copy()),
        "Teams on floors with so many desks; the cost is seconds walked a week. Invented data.",
        Nouns("team", "floor", "visits", "s"),
    )
