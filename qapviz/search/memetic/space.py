"""The interfaces between the memetic method and its three kinds of solution."""

from abc import ABC, abstractmethod
from typing import Any, Protocol

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.strategies import DiversityParams, Operator, Traits
from qapviz.search.memetic.counters import counters_of
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.method import Step
from qapviz.search.population import Population

DONE = 0  # the stage of a search that has no child to improve


class Search(ABC):
    """A local search that improves one child at a time, in slices of work."""

    work_costs: WorkCosts

    def __init__(self, rng: Array, **counters: Any) -> None:
        """Each keyword gives a counter's name and type. "looks" counts the priced moves."""
        self._rng = rng
        self._stored, self._counters = counters_of(**counters)

    @property
    @abstractmethod
    def state(self) -> dict[str, Array]:
        """The arrays that hold all that changes. Saved runs rely on their names and shapes."""

    @property
    def done(self) -> bool:
        """Whether the search is ready for a new child."""
        return bool(self._counters["stage"] == DONE)

    @property
    def evaluations(self) -> int:
        """The number of moves that have been priced."""
        return int(self._counters["looks"])

    @property
    @abstractmethod
    def best(self) -> Array:
        """The best solution since `begin`. It keeps to all constraints."""

    @property
    @abstractmethod
    def best_cost(self) -> Cost:
        """The cost of `best` by a running sum, or infinity while the cost is not known."""

    @abstractmethod
    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        """Start to improve a child with this operator, and plan to spend so much work on it."""

    @abstractmethod
    def advance(self, work: int) -> int:
        """Do about so much work, and return how much was done."""

    @abstractmethod
    def warm_ups(self, traits: Traits) -> list[Step]:
        """A call of each compiled function that a problem with these traits may need."""


class Space(Protocol):
    """A kind of solution, with its genetic operators and its local search.

    A solution is each plant's site. A space may number the plants and sites in its own way.
    """

    operators: tuple[Operator, ...]
    polish: Operator  # for a constructed layout, which a strong operator would destroy
    diversity: DiversityParams

    @property
    def search(self) -> Search: ...

    def sites(self, genes: Array) -> Array:
        """A solution of the `ProblemData`, in this space's numbering."""

    def genes(self, sites: Array) -> Array:
        """The inverse of `sites`, for one solution or for rows of them."""

    def cost(self, sites: Array) -> Cost: ...

    def repaired(self, sites: Array) -> Array:
        """A similar solution that keeps to all constraints."""

    def viable(self, child: Array) -> Array:
        """The child, repaired only as far as the local search needs."""

    def first_guess(self) -> Array:
        """A feasible solution that takes no search to find."""

    def drawn(self, best: Array, models: Array) -> Array:
        """A random solution. If there are models, it is biased towards them."""

    def crossover(self, mother: Array, father: Array) -> Array: ...

    def mutation(self, parent: Array, share: float) -> Array:
        """A copy of the parent in which about this share of the plants have random sites."""

    def replacement(
        self, population: Population, sites: Array, cost: Cost, progress: float
    ) -> bool:
        """Offer a solution to the population after this share of an epoch. True if it enters."""
