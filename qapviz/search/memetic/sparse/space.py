"""The `Space` of a large problem with few flows."""

from qapviz.model.arrays import Array
from qapviz.search.editions.edition import BreedingParams
from qapviz.search.editions.searches import SparseParams
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.permutations import Permutations
from qapviz.search.memetic.sparse.search import SparseSearch


class SparseSpace(Permutations):
    """There is time for so few children that each starts from the best layout."""

    def __init__(
        self, landscape: Landscape, rng: Array, breeding: BreedingParams, params: SparseParams
    ) -> None:
        super().__init__(landscape, rng, breeding, params.diversity)
        self.search = SparseSearch(landscape, rng, params)
        self.operators = params.operators
        self.polish = params.operators[0]  # Every operator begins with a descent.
