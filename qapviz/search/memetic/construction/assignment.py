"""The linear assignment that turns a relaxation into a layout, one plant at a time."""

import math

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.construction import SoftassignParams
from qapviz.search.matching import NOBODY, Matching, add_row
from qapviz.search.memetic.construction.steps import Steps
from qapviz.search.problem_data import GENE


def assignment(
    costs: Array, allowed: Array | None, rents: Array, params: SoftassignParams
) -> Steps[Array]:
    """The genes that give each plant an allowed site of its own, at the least sum of `costs`.

    Good `rents` of the sites make this far quicker. They do not change the result if every site
    gets a plant, so dummy plants fill the empty sites. Many dummies would cost more time than the
    rents save, and then neither is used.
    """
    m, n = costs.shape
    pays_rents = n - m <= params.most_dummies * n
    matching = Matching.of(n if pays_rents else m, n, np.dtype(float))
    prices = matching.prices
    prices[:m] = costs
    if allowed is not None:
        prices[:m][~allowed] += n * (np.ptp(costs) + 1)
    if pays_rents:
        prices += rents

    for row in range(len(prices)):
        add_row(matching, row, n, math.inf)
        scans = int(np.count_nonzero(matching.reached))
        yield params.work.assignment + params.work.scan_per_site * scans * n
    tenants = matching.tenants[:n]
    return np.argsort(np.where(tenants == NOBODY, n, tenants), kind="stable").astype(GENE)
