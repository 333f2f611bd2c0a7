"""The *tenure* of tabu search: the number of steps for which undoing a swap is tabu."""

from typing import NamedTuple

from qapviz.model.arrays import Array
from qapviz.search.compiling.jit import kernel
from qapviz.search.editions.searches import TabuParams
from qapviz.search.rng import below


class Tenures(NamedTuple):
    """The range from which tenures are drawn."""

    mean: int
    shortest: int
    choices: int  # the number of consecutive values

    @classmethod
    def around(cls, mean: int, params: TabuParams) -> "Tenures":
        shortest = 1 + int((1 - params.tenure_variation) * mean)
        return cls(mean, shortest, choices=1 + int(2 * params.tenure_variation * mean))


@kernel
def draw_tenure(rng: Array, tenures: Tenures) -> int:
    return tenures.shortest + below(rng, tenures.choices)
