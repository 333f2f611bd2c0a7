"""The interface between an island and its search method."""

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypeAlias

from qapviz.model.arrays import Array, Cost
from qapviz.model.island_state import IterationTrace
from qapviz.model.settings import Settings
from qapviz.search.problem_data import ProblemData
from qapviz.search.reduction import GeneMap
from qapviz.search.traits import Traits

Step: TypeAlias = Callable[[], object]


class Context(NamedTuple):
    """What a method gets from its island, beside the problem and the settings."""

    island: int
    rng: Array
    models: Array  # the genes of good solutions, which bias the first population
    gene_map: GeneMap  # translates genes for a user's operators
    alive: Callable[[], None]  # to be called regularly during long work
    say: Callable[[str], None]  # writes a line in the log


class Method(Protocol):
    """A population and the way that it evolves. The arrays of `state` hold all that changes."""

    def __init__(self, data: ProblemData, settings: Settings, context: Context) -> None: ...

    @property
    def state(self) -> dict[str, Array]: ...

    @property
    def best(self) -> Array:
        """The genes of the best solution so far."""

    def dyes(self, rank: int) -> bytes:
        """The dyes of a member. Empty if the method does not track ancestry."""

    @property
    def ancestry(self) -> bytes:
        """Each dye's share of the population. Empty if the method does not track ancestry."""

    @property
    def best_cost(self) -> Cost: ...

    @property
    def worst_cost(self) -> Cost: ...

    @property
    def members(self) -> tuple[Array, Array]:
        """The population's genes and costs, best first."""

    @property
    def origin(self) -> int:
        """If `evolve` has just found a new best solution, its origin as an index into `ORIGINS`."""

    @property
    def evaluations(self) -> int: ...

    @property
    def converged(self) -> str | None:
        """The key of the `CONVERGENCE` rule by which the population has converged, or None."""

    @property
    def drawn(self) -> bool:
        """Whether the first population, or that of a second chance, is complete."""

    def draw(self) -> None:
        """Draw some more members. Each call is short, as a huge population can take minutes."""

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        """Run iterations, and return how many. It ends early at a new best cost or convergence."""

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        """Offer a migrant to the population. If `dyes` is None, it gets the island's own dye."""

    def second_chance(self) -> None:
        """Start afresh after convergence."""

    def trace(self) -> IterationTrace | None:
        """The last iteration in detail, or None if the method cannot show one."""

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        """A call of each compiled function that such a problem may need. Any order must work."""
