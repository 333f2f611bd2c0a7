"""The `Space` of the usual problem, which is searched with the full matrices at hand."""

from qapviz.model.arrays import Array
from qapviz.search.editions.edition import Edition
from qapviz.search.editions.strategies import Operator, Traits
from qapviz.search.memetic.dense.search import DenseSearch
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.permutations import Permutations


class DenseSpace(Permutations):
    """Follows the first of the edition's strategies that fits the problem."""

    def __init__(self, landscape: Landscape, rng: Array, edition: Edition, traits: Traits) -> None:
        strategy = edition.strategy(landscape.geometric, traits)
        super().__init__(landscape, rng, edition.breeding, strategy.diversity, strategy.cohesive)
        self.strategy = strategy
        self.polish = edition.dense.polish
        self.search = DenseSearch(landscape, rng, edition.dense, strategy.candidates)
        self.operators = tuple(
            operator for operator in strategy.operators if _suits(operator, landscape, traits)
        )


def _suits(operator: Operator, landscape: Landscape, traits: Traits) -> bool:
    """Whether an operator can work on this problem."""
    restricted = Traits.RESTRICTED in traits
    if operator.relaxed and not restricted:
        return False
    if operator.chains and Traits.CLUSTERED not in traits:
        return False
    if operator.smooth:
        # The smoothed terms have no site costs, so only the relaxed price keeps to allowed sites.
        return operator.relaxed == restricted and landscape.smooth is not None
    return True
