"""The memetic method, as one island runs it.

A child can take seconds on a large problem, so an iteration is not a child but a slice of work,
about a millisecond's. That keeps islands in step, and lets a run pause anywhere.
"""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.events import BY_CROSSOVER, BY_MUTANT, BY_SECOND_CHANCE, BY_START
from qapviz.model.island_state import GOOD_MEMBERS
from qapviz.model.settings import Settings
from qapviz.search.memetic import operators
from qapviz.search.memetic.dense.landscape import Landscape
from qapviz.search.memetic.dense.space import PermutationSpace
from qapviz.search.memetic.editions import EDITIONS, Edition
from qapviz.search.memetic.packing.space import PackingSpace
from qapviz.search.memetic.space import Space
from qapviz.search.memetic.sparse.space import SparseSpace
from qapviz.search.memetic.work import SECOND, Plan, counters_of
from qapviz.search.method import Context, Step
from qapviz.search.population import Population, cost_in
from qapviz.search.problem_data import GENE, ProblemData, iteration_work
from qapviz.search.rng import below, uniform
from qapviz.search.traits import Traits, traits_of

ALWAYS_SPARSE = 900  # sites
MUTATED = (0.1, 0.4)  # the least and the greatest share of plants that a mutation shuffles


def space_of(data: ProblemData, edition: Edition, context: Context) -> Space:
    """Where either search of permutations may be the better, the islands take them in turn."""
    if data.limits:
        return PackingSpace(data, context.rng)
    landscape = Landscape.of(data)
    traits = traits_of(data)
    its_turn = context.island % 2 == 0 or len(data.distance) >= ALWAYS_SPARSE
    if edition.embeds and Traits.LARGE_AND_SPARSE in traits and its_turn:
        return SparseSpace(landscape, context.rng)
    return PermutationSpace(landscape, context.rng, edition, traits)


