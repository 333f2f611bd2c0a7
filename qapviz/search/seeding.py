"""Draws new members: at random, or biased by the placements that good solutions share."""

import numpy as np

from qapviz.arrays import Array
from qapviz.search.chance import below, shuffle, uniform
from qapviz.search.jit import jit

IMITATION = 0.5  # the chance that a plant tries the site that it has in a good solution


@jit
def seeding(rng: Array, models: Array, plants: int, genes: Array) -> None:
    """Shuffle the genes. Given models, a plant may then move to its site in a random one of them.

    So the more models share a placement, the likelier it is.
    """
    shuffle(rng, genes)
    if not len(models):
        return
    holder, order = np.empty(len(genes), np.int64), genes.copy()
    for place in range(len(genes)):
        holder[genes[place]] = place
    shuffle(rng, order)
    for plant in order:
        if plant < plants and uniform(rng) < IMITATION:
            wanted = models[below(rng, len(models)), plant]
            other, vacated = holder[wanted], genes[plant]
            genes[other], holder[vacated] = vacated, other
            genes[plant], holder[wanted] = wanted, plant
