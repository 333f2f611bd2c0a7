"""An invented joinery with every kind of constraint. It is also the template workbook."""

import numpy as np

from qapviz.examples.parts import described, laid_out
from qapviz.model import Instance
from qapviz.model.matrix import LabelledMatrix

PALLETS_A_WEEK = {
    "Receiving > Saws > Planing > Assembly": 40,
    "Saws > Drilling > Assembly": 25,
    "Assembly > Sanding > Paint > Packing > Shipping": 35,
    "Assembly > Packing > Shipping": 15,
    "Receiving > Paint": 6,
    "Receiving > Packing": 8,
}
VENTILATED = ("Bay A4", "Bay B4", "Bay C4")


def workshop() -> Instance:
    bays = {
        f"Bay {letter}{column + 1}": (12 * column, -10 * row)
        for row, letter in enumerate("ABC")
        for column in range(4)
    }
    routes = ((route.split(" > "), pallets) for route, pallets in PALLETS_A_WEEK.items())
    plain = laid_out("workshop", routes, bays, order=1)
    plants = plain.plants
    sites = plain.sites
    allowed = np.ones((9, 12), bool)
    site_cost = np.zeros((9, 12), int)
    allowed[plants.index("Paint")] = np.isin(sites, VENTILATED)
    site_cost[plants.index("Saws"), 4:] = 300  # only the first row has dust extraction
    problem = Instance(
        LabelledMatrix("flow", plain.flow, plants, plants),
        LabelledMatrix("distance", plain.distance, sites, sites),
        site_cost=site_cost,
        fixed={"Receiving": "Bay A1"},
        allowed=allowed,
        name="workshop",
        coordinates=plain.coordinates,
    )
    today = ("B2", "C1", "A3", "C4", "B4", "A1", "A2", "C2", "B1")
    return described(
        problem.with_provenance(initial=np.array([sites.index(f"Bay {bay}") for bay in today])),
        "A joinery's stations in bays; the cost is metres that pallets go a week. Invented data.",
    )
