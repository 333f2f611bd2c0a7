"""What the memetic method needs to know of its solutions, whatever their kind."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

from qapviz.model.arrays import Array, Cost
from qapviz.search.memetic.diversity import DiversityParams
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.work import WorkCosts, counters_of
from qapviz.search.method import Step
from qapviz.search.population import Population
from qapviz.search.traits import Traits

DONE = 0  # the stage of a search that has no child


class Search(ABC):
    """Improves one child at a time, in slices. All that changes is in the arrays of `state`."""

    work_costs: WorkCosts

    def __init__(self, rng: Array, **counters: Any) -> None:
        """The counters are given by their types. "looks" must be among them."""
        self._rng = rng
        self._stored, self._counters = counters_of(**counters)

    @property
    @abstractmethod
    def state(self) -> dict[str, Array]: ...

    @property
    def done(self) -> bool:
        return bool(self._counters["stage"] == DONE)

    @property
    def evaluations(self) -> int:
        """How many moves have been priced."""
        return int(self._counters["looks"])

    @property
    @abstractmethod
    def best(self) -> Array:
        """The best solution since `begin`. It keeps to all constraints."""

    @property
    @abstractmethod
    def best_cost(self) -> Cost:
        """Its cost by a running sum, or infinity while that is not known."""

    @abstractmethod
    def begin(self, sites: Array, operator: Operator, work: int) -> None: ...

    @abstractmethod
    def advance(self, work: int) -> int:
        """Do about so much work, and say how much it was."""

    @abstractmethod
    def warm_ups(self, traits: Traits) -> list[Step]:
        """As for a `Method`."""


class Space(Protocol):
    """Solutions, as each plant's site in a numbering of the space's own."""

    operators: list[Operator]
    diversity: DiversityParams

    @property
    def search(self) -> Search: ...

    def sites(self, genes: Array) -> Array: ...

    def genes(self, sites: Array) -> Array:
        """The inverse of `sites`, for one solution or for rows of them."""

    def cost(self, sites: Array) -> Cost: ...

    def repaired(self, sites: Array) -> Array:
        """A solution like this one that keeps to all constraints."""

    def viable(self, child: Array) -> Array:
        """The child, repaired as far as the search needs it."""

    def first_guess(self) -> Array:
        """A feasible solution that is ready at once."""

    def drawn(self, best: Array, models: Array) -> Array:
        """A random child, biased by any models."""

    def crossover(self, mother: Array, father: Array) -> Array: ...

    def mutation(self, parent: Array, share: float) -> Array: ...

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        """Offer a solution to a population, so far into an epoch. Says whether it entered."""