class MemeticMethod:
    """A `Method`. Members must keep apart by a radius that shrinks to nothing over an epoch."""

    drawn = True
    best_dyes = b""
    ancestry = b""

    def __init__(self, data: ProblemData, settings: Settings, context: Context) -> None:
        rng = context.rng
        models = context.models
        self._settings = settings
        self._rng = rng
        space = self._space = space_of(data, EDITIONS[settings.edition], context)
        self._local_search = space.search
        self._selector = operators.OperatorSelector(space.operators)
        self._slice = iteration_work(data)
        self._best = space.first_guess()
        self._best_cost = np.array([space.cost(self._best)], data.flow.dtype)
        self._population = Population.vacant(data, settings.population_size, True, len(self._best))
        fields = ("credit", "spent", "epoch", "epoch_began", "born", "tactic", *Plan._fields)
        sources = ("child_origin", "best_origin", "models")
        self._stored, self._counters = counters_of(**dict.fromkeys((*fields, *sources), np.int64))
        self._models = np.zeros((max(len(models), GOOD_MEMBERS), len(self._best)), GENE)
        self._imitate([space.sites(genes) for genes in models])
        self._begin_epoch()

    @property
    def state(self) -> dict[str, Array]:
        return self._local_search.state | {
            "rng": self._rng,
            "genes": self._population.genes,
            "costs": self._population.costs,
            "best": self._best,
            "best_cost": self._best_cost,
            "scores": self._selector.scores,
            "models": self._models,
            "counters": self._stored,
        }

    @property
    def best(self) -> Array:
        return self._space.genes(self._best)

    @property
    def best_cost(self) -> Cost:
        return cost_in(self._best_cost)

    @property
    def worst_cost(self) -> Cost:
        size = self._members
        return cost_in(self._population.costs, size - 1) if size else self.best_cost

    @property
    def members(self) -> tuple[Array, Array]:
        if not (size := self._members):
            return self.best[None], self._best_cost
        return self._space.genes(self._population.genes[:size]), self._population.costs[:size]

    @property
    def origin(self) -> int:
        return int(self._counters["best_origin"])

    @property
    def evaluations(self) -> int:
        return self._local_search.evaluations

    @property
    def converged(self) -> str | None:
        return "epoch" if self._local_search.done and self._progress >= 1 else None

    def draw(self) -> None:
        """The first members are bred in iterations, like all others."""

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        counters = self._counters
        search = self._local_search
        before = self.best_cost
        for iteration in range(1, iterations + 1):
            counters["credit"] += self._slice
            while counters["credit"] > 0 and not self.converged:
                work = self._breed(mutation_rate) if search.done else 0
                work += search.advance(int(counters["credit"]))
                counters["credit"] -= work
                counters["spent"] += work
                if search.best_cost < self.best_cost:
                    self._note(search.best)
                if search.done:
                    self._offer(search.best)
            if self.best_cost < before or self.converged:
                return iteration
        return iterations

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        self._admit(self._space.repaired(self._space.sites(migrant)))

    def second_chance(self) -> None:
        good = min(self._members, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._imitate(list(self._population.genes[:good]))
        self._population.costs[1:] = self._population.empty
        self._counters["epoch"] += 1
        self._begin_epoch()

    def trace(self) -> None:
        """An iteration is only a slice of one child's improvement."""

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        method = cls(data, settings, context)
        space = method._space
        best = method._best
        rng = context.rng
        steps = space.search.warm_ups(traits)
        if Traits.LARGE_AND_SPARSE in traits:
            steps += SparseSpace(Landscape.of(data), rng).search.warm_ups(traits)
        return [
            *steps,
            lambda: (below(rng, 1), uniform(rng)),
            lambda: space.drawn(best, method._models[:0]),
            lambda: method.receive(method.best),
            lambda: space.mutation(best, 0.5),
            lambda: space.crossover(best, best),
        ]

    def _imitate(self, models: list[Array]) -> None:
        """Bias the first members from now on by these layouts."""
        self._counters["models"] = len(models)
        for index, sites in enumerate(models):
            self._models[index] = sites

    def _begin_epoch(self) -> None:
        counters = self._counters
        horizon = int(self._settings.horizon * SECOND)
        left = horizon - int(counters["spent"]) if counters["spent"] < 0.9 * horizon else horizon
        work_costs = self._local_search.work_costs
        epoch = int(counters["epoch"])
        plan = Plan.of(self._space.diversity, work_costs, len(self._best), epoch, left)
        counters["work"] = plan.work
        counters["child_work"] = plan.child_work
        counters["members"] = min(plan.members, self._settings.population_size)
        counters["epoch_began"] = counters["spent"]
        counters["born"] = 0
        counters["credit"] = 0

    @property
    def _progress(self) -> float:
        """The share of this epoch's work that is done."""
        counters = self._counters
        return float((counters["spent"] - counters["epoch_began"]) / counters["work"])

    @property
    def _members(self) -> int:
        return int(np.count_nonzero(self._population.costs != self._population.empty))

    def _breed(self, mutation_rate: float) -> int:
        """Hand the local search a new child. An epoch's first members try the operators in turn."""
        counters = self._counters
        choices = self._selector.operators
        if counters["born"] < counters["members"]:
            child = self._first_member()
            counters["tactic"] = counters["born"] % len(choices)
        else:
            child = self._offspring(mutation_rate)
            counters["tactic"] = self._selector.pick(self._rng)
        counters["born"] += 1
        child = self._space.viable(child)
        self._local_search.begin(child, choices[counters["tactic"]], int(counters["child_work"]))
        return self._local_search.work_costs.child

    def _first_member(self) -> Array:
        """A new layout. The run's first is the first guess, unless there are models."""
        counters = self._counters
        counters["child_origin"] = BY_SECOND_CHANCE if counters["epoch"] else BY_START
        if counters["spent"] or counters["models"]:
            return self._space.drawn(self._best, self._models[: counters["models"]])
        return self._best

    def _offspring(self, mutation_rate: float) -> Array:
        if self._counters["members"] == 1:
            return self._best  # There is no time for breeding, only for searching on.
        rng = self._rng
        members = self._members
        first = below(rng, members)
        second = (first + 1 + below(rng, members - 1)) % members
        mother, father = self._population.genes[[first, second]]
        mutant = uniform(rng) < mutation_rate or first == second
        self._counters["child_origin"] = BY_MUTANT if mutant else BY_CROSSOVER
        if mutant:
            least, most = MUTATED
            return self._space.mutation(mother, least + (most - least) * uniform(rng))
        return self._space.crossover(mother, father)

    def _offer(self, child: Array) -> None:
        """Offer a finished child to the population, and reward its operator by those it beats."""
        costs = self._population.costs[: self._members].copy()
        cost, admitted = self._admit(child)
        if len(costs):
            beaten = float(np.mean(costs > cost))
            had_rivals = self._counters["born"] > self._counters["members"]
            self._selector.reward(
                int(self._counters["tactic"]), admitted * (beaten + 0.3 * bool(had_rivals))
            )

    def _admit(self, sites: Array) -> tuple[Cost, bool]:
        size = self._counters["members"]
        cost = self._note(sites)
        population = self._population._replace(
            genes=self._population.genes[:size], costs=self._population.costs[:size]
        )
        return cost, self._space.replacement(population, sites, cost, self._progress)

    def _note(self, sites: Array) -> Cost:
        """The true cost of a solution, which becomes the island's best if it is."""
        cost = self._space.cost(sites)
        if cost < self.best_cost:
            self._best[:] = sites
            self._best_cost[0] = cost
            self._counters["best_origin"] = self._counters["child_origin"]
        return cost
