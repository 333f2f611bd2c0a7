"""The memetic method, as one island runs it.

A child can take seconds on a large problem. So an iteration is not one child but a slice of work,
which takes about a millisecond. That keeps the islands in step, and lets a run pause anywhere.
"""

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.model.events import BY_CROSSOVER, BY_MUTANT, BY_SECOND_CHANCE, BY_START
from qapviz.model.island_state import GOOD_MEMBERS
from qapviz.model.settings import Settings
from qapviz.search.editions.edition import Edition
from qapviz.search.editions.released import EDITIONS
from qapviz.search.editions.searches import SparseParams
from qapviz.search.memetic.construction.choice import builder_of, construction_warm_ups
from qapviz.search.memetic.counters import counters_of
from qapviz.search.memetic.dense.space import DenseSpace
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.operators import OperatorSelector
from qapviz.search.memetic.packing.space import PackingSpace
from qapviz.search.memetic.plan import Plan, work_left
from qapviz.search.memetic.space import Space
from qapviz.search.memetic.sparse.search import SparseSearch
from qapviz.search.memetic.sparse.space import SparseSpace
from qapviz.search.method import Context, Step
from qapviz.search.population import Population, cost_in
from qapviz.search.problem_data import GENE, ProblemData, iteration_work
from qapviz.search.rng import below, uniform
from qapviz.search.traits import Traits, traits_of

COUNTERS = (
    "credit",  # the work that the current iteration still has to do
    "spent",  # the work since the run began
    "epoch",  # counted from 0
    "epoch_began",  # the value of "spent" at that moment
    "born",  # the children in this epoch
    "tactic",  # the index of the current child's operator
    *Plan._fields,
    "child_origin",
    "best_origin",
    "models",  # the number of rows of `_models` that are in use
)


def space_of(data: ProblemData, traits: Traits, edition: Edition, context: Context) -> Space:
    """The space in which an island searches this problem: packing, sparse or dense."""
    if data.limits:
        return PackingSpace(data, context.rng, edition.packing)
    landscape = Landscape.of(data, edition.landscape)
    sparse = edition.sparse
    if sparse and Traits.LARGE_AND_SPARSE in traits and _embeds(context.island, data, sparse):
        return SparseSpace(landscape, context.rng, edition.breeding, sparse)
    return DenseSpace(landscape, context.rng, edition, traits)


def _embeds(island: int, data: ProblemData, params: SparseParams) -> bool:
    """Whether an island uses the sparse search. With fewer sites, the dense one may do better."""
    return len(data.distance) >= params.all_islands_sites or island % params.island_period == 0


