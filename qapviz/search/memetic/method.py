"""The memetic method, as one island runs it.

A child can take seconds on a large problem, so an iteration is not a child but a slice of work,
about a millisecond's. That keeps islands in step, and lets a run pause anywhere.
"""

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.events import BY_CROSSOVER, BY_MUTANT, BY_SECOND_CHANCE, BY_START
from qapviz.islands import GOOD_MEMBERS
from qapviz.search.chance import below, uniform
from qapviz.search.form import GENE, Form
from qapviz.search.memetic import tactics
from qapviz.search.memetic.breeding import crossover, mutation, replacement
from qapviz.search.memetic.improver import Improver
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.plan import BROAD, DEEP, Plan
from qapviz.search.memetic.smoothing import hops_between
from qapviz.search.memetic.work import SECOND, iteration_work
from qapviz.search.population import Population, cost_in
from qapviz.search.seeding import seeding
from qapviz.settings import Settings

MUTATED = (0.1, 0.4)  # the least and the greatest share of plants that a mutation shuffles


class MemeticMethod:
    """A `Method`. Members must keep apart by a radius that shrinks to nothing over an epoch."""

    def __init__(self, form: Form, settings: Settings, rng: Array, models: Array) -> None:
        self._settings, self._rng = settings, rng
        landscape = self._landscape = Landscape.of(form)
        self._improver = Improver(landscape, rng)
        self._tactician = tactics.Tactician(tactics.suited_to(landscape))
        self._temper = BROAD if landscape.geometric else DEEP
        self._ruler = landscape.ruler()
        self._places = Population.vacant(form, settings.population_size, duplicates=True)
        self._slice = iteration_work(form)
        self._best = landscape.repaired(rng, landscape.first_guess())
        self._best_cost = np.array([landscape.cost(self._best)], form.flow.dtype)
        counters = ("credit", "spent", "epoch", "epoch_began", "born", "tactic", *Plan._fields)
        sources = ("child_origin", "best_origin", "models")
        self._at = np.zeros((), [(name, np.int64) for name in (*counters, *sources)])
        self._models = np.zeros((max(len(models), GOOD_MEMBERS), len(self._best)), GENE)
        self._imitate([landscape.sites(genes) for genes in models])
        self._begin_epoch()

    @property
    def state(self) -> dict[str, Array]:
        return self._improver.state | {
            "rng": self._rng,
            "genes": self._places.genes,
            "costs": self._places.costs,
            "best": self._best,
            "best_cost": self._best_cost,
            "scores": self._tactician.scores,
            "models": self._models,
            "counters": self._at,
        }

    @property
    def best(self) -> Array:
        return self._landscape.genes(self._best)

    @property
    def best_cost(self) -> Cost:
        return cost_in(self._best_cost)

    @property
    def worst_cost(self) -> Cost:
        return cost_in(self._places.costs, self._members - 1) if self._members else self.best_cost

    @property
    def members(self) -> tuple[Array, Array]:
        if not (size := self._members):
            return self.best[None], self._best_cost
        return self._landscape.genes(self._places.genes[:size]), self._places.costs[:size]

    @property
    def origin(self) -> int:
        return int(self._at["best_origin"])

    @property
    def evaluations(self) -> int:
        return self._improver.looks

    @property
    def converged(self) -> bool:
        return self._improver.done and self._progress >= 1

    def evolve(self, iterations: int, mutation_rate: float) -> int:
        at, improver, before = self._at, self._improver, self.best_cost
        for iteration in range(1, iterations + 1):
            at["credit"] += self._slice
            while at["credit"] > 0 and not self.converged:
                work = self._breed(mutation_rate) if improver.done else 0
                work += improver.advance(int(at["credit"]))
                at["credit"] -= work
                at["spent"] += work
                if improver.best_cost < self.best_cost:
                    self._note(improver.best)
                if improver.done:
                    self._judge(improver.best)
            if self.best_cost < before or self.converged:
                return iteration
        return iterations

    def receive(self, migrant: Array) -> None:
        self._admit(self._landscape.repaired(self._rng, self._landscape.sites(migrant)))

    def second_chance(self) -> None:
        good = min(self._members, GOOD_MEMBERS) if self._settings.seeding == "biased" else 0
        self._imitate(list(self._places.genes[:good]))
        self._places.costs[1:] = self._places.empty
        self._at["epoch"] += 1
        self._begin_epoch()

    def brood(self) -> None:
        """An iteration is only a slice of one child's improvement."""

    def rehearse(self) -> None:
        self._improver.begin(self._best, tactics.WARM, work=1)
        while not self._improver.done:
            self._improver.advance(1)
        self._admit(self._best)
        kinds, symmetries = self._landscape.kinds, self._landscape.symmetries
        crossover(self._rng, self._best, self._best, kinds, symmetries)
        mutation(self._rng, self._best, kinds, 0.5)
        below(self._rng, 1)
        uniform(self._rng)
        seeding(self._rng, self._models[:0], 0, self._best)
        hops_between(np.zeros((1, 1), bool))

    def _imitate(self, models: list[Array]) -> None:
        """Bias the founders from now on by these layouts."""
        self._at["models"] = len(models)
        for index, sites in enumerate(models):
            self._models[index] = sites

    def _begin_epoch(self) -> None:
        at, horizon = self._at, int(self._settings.horizon * SECOND)
        left = horizon - int(at["spent"]) if at["spent"] < 0.9 * horizon else horizon
        plan = Plan.of(self._temper, self._improver.prices, len(self._best), int(at["epoch"]), left)
        at["work"], at["child_work"] = plan.work, plan.child_work
        at["members"] = min(plan.members, self._settings.population_size)
        at["epoch_began"], at["born"], at["credit"] = at["spent"], 0, 0

    @property
    def _progress(self) -> float:
        """The share of this epoch's work that is done."""
        return float((self._at["spent"] - self._at["epoch_began"]) / self._at["work"])

    @property
    def _members(self) -> int:
        return int(np.count_nonzero(self._places.costs != self._places.empty))

    def _breed(self, mutation_rate: float) -> int:
        """Hand the improver a new child. An epoch's founders try the tactics in turn."""
        at, choices = self._at, self._tactician.tactics
        if at["born"] < at["members"]:
            child, at["tactic"] = self._founder(), at["born"] % len(choices)
        else:
            child, at["tactic"] = self._offspring(mutation_rate), self._tactician.pick(self._rng)
        at["born"] += 1
        child = self._landscape.repaired(self._rng, child)
        self._improver.begin(child, choices[at["tactic"]], int(at["child_work"]))
        return self._improver.prices.child

    def _founder(self) -> Array:
        """A new layout. The run's first is the first guess, unless there are models."""
        at, sites = self._at, self._best.copy()
        at["child_origin"] = BY_SECOND_CHANCE if at["epoch"] else BY_START
        if at["spent"] or at["models"]:
            seeding(self._rng, self._models[: at["models"]], len(sites), sites)
        return sites

    def _offspring(self, mutation_rate: float) -> Array:
        if self._at["members"] == 1:
            return self._best  # There is no time for breeding, only for searching on.
        rng, members, landscape = self._rng, self._members, self._landscape
        first = below(rng, members)
        second = (first + 1 + below(rng, members - 1)) % members
        mother, father = self._places.genes[[first, second]]
        mutant = uniform(rng) < mutation_rate or first == second
        self._at["child_origin"] = BY_MUTANT if mutant else BY_CROSSOVER
        if mutant:
            least, most = MUTATED
            return mutation(rng, mother, landscape.kinds, least + (most - least) * uniform(rng))
        return crossover(rng, mother, father, landscape.kinds, landscape.symmetries)

    def _judge(self, child: Array) -> None:
        """Offer a finished child to the population, and reward its tactic by those it beats."""
        costs = self._places.costs[: self._members].copy()
        cost, admitted = self._admit(child)
        if len(costs):
            beaten = float(np.mean(costs > cost))
            founder = self._at["born"] <= self._at["members"]  # admitted for lack of rivals
            self._tactician.reward(
                int(self._at["tactic"]), admitted * (beaten + 0.3 * (not founder))
            )

    def _admit(self, sites: Array) -> tuple[Cost, bool]:
        size = self._at["members"]
        cost = self._note(sites)
        population = self._places._replace(
            genes=self._places.genes[:size], costs=self._places.costs[:size]
        )
        radius, reach = (
            self._landscape.movers * share for share in self._temper.at(self._progress)
        )
        return cost, replacement(population, sites, cost, self._ruler, radius, reach)

    def _note(self, sites: Array) -> Cost:
        """The true cost of a solution, which becomes the island's best if it is."""
        cost = self._landscape.cost(sites)
        if cost < self.best_cost:
            self._best[:], self._best_cost[0] = sites, cost
            self._at["best_origin"] = self._at["child_origin"]
        return cost
