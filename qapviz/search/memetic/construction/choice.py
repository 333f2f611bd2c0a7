"""Chooses the constructions that suit a problem, and the islands that run them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import TypeAlias

import numpy as np

from qapviz.model.arrays import Array
from qapviz.search.editions.construction import SoftassignParams
from qapviz.search.editions.edition import Edition
from qapviz.search.editions.strategies import Traits
from qapviz.search.memetic.construction.embedding import embeddings
from qapviz.search.memetic.construction.multisection import multisection
from qapviz.search.memetic.construction.softassign import softassign, step_work
from qapviz.search.memetic.construction.steps import Builder, Construction, within
from qapviz.search.memetic.landscape import is_geometric
from qapviz.search.method import Context, Step
from qapviz.search.problem_data import ProblemData

Recipe: TypeAlias = Callable[[Array], Construction]  # It takes a random generator.


def builder_of(
    data: ProblemData, traits: Traits, edition: Edition, horizon: int, context: Context
) -> Builder | None:
    """The builder of an island's first layouts, if any. The horizon is given as work."""
    params = edition.construction
    if not params or context.island % params.island_period:
        return None
    if len(context.models):
        return None  # The user has asked for first members like these.
    recipes = _recipes(data, traits, edition, horizon)
    first_rng = context.rng.copy()

    def begin() -> Construction:
        steps = chain.from_iterable(recipe(first_rng.copy()) for recipe in recipes)
        return within(params.last_share * horizon, steps)

    return Builder(begin, context.alive) if recipes else None


def construction_warm_ups(
    data: ProblemData, traits: Traits, edition: Edition, rng: Array
) -> list[Step]:
    """A run of each construction that a problem with these traits may need."""
    # Site costs call for softassign even on a large sparse problem, and the miniature has none.
    recipes = _recipes(data, traits & ~Traits.LARGE_AND_SPARSE, edition, 10**9)
    return [lambda: [list(recipe(rng)) for recipe in recipes]]


def _recipes(data: ProblemData, traits: Traits, edition: Edition, horizon: int) -> list[Recipe]:
    params = edition.construction
    if not params or Traits.LARGE not in traits:
        return []
    if data.limits:
        if data.limits.max_moves < len(data.flow):
            return []
        return [partial(multisection, data, params.multisection, edition.packing, horizon)]

    recipes: list[Recipe] = []
    if Traits.EMBEDDABLE in traits and Traits.LARGE_AND_SPARSE not in traits:
        recipes.append(partial(embeddings, data, edition))
    return recipes + [
        partial(softassign, data, each, int(each.share * horizon))
        for each in _softassigns(data, traits, edition, horizon)
    ]


def _softassigns(
    data: ProblemData, traits: Traits, edition: Edition, horizon: int
) -> Iterator[SoftassignParams]:
    """The parameters of each try of softassign that is worth its time."""
    params = edition.construction
    assert params

    def fits(each: SoftassignParams) -> bool:
        return each.share * horizon >= each.fewest_steps * step_work(data, each.work)

    geometry = edition.landscape.geometry
    geometric = is_geometric(data.distance, geometry) or is_geometric(data.flow, geometry)
    embedding_is_better = geometric and Traits.LARGE_AND_SPARSE in traits
    if np.ptp(data.linear, axis=1).any():
        # Swaps are weak with site costs, so slow cooling pays. Even with no time for a step, the
        # result is the linear assignment on the site costs.
        steps = max(params.softassign.most_steps, params.site_cost_steps * len(data.flow))
        yield params.softassign._replace(most_steps=steps)
    elif fits(params.softassign) and not embedding_is_better:
        yield params.softassign
    if fits(params.second_softassign) and not geometric:
        yield params.second_softassign