class MemeticMethod:
    """A `Method` in which local search improves every child.

    The members must keep apart by a radius that shrinks to 0 over each epoch.
    """

    drawn = True
    ancestry = b""

    def __init__(self, data: ProblemData, settings: Settings, context: Context) -> None:
        self._settings = settings
        self._edition = EDITIONS[settings.edition]
        self._rng = context.rng
        self._iteration_work = iteration_work(data, self._edition.plan)
        self._stored, self._counters = counters_of(**dict.fromkeys(COUNTERS, np.int64))

        traits = traits_of(data, self._edition.traits)
        self._horizon = work_left(self._edition.plan, settings.horizon, spent=0)
        self._builder = builder_of(data, traits, self._edition, self._horizon, context)
        self._space = space_of(data, traits, self._edition, context)
        self._local_search = self._space.search
        self._selector = OperatorSelector(self._space.operators, self._edition.selection)

        self._best = self._space.first_guess()
        self._best_cost = np.array([self._space.cost(self._best)], data.flow.dtype)
        length = len(self._best)
        self._population = Population.vacant(data, settings.population_size, True, length)
        self._models = np.zeros((max(len(context.models), GOOD_MEMBERS), length), GENE)
        self._imitate([self._space.sites(genes) for genes in context.models])
        self._begin_epoch()

    @property
    def state(self) -> dict[str, Array]:
        arrays = self._local_search.state | {
            "rng": self._rng,
            "genes": self._population.genes,
            "costs": self._population.costs,
            "best": self._best,
            "best_cost": self._best_cost,
            "scores": self._selector.scores,
            "models": self._models,
            "counters": self._stored,
        }
        if self._builder:
            arrays["built"] = self._builder.taken
        return arrays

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
        size = self._members
        if not size:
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
        is_idle = self._local_search.done and not self._building
        return "epoch" if is_idle and self._progress >= 1 else None

    def dyes(self, rank: int) -> bytes:
        return b""

    def draw(self) -> None:
        """Do nothing, as the first members are made during iterations, like all other children."""

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        before = self.best_cost
        for iteration in range(1, iterations + 1):
            self._counters["credit"] += self._iteration_work
            while self._counters["credit"] > 0 and not self.converged:
                if self._building:
                    self._build()
                else:
                    self._advance(mutation_rate)
            if self.best_cost < before or self.converged:
                return iteration
        return iterations

    def receive(self, migrant: Array, dyes: bytes | None = None) -> None:
        self._admit(self._space.repaired(self._space.sites(migrant)))

    def second_chance(self) -> None:
        """Begin a new epoch, and keep only the best member."""
        good = min(self._members, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._imitate(list(self._population.genes[:good]))
        self._population.costs[1:] = self._population.empty
        self._counters["epoch"] += 1
        self._begin_epoch()

    def trace(self) -> None:
        """There is nothing to show, as an iteration is only a slice of a child's improvement."""

    @classmethod
    def warm_ups(
        cls, data: ProblemData, settings: Settings, context: Context, traits: Traits
    ) -> list[Step]:
        method = cls(data, settings, context)
        space = method._space
        best = method._best
        rng = context.rng
        steps = space.search.warm_ups(traits)
        edition = method._edition
        if edition.sparse and Traits.LARGE_AND_SPARSE in traits:
            landscape = Landscape.of(data, edition.landscape)
            steps += SparseSearch(landscape, rng, edition.sparse).warm_ups(traits)
        steps += construction_warm_ups(data, traits, edition, rng)
        return [
            *steps,
            lambda: below(rng, 1),
            lambda: uniform(rng),
            lambda: space.drawn(best, method._models[:0]),
            lambda: method.receive(method.best),
            lambda: space.mutation(best, 0.5),
            lambda: space.crossover(best, best),
        ]

    def _imitate(self, models: list[Array]) -> None:
        """From now on, bias the first members of an epoch towards these layouts."""
        self._counters["models"] = len(models)
        for index, sites in enumerate(models):
            self._models[index] = sites

    def _begin_epoch(self, after: int = 0) -> None:
        """Plan an epoch, which begins after so much more work."""
        counters = self._counters
        beginning = int(counters["spent"]) + after
        plan = Plan.of(
            self._edition.plan,
            self._space.diversity,
            self._local_search.work_costs,
            n=len(self._best),
            epoch=int(counters["epoch"]),
            left=work_left(self._edition.plan, self._settings.horizon, beginning),
        )
        counters["work"] = plan.work
        counters["child_work"] = plan.child_work
        counters["members"] = min(plan.members, self._settings.population_size)
        self._population.costs[counters["members"] :] = self._population.empty
        counters["epoch_began"] = beginning
        counters["born"] = 0
        counters["credit"] = 0

    @property
    def _progress(self) -> float:
        """The share of this epoch's work that is done."""
        counters = self._counters
        return float((counters["spent"] - counters["epoch_began"]) / counters["work"])

    @property
    def _members(self) -> int:
        """The number of places in the population that are filled."""
        return int(np.count_nonzero(self._population.costs != self._population.empty))

    @property
    def _building(self) -> bool:
        return self._builder is not None and not self._builder.finished

    def _build(self) -> None:
        """Take a step of the constructions. After the last, polish the best of their layouts."""
        assert self._builder
        assert self._edition.construction
        counters = self._counters
        step = self._builder.advance()
        if isinstance(step, int):
            counters["credit"] -= step
            counters["spent"] += step
        else:
            self._note(self._space.repaired(self._space.sites(step)))

        if self._builder.finished:
            most = self._edition.construction.polish_share * self._horizon
            work = max(1, int(min(counters["child_work"], most)))
            self._local_search.begin(self._best, self._space.polish, work)
            self._begin_epoch(after=work)

    def _advance(self, mutation_rate: float) -> None:
        """Spend some of the credit on improving the current child, or on a new one."""
        counters = self._counters
        search = self._local_search
        work = 0
        if search.done:
            self._breed(mutation_rate)
            work += search.work_costs.child
        work += search.advance(int(counters["credit"]))
        counters["credit"] -= work
        counters["spent"] += work

        if search.best_cost < self.best_cost:
            self._note(search.best)
        if search.done:
            self._offer(search.best)

    def _breed(self, mutation_rate: float) -> None:
        """Give the local search a new child. An epoch's first members try the operators in turn."""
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

    def _first_member(self) -> Array:
        """A random layout. The run's very first is the best one so far, unless there are models."""
        counters = self._counters
        counters["child_origin"] = BY_SECOND_CHANCE if counters["epoch"] else BY_START
        if counters["epoch"] or counters["born"] or counters["models"]:
            return self._space.drawn(self._best, self._models[: counters["models"]])
        return self._best

    def _offspring(self, mutation_rate: float) -> Array:
        """A mutant of one random member, or a crossover of two."""
        if self._counters["members"] == 1:
            return self._best  # There is no time for breeding, so the search continues from here.

        rng = self._rng
        members = self._members
        first = below(rng, members)
        second = (first + 1 + below(rng, members - 1)) % members
        mother, father = self._population.genes[[first, second]]

        if uniform(rng) < mutation_rate or first == second:
            self._counters["child_origin"] = BY_MUTANT
            least = self._edition.breeding.least_mutated
            most = self._edition.breeding.most_mutated
            return self._space.mutation(mother, least + (most - least) * uniform(rng))
        self._counters["child_origin"] = BY_CROSSOVER
        return self._space.crossover(mother, father)

    def _offer(self, child: Array) -> None:
        """Offer an improved child to the population, and reward the operator that improved it."""
        counters = self._counters
        rivals = self._population.costs[: self._members].copy()
        cost, admitted = self._admit(child)
        if not len(rivals):
            return

        reward = 0.0
        if admitted:
            reward = float(np.mean(rivals > cost))
            if counters["born"] > counters["members"]:
                reward += self._edition.selection.offspring_reward
        self._selector.reward(int(counters["tactic"]), reward)

    def _admit(self, sites: Array) -> tuple[Cost, bool]:
        """Offer a solution to the population. Returns its cost, and whether it entered."""
        size = self._counters["members"]
        cost = self._note(sites)
        population = self._population._replace(
            genes=self._population.genes[:size], costs=self._population.costs[:size]
        )
        return cost, self._space.replacement(population, sites, cost, self._progress)

    def _note(self, sites: Array) -> Cost:
        """Compute a solution's exact cost, and keep the solution if it is the island's best."""
        cost = self._space.cost(sites)
        if cost < self.best_cost:
            self._best[:] = sites
            self._best_cost[0] = cost
            self._counters["best_origin"] = self._counters["child_origin"]
        return cost
