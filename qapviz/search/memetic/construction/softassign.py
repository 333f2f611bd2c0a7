"""Softassign (Gold and Rangarajan): a continuous relaxation that is cooled until it is a layout.

Each plant is spread over the sites: `shares[i, l]` is the share of plant i on site l. A plant's
shares add up to 1, and a site's to at most 1. In each step, every plant moves towards the sites
that are cheap for it, given the shares of the others. The shares grow sharper, and a linear
assignment finally rounds them. All plants move at once, so this finds layouts to which no path of
good swaps leads.
"""

import math

import numpy as np

from qapviz.model.arrays import Array, off_diagonal
from qapviz.search.editions.construction import SoftassignParams, SoftassignWork
from qapviz.search.memetic.construction.assignment import assignment
from qapviz.search.memetic.construction.products import product
from qapviz.search.memetic.construction.sinkhorn import Market
from qapviz.search.memetic.construction.steps import Construction, Steps
from qapviz.search.memetic.cooling import between
from qapviz.search.problem_data import GENE, ProblemData
from qapviz.search.rng import shuffle
from qapviz.search.terms import split_into_terms


def softassign(
    data: ProblemData, params: SoftassignParams, budget: int, rng: Array
) -> Construction:
    """Cool within about so much work, and round the shares to a layout."""
    relaxation = Relaxation(data, params)
    yield from relaxation.begin(rng)

    first = params.first_sharpness / len(data.distance)
    spent = 0
    for step in range(1, params.most_steps + 1):
        if spent >= budget or relaxation.sharpness > params.last_sharpness:
            break
        for work in relaxation.step():
            spent += work
            yield work
        progress = max(step / params.most_steps, min(1, spent / budget))
        relaxation.cool(between(first, params.last_sharpness, progress))
    genes = yield from relaxation.rounded()
    yield genes


def step_work(data: ProblemData, weights: SoftassignWork) -> int:
    """The work of a step, apart from its matrix products."""
    cells = weights.step_per_cell * data.linear.size
    return weights.step + cells + weights.step_per_site_pair * data.distance.size


class Relaxation:
    """The state of the relaxed problem. Its costs are scaled to fit 32-bit floats.

    Attributes:
        sharpness: The mean over the plants of their summed squared shares. It is 1 / n if all
            plants are spread evenly, and 1 for a layout.
    """

    def __init__(self, data: ProblemData, params: SoftassignParams) -> None:
        self._params = params
        self._allowed = data.allowed
        self._step_work = step_work(data, params.work)
        self._terms, self._exact_linear = _scaled(data)
        self._linear = self._exact_linear.astype(np.float32)

        # What each plant's flows would cost on each site, as a fading mean over the last steps.
        self._flow_costs = np.zeros_like(self._linear)
        self._response = params.response  # the weight of the latest step in that mean
        self._heading: Array = np.zeros(1)  # the direction in which the last step changed it
        self._market = Market(len(data.flow), len(data.distance), data.allowed)
        self._temperature = 1.0
        self.sharpness = 1 / len(data.distance)

    def begin(self, rng: Array) -> Steps[None]:
        """Spread all plants evenly. A trace of a random layout breaks the ties of symmetry."""
        params = self._params
        m, n = self._linear.shape
        sites = np.arange(n, dtype=GENE)
        shuffle(rng, sites)
        for flow, distance in self._terms:
            in_layout = yield from product(flow, distance[sites[:m]], params.work)
            self._flow_costs += params.noise / math.sqrt(n) * in_layout
            self._flow_costs += np.outer(flow.sum(axis=1), distance.mean(axis=0))

        costs = self._flow_costs + self._linear
        if m == n:
            self._market.rents -= costs.mean(axis=0)
        self._temperature = max(float(_centred(costs).std()), params.least_temperature)
        yield params.work.begin_per_site_pair * n * n

    def step(self) -> Steps[None]:
        """Share out the plants by their costs, and then move the costs towards the new ones."""
        params = self._params
        costs = self._flow_costs + self._linear
        shares, excess = self._market.shares(costs, self._temperature, params)
        self.sharpness = float(np.square(shares).sum()) / len(shares)
        yield self._step_work

        change = -self._flow_costs
        for flow, distance in self._terms:
            change += yield from self._costs_of(shares, flow, distance)
            # With dense flows, the excess on overfull sites would drown out everything else.
            change -= np.outer(flow.mean(axis=1), (excess[:, None] * distance).sum(axis=0))
        self._damp(change)
        self._flow_costs += self._response * change

    def cool(self, wanted: float) -> None:
        """Adjust the temperature, so that the shares will be about this sharp."""
        params = self._params
        factor = math.sqrt(self.sharpness / wanted)
        factor = min(max(factor, params.fastest_cooling), params.fastest_warming)
        self._temperature = max(self._temperature * factor, params.least_temperature)

    def rounded(self) -> Steps[Array]:
        """The genes of the linear assignment with the lowest costs."""
        costs = self._exact_linear + self._flow_costs
        return assignment(costs, self._allowed, self._market.rents, self._params)

    def _costs_of(self, shares: Array, flow: Array, distance: Array) -> Steps[Array]:
        """`flow @ shares @ distance`. The shares grow sparse, so they go with the denser matrix."""
        weights = self._params.work
        if np.mean(flow != 0) <= np.mean(distance != 0):
            ways = yield from product(shares, distance, weights)
            return (yield from product(flow, ways, weights))
        traffic = yield from product(flow, shares, weights)
        return (yield from product(traffic, distance, weights))

    def _damp(self, change: Array) -> None:
        """Lower the response if the costs swing back and forth, and raise it again if not."""
        params = self._params
        heading = _centred(change[:: math.ceil(len(change) / params.sampled_rows)].astype(float))
        heading /= math.sqrt(np.square(heading).sum()) or 1
        agreement = float((heading * self._heading).sum())
        self._response = min(params.response, self._response * params.damping**agreement)
        self._heading = heading


def _scaled(data: ProblemData) -> tuple[list[tuple[Array, Array]], Array]:
    """The flows and distances of each term, and the site costs. None is much above 1.

    With the plants on the sites p, plant i's flows would cost `(flow @ distance[p])[i, l]` on site
    l, summed over the terms.
    """
    flow = data.flow.astype(float)
    distance = data.distance.astype(float)
    linear = data.linear + np.outer(flow.diagonal(), distance.diagonal())
    linear -= linear.min(axis=1, keepdims=True)
    if len(flow) == len(distance):
        flow -= _offset(flow)
    distance -= _offset(distance)
    np.fill_diagonal(flow, 0)
    np.fill_diagonal(distance, 0)

    longest = np.abs(distance).max() or 1
    scale = max(np.abs(flow).max() * longest, linear.max()) or 1
    flows, distances = split_into_terms(flow * (longest / scale), distance / longest)
    terms = [
        (flow.astype(np.float32), distance.T.astype(np.float32, order="C"))
        for flow, distance in zip(flows, distances, strict=True)
    ]
    return terms, linear / scale


def _offset(matrix: Array) -> float:
    """What all entries off the diagonal have in common. It adds the same to every layout's cost."""
    entries = off_diagonal(matrix)
    return float(np.clip(0, entries.min(), entries.max())) if entries.size else 0.0


def _centred(costs: Array) -> Array:
    """The costs without the means of their rows and columns, which all layouts pay alike."""
    costs = costs - costs.mean(axis=1, keepdims=True)
    return np.asarray(costs - costs.mean(axis=0))
