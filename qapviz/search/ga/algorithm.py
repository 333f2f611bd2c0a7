"""The paper's genetic algorithm, as one island runs it."""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.dyes import FRESH, ISLAND_DYES, UNKNOWN
from qapviz.model.island_state import GOOD_MEMBERS, IterationTrace
from qapviz.model.settings import CROSSOVERS, Settings
from qapviz.search.ga.ancestry import Ancestry, enter
from qapviz.search.ga.crossover import OWN
from qapviz.search.ga.iteration import (
    CONVERGED,
    EVALUATIONS,
    ORIGIN,
    STALLED,
    Params,
    State,
    evolve,
)
from qapviz.search.ga.offspring import Offspring
from qapviz.search.ga.own_operators import OwnOperators
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.replacement import draw, replacement, second_chance
from qapviz.search.ga.seats import repaired_cost, seat_count
from qapviz.search.method import Context, Step
from qapviz.search.population import Population, cost_in
from qapviz.search.problem_data import ProblemData
from qapviz.search.traits import Traits

NEVER = 2**62
DRAWING_STEPS = 5 * 10**7  # of arithmetic in one call of `draw`, which take some 50 ms


class PaperMethod:
    """A `Method`: steady-state evolution from a random population."""

    def __init__(
        self, data: ProblemData, settings: Settings, context: Context, draws: bool = True
    ) -> None:
        self._data = data
        self._settings = settings
        self._rng = context.rng
        self._population = Population.vacant(
            data, settings.population_size, settings.duplicates, seat_count(data)
        )
        self._ancestry = Ancestry.of(self._population)
        self._pricing = Pricing.of(data)
        self._offspring = Offspring.of(self._population)
        self._tally = np.zeros(4, np.int64)
        self._worst = np.zeros(1, data.flow.dtype)
        members = self._population, self._ancestry, self._offspring
        self._state = State(self._rng, *members, self._tally, self._worst, self._pricing)
        named = settings.crossover in CROSSOVERS
        self._crossover = CROSSOVERS.index(str(settings.crossover)) if named else OWN
        self._evolve = OwnOperators(settings, context).evolve if settings.own_operators else evolve
        self._tolerance = np.zeros(())
        self._draws = 0
        self._own_dye = context.island % ISLAND_DYES
        self._constants = (
            self._crossover,
            float(settings.selection_bias),
            float(settings.elite_spread),
            settings.mutation_swaps,
            min(settings.stall_limit or NEVER, NEVER),
        )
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

    @property
    def best_dyes(self) -> bytes:
        return bytes(self._ancestry.dyes[self._ancestry.rows[0]])

    @property
    def best_cost(self) -> Cost:
        return cost_in(self._population.costs)

    @property
    def worst_cost(self) -> Cost:
        return cost_in(self._worst)

    @property
    def members(self) -> tuple[Array, Array]:
        genes, costs = self._population[:2]
        size = len(costs) if self.drawn else costs.searchsorted(self._population.empty)
        return genes[:size], costs[:size]

    @property
    def ancestry(self) -> bytes:
        return self._ancestry.shares(self.members[0], self._population.plants)

    @property
    def origin(self) -> int:
        return int(self._tally[ORIGIN])

    @property
    def evaluations(self) -> int:
        return int(self._tally[EVALUATIONS])

    @property
    def converged(self) -> str | None:
        return (None, "tolerance", "stall_limit")[int(self._tally[CONVERGED])]

    @property
    def drawn(self) -> bool:
        return bool(self._population.costs[-1] != self._population.empty)

    def draw(self) -> None:
        population = self._population
        before = self._draws
        most = before + 1 + DRAWING_STEPS // (self._data.flow.size + population.genes.size)
        self._ancestry.newcomer[:] = self._dye
        arrays = population, self._ancestry, self._pricing, self._models, self._newcomer
        self._draws = draw(self._rng, self._data, *arrays, before, most)
        self._tally[EVALUATIONS] += self._draws - before
        self._worst[0] = self.members[1][-1]
        if self._dye != FRESH:
            self._tolerance[...] = self._settings.tolerance * (self.worst_cost - self.best_cost)

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        params = Params(*self._constants, float(mutation_rate), self._tolerance.item())
        return self._evolve(self._data, self._state, params, iterations)

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        plain = not (self._settings.duplicates or self._data.limits)
        if plain and migrant.tobytes() == self._population.genes[0].tobytes():
            return  # It would be refused, and with a small P that is most of the work.
        if len(migrant) < len(self._newcomer):  # A layout with limits has no empty seats.
            migrant = np.resize(migrant, len(self._newcomer))
        empty = self._population.empty
        cost = repaired_cost(self._rng, self._data, self._pricing, migrant, migrant[:0], empty)
        if cost < self.best_cost:
            self._tally[STALLED] = 0
        if replacement(self._population, migrant, cost):
            uniform = self._own_dye if dyes is None else UNKNOWN
            self._ancestry.newcomer[:] = np.frombuffer(dyes, np.uint8) if dyes else uniform
            enter(self._ancestry, self._population.costs, cost)

    def second_chance(self) -> None:
        survivors = second_chance(self._population)
        models = min(survivors, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._tally[STALLED] = self._tally[CONVERGED] = 0
        self._begin_drawing(self._population.genes[:models].copy(), FRESH)
        self.draw()

    def trace(self) -> IterationTrace:
        return self._offspring.trace(self._population, self._crossover)

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        method = cls(data, settings, context, draws=False)
        population = method._population
        empty = method._population.empty
        return [  # first the parts of `evolve`, for the worker that goes backwards
            lambda: replacement(population, method.best, empty),
            lambda: enter(method._ancestry, population.costs, empty),
            lambda: method.receive(method.best[::-1].copy()),
            method.draw,
            method.trace,
            lambda: method.ancestry,
            lambda: method.evolve(0, 0),
        ]

    def _begin_drawing(self, models: Array, dye: int) -> None:
        self._models, self._dye, self._newcomer, self._draws = models, dye, self.best, 0
