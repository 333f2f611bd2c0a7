"""An invented joinery with site costs, a fixed plant and allowed sites. It is the template too."""

import numpy as np

from qapviz.examples.parts import described, laid_out, parse_routes
from qapviz.model import Instance
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns

PALLETS_A_WEEK = {
    "Receiving > Saws > Planing > Assembly": 40,
    "Saws > Drilling > Assembly": 25,
    "Assembly > Sanding > Paint > Packing > Shipping": 35,
    "Assembly > Packing > Shipping": 15,
    "Receiving > Paint": 6,
    "Receiving > Packing": 8,
}
VENTILATED = ("Bay A4", "Bay B4", "Bay C4")
TODAY = {
    "Assembly": "Bay B2", "Drilling": "Bay C1", "Packing": "Bay A3",
    "Paint": "Bay C4", "Planing": "Bay B4", "Receiving": "Bay A1",
    "Sanding": "Bay A2", "Saws": "Bay C2", "Shipping": "Bay B1",
}  # fmt: skip


def workshop() -> Instance:
    bays = {
        f"Bay {letter}{column + 1}": (12 * column, -10 * row)
        for row, letter in enumerate("ABC")
        for column in range(4)
    }
    plain = laid_out("workshop", parse_routes(PALLETS_A_WEEK), bays, order=1)
    plants = plain.plants
    sites = plain.sites

    allowed = np.ones((len(plants), len(sites)), bool)
    allowed[plants.index("Paint")] = np.isin(sites, VENTILATED)
    site_cost = np.zeros((len(plants), len(sites)), int)
    site_cost[plants.index("Saws"), 4:] = 300  # Only the first row of bays has dust extraction.

    problem = Instance(
        LabelledMatrix("flow", plain.flow, plants, plants),
        LabelledMatrix("distance", plain.distance, sites, sites),
        site_cost=site_cost,
        fixed={"Receiving": "Bay A1"},
        allowed=allowed,
        name="workshop",
        coordinates=plain.coordinates,
    )
    today = np.array([sites.index(TODAY[plant]) for plant in plants])
    return described(
        problem.with_provenance(initial=today),
        "A joinery's stations in bays; the cost is metres that pallets go a week. Invented data.",
        Nouns("station", "bay", "pallets", "m"),
    )
