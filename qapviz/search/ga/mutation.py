"""Mutation: how a copy of a member becomes a mutant."""

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.rng import below


@kernel
def mutation(rng: Array, genes: Array, plants: int, swaps: int) -> None:
    """Swap a random plant with whatever is on another site, `swaps` times."""
    for _ in range(swaps):
        plant = below(rng, plants)
        other = (plant + 1 + below(rng, len(genes) - 1)) % len(genes)
        genes[plant], genes[other] = genes[other], genes[plant]
