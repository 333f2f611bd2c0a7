"""The paper's genetic algorithm, as one island runs it."""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.dyes import FRESH, ISLAND_DYES, UNKNOWN
from qapviz.model.island_state import GOOD_MEMBERS, IterationTrace
from qapviz.model.settings import CROSSOVERS, Settings
from qapviz.search.ga.ancestry import Ancestry, enter
from qapviz.search.ga.crossover import OWN
from qapviz.search.ga.iteration import (
    BY_STALL_LIMIT,
    BY_TOLERANCE,
    CONVERGED,
    EVALUATIONS,
    NOT_CONVERGED,
    ORIGIN,
    STALLED,
    Params,
    State,
    evolve,
)
from qapviz.search.ga.offspring import Offspring
from qapviz.search.ga.own_operators import OwnOperators
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.replacement import draw, replacement
from qapviz.search.ga.seats import repaired_cost, seat_count
from qapviz.search.ga.second_chance import second_chance
from qapviz.search.method import Context, Step
from qapviz.search.population import Population, cost_in
from qapviz.search.problem_data import ProblemData
from qapviz.search.traits import Traits

NEVER = 2**62  # a stall limit that is never reached
DRAWING_STEPS = 5 * 10**7  # the arithmetic steps in one call of `draw`, which take about 50 ms
CONVERGENCE_RULES = {NOT_CONVERGED: None, BY_TOLERANCE: "tolerance", BY_STALL_LIMIT: "stall_limit"}


