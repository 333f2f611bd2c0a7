"""What an island needs of a search method."""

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
    gene_map: GeneMap  # only for a user's operators
    alive: Callable[[], None]  # to call while a long piece of work gets on
    say: Callable[[str], None]  # writes a line in the log


class Method(Protocol):
    """A population and the way that it evolves. All that changes is in the arrays of `state`."""

    def __init__(self, data: ProblemData, settings: Settings, context: Context) -> None: ...

    @property
    def state(self) -> dict[str, Array]: ...

    @property
    def best(self) -> Array:
        """The genes of the best solution so far."""

    @property
    def best_dyes(self) -> bytes:
        """Those of `best`, if the method keeps track of its genes' ancestry."""

    @property
    def ancestry(self) -> bytes:
        """Each dye's share of the population, likewise."""

    @property
    def best_cost(self) -> Cost: ...

    @property
    def worst_cost(self) -> Cost: ...

    @property
    def members(self) -> tuple[Array, Array]:
        """The population's genes and costs, best first."""

    @property
    def origin(self) -> int:
        """What made the new best, if `evolve` has just found one."""

    @property
    def evaluations(self) -> int: ...

    @property
    def converged(self) -> str | None:
        """By which of the `CONVERGENCE` rules, if it has."""

    @property
    def drawn(self) -> bool:
        """Whether the first population, or that of a second chance, is complete."""

    def draw(self) -> None:
        """Draw some more members. A population that is large enough takes minutes in all."""

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        """Run iterations and say how many. Ends early at a new best cost or on convergence."""

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        """Take in the genes that a pollination brings. Without dyes, they get the island's own."""

    def second_chance(self) -> None:
        """Start afresh after convergence."""

    def trace(self) -> IterationTrace | None:
        """The last iteration in detail, if it can be shown."""

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        """Calls, good in any order, of each compiled function that such a problem may need."""