class PaperMethod:
    """A `Method`: steady-state evolution from a random population.

    The constructor begins to draw the population, unless `draws` is False.
    """

    def __init__(
        self, data: ProblemData, settings: Settings, context: Context, draws: bool = True
    ) -> None:
        self._data = data
        self._settings = settings
        self._own_dye = context.island % ISLAND_DYES
        self._params = _params(settings)
        self._evolve = OwnOperators(settings, context).evolve if settings.own_operators else evolve

        self._rng = context.rng
        self._population = Population.vacant(
            data, settings.population_size, settings.duplicates, seat_count(data)
        )
        self._ancestry = Ancestry.of(self._population)
        self._offspring = Offspring.of(self._population)
        self._tally = np.zeros(4, np.int64)
        self._worst = np.zeros(1, data.flow.dtype)
        self._pricing = Pricing.of(data)
        self._state = State(
            self._rng,
            self._population,
            self._ancestry,
            self._offspring,
            self._tally,
            self._worst,
            self._pricing,
        )
        self._tolerance = np.zeros(())  # in units of cost; an array, so that `state` can hold it

        self._draws = 0  # since the current population was begun
        self._begin_drawing(context.models, self._own_dye)
        if draws:
            self.draw()

    @property
    def state(self) -> dict[str, Array]:
        return {
            "rng": self._rng,
            "genes": self._population.genes,
            "costs": self._population.costs,
            "tally": self._tally,
            "worst": self._worst,
            "tolerance": self._tolerance,
            "dyes": self._ancestry.dyes,
            "dye_rows": self._ancestry.rows,
        }

    @property
    def best(self) -> Array:
        return np.array(self._population.genes[0])

    def dyes(self, rank: int) -> bytes:
        return bytes(self._ancestry.dyes[self._ancestry.rows[rank]])

    @property
    def best_cost(self) -> Cost:
        return cost_in(self._population.costs)

    @property
    def worst_cost(self) -> Cost:
        return cost_in(self._worst)

    @property
    def members(self) -> tuple[Array, Array]:
        genes = self._population.genes
        costs = self._population.costs
        size = len(costs) if self.drawn else costs.searchsorted(self._population.empty)
        return genes[:size], costs[:size]

    @property
    def ancestry(self) -> bytes:
        genes, _ = self.members
        return self._ancestry.shares(genes, self._population.plants)

    @property
    def origin(self) -> int:
        return int(self._tally[ORIGIN])

    @property
    def evaluations(self) -> int:
        return int(self._tally[EVALUATIONS])

    @property
    def converged(self) -> str | None:
        return CONVERGENCE_RULES[int(self._tally[CONVERGED])]

    @property
    def drawn(self) -> bool:
        return bool(self._population.costs[-1] != self._population.empty)

    def draw(self) -> None:
        before = self._draws
        steps_a_draw = self._data.flow.size + self._population.genes.size
        self._ancestry.newcomer[:] = self._dye
        self._draws = draw(
            self._rng,
            self._data,
            self._population,
            self._ancestry,
            self._pricing,
            self._models,
            self._newcomer,
            before,
            before + 1 + DRAWING_STEPS // steps_a_draw,
        )
        self._tally[EVALUATIONS] += self._draws - before

        _, costs = self.members
        self._worst[0] = costs[-1]
        if self._dye != FRESH:  # The tolerance is a share of the first population's spread.
            self._tolerance[...] = self._settings.tolerance * (self.worst_cost - self.best_cost)

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        params = self._params._replace(
            mutation_rate=float(mutation_rate), tolerance=self._tolerance.item()
        )
        return self._evolve(self._data, self._state, params, iterations)

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        if self._would_refuse(migrant):
            return
        if len(migrant) < len(self._newcomer):  # An initial layout lacks the empty seats.
            migrant = np.resize(migrant, len(self._newcomer))
        empty = self._population.empty
        cost = repaired_cost(self._rng, self._data, self._pricing, migrant, migrant[:0], empty)
        if cost < self.best_cost:
            self._tally[STALLED] = 0
        if not replacement(self._population, migrant, cost):
            return

        if dyes is None:
            self._ancestry.newcomer[:] = self._own_dye
        elif dyes:
            self._ancestry.newcomer[:] = np.frombuffer(dyes, np.uint8)
        else:
            self._ancestry.newcomer[:] = UNKNOWN
        enter(self._ancestry, self._population.costs, cost)

    def second_chance(self) -> None:
        survivors = second_chance(self._population)
        self._tally[STALLED] = 0
        self._tally[CONVERGED] = NOT_CONVERGED
        models = min(survivors, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._begin_drawing(self._population.genes[:models].copy(), FRESH)
        self.draw()

    def trace(self) -> IterationTrace:
        return self._offspring.trace(self._population, self._params.crossover)

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        method = cls(data, settings, context, draws=False)
        population = method._population
        # One worker compiles the parts of `evolve` first, while the other begins at the end.
        return [
            lambda: replacement(population, method.best, population.empty),
            lambda: enter(method._ancestry, population.costs, population.empty),
            lambda: method.receive(method.best[::-1].copy()),
            method.draw,
            method.trace,
            lambda: method.ancestry,
            lambda: method.evolve(0, 0),
        ]

    def _begin_drawing(self, models: Array, dye: int) -> None:
        """Prepare `draw` to make members of this dye, biased towards the models."""
        self._models = models
        self._dye = dye
        self._newcomer = self.best
        self._draws = 0

    def _would_refuse(self, migrant: Array) -> bool:
        """A quick test for a duplicate of the best member, as most migrants are at a small P."""
        if self._settings.duplicates or self._data.limits:
            return False
        return bool(migrant.tobytes() == self._population.genes[0].tobytes())


def _params(settings: Settings) -> Params:
    """The settings for the compiled loop. `PaperMethod.evolve` fills in the last two."""
    built_in = settings.crossover in CROSSOVERS
    return Params(
        crossover=CROSSOVERS.index(str(settings.crossover)) if built_in else OWN,
        selection_bias=float(settings.selection_bias),
        elite_spread=float(settings.elite_spread),
        mutation_swaps=settings.mutation_swaps,
        stall_limit=min(settings.stall_limit or NEVER, NEVER),
        mutation_rate=0.0,
        tolerance=0.0,
    )
