"""The local search that improves one child, in slices of any length."""

import math
from functools import partial

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.memetic.dense.annealing import (
    CHAIN_TEMPERATURE,
    TEMPERATURE,
    adapt_price,
    anneal,
    begin_annealing,
)
from qapviz.search.memetic.dense.candidate_tabu import CandidateTabu
from qapviz.search.memetic.dense.chains import Chain, anneal_by_chains
from qapviz.search.memetic.dense.landscape import Landscape, Terms
from qapviz.search.memetic.dense.smoothing import hops_between
from qapviz.search.memetic.dense.tabu import Tabu
from qapviz.search.memetic.dense.walk import LOWEST, Walk, place
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.space import DONE, Search
from qapviz.search.method import Step
from qapviz.search.traits import Traits

# The shares of a child's work after which annealing ends: as a rule, and if chains follow it.
ANNEALING_END = 0.9
BRIEF_END = 0.2
CHAINS_END = 0.97
FINAL_HEAT = 0.02
WARMTH = (2.0, 0.3)  # of chains, at first and at last
STEPS = 40  # the fewest in which that changes, or the price of a forbidden site
PLANTS_AT_ONCE = 16  # placed together, while their distances are in the cache

ANNEALING, TABU, CHAINS = range(1, 4)  # the stages


class LocalSearch(Search):
    """Takes a child through an operator's stages."""

    def __init__(self, landscape: Landscape, rng: Array, candidates: bool) -> None:
        self._landscape = landscape
        self._tabu = (CandidateTabu if candidates else Tabu).on(landscape.terms)
        self._walk = Walk.on(landscape.terms)
        self.work_costs = self._tabu.work_costs(landscape.terms)
        self._chain = Chain.on(landscape.terms)
        self._thermostat = np.zeros(4)
        super().__init__(
            rng,
            **dict.fromkeys(("stage", "placed", "work", "spent", "looks"), np.int64),
            **dict.fromkeys(("heat", "tenure", "smooth"), float),
            origin=self._walk.costs.dtype,  # the cost where the walk began
            **dict.fromkeys(("relaxed", "chains"), float),
        )

    @property
    def state(self) -> dict[str, Array]:
        return {
            "improver": self._stored,
            "oven": self._thermostat,
            **{f"walk_{name}": array for name, array in self._walk._asdict().items()},
            **{f"tabu_{name}": array for name, array in self._tabu.state.items()},
        }

    @property
    def best(self) -> Array:
        return self._walk.best

    @property
    def best_cost(self) -> Cost:
        """By the walk's running sum. While it is not on the true terms, no cost is known."""
        lowest: Cost = (self._counters["origin"] + self._walk.costs[LOWEST]).item()
        return lowest if self._terms is self._landscape.terms else math.inf

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        counters = self._counters
        for name, value in operator._asdict().items():
            counters[name] = value
        counters["stage"] = ANNEALING if operator.heat else TABU
        counters["work"] = work
        counters["spent"] = 0
        self._stand_on(sites)

    def advance(self, work: int) -> int:
        """Do about so much work, but no more than one stage's, and say how much it was."""
        counters = self._counters
        if counters["placed"] < len(self.best):
            return self._place(work)
        stage = int(counters["stage"])
        share = {ANNEALING: BRIEF_END if counters["chains"] else ANNEALING_END, CHAINS: CHAINS_END}
        end = max(1, int(counters["work"] * share.get(stage, 1)))
        work = max(1, min(work, end - int(counters["spent"])))
        run = {ANNEALING: self._anneal, CHAINS: self._chains, TABU: self._search}[stage]
        done, evaluations = run(work, end)
        counters["spent"] += done
        counters["looks"] += evaluations
        if counters["spent"] >= end:
            self._next_stage()
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        rng = self._rng
        terms = self._terms
        walk = self._walk
        thermostat = self._thermostat
        annealing = partial(anneal, rng, terms, walk, thermostat, self.work_costs, 0, 1.0, 0.0)
        searching = rng, terms, walk, self.work_costs, 0, 0.1
        special: dict[Traits, Step] = {
            Traits.SPARSE: lambda: hops_between(np.zeros((1, 1), bool)),
            Traits.RESTRICTED: lambda: annealing(self._landscape.forbidden, 0.0),
            Traits.LARGE_AND_UNIFORM: lambda: CandidateTabu.on(terms).search(*searching),
            Traits.CLUSTERED: lambda: self._chains(0, 1),
        }
        return [
            lambda: Tabu.on(terms).search(*searching),
            lambda: Tabu.on(terms).begin(terms, walk),
            lambda: annealing(None, 0.0),
            lambda: begin_annealing(rng, terms, walk, thermostat),
            lambda: place(terms, walk, 0, 0),
            *(step for trait, step in special.items() if trait in traits),
        ]

    @property
    def _terms(self) -> Terms:
        counters = self._counters
        landscape = self._landscape
        if counters["stage"] != ANNEALING:
            return landscape.terms
        plain = landscape.relaxed if counters["relaxed"] else landscape.terms
        return (landscape.smooth if counters["smooth"] else None) or plain

    def _stand_on(self, sites: Array) -> None:
        self._walk.begin(self._terms, sites)
        self._counters["placed"] = 0
        self._counters["origin"] = self._landscape.cost(self._walk.sites)

    def _place(self, work: int) -> int:
        n = len(self.best)
        placed = int(self._counters["placed"])
        done = 0
        while placed < n and done < work:
            last = min(n, placed + PLANTS_AT_ONCE)
            done += self.work_costs.place * place(self._terms, self._walk, placed, last) + n
            placed = last
        self._counters["placed"] = placed
        if placed == n and self._counters["stage"] == ANNEALING:
            begin_annealing(self._rng, self._terms, self._walk, self._thermostat)
        elif placed == n:
            self._tabu.begin(self._terms, self._walk)
        return done

    def _next_stage(self) -> None:
        counters = self._counters
        landscape = self._landscape
        walk = self._walk
        stage = int(counters["stage"])
        on_true_terms = self._terms is landscape.terms
        if stage == ANNEALING and counters["chains"]:
            counters["stage"] = CHAINS
            thermostat = self._thermostat
            thermostat[CHAIN_TEMPERATURE] = thermostat[CHAIN_TEMPERATURE] or thermostat[TEMPERATURE]
            return
        counters["stage"] = DONE if stage == TABU else TABU
        if not on_true_terms:
            relaxed = counters["relaxed"]
            self._stand_on(
                landscape.repaired(self._rng, walk.sites) if relaxed else walk.best.copy()
            )
        elif stage != TABU:
            self._tabu.begin(self._terms, walk)

    def _anneal(self, work: int, end: int) -> tuple[int, int]:
        counters = self._counters
        cooling = math.log(counters["heat"] / FINAL_HEAT) / end
        heat = float(counters["heat"]) * math.exp(-cooling * counters["spent"])
        state = self._rng, self._terms, self._walk, self._thermostat, self.work_costs
        if not counters["relaxed"]:
            return anneal(*state, work, heat, cooling, None, 0.0)
        forbidden = self._landscape.forbidden
        assert forbidden is not None
        price = adapt_price(self._thermostat, forbidden, self._walk.sites, counters["spent"] / end)
        return anneal(*state, min(work, 1 + end // STEPS), heat, cooling, forbidden, price)

    def _chains(self, work: int, end: int) -> tuple[int, int]:
        state = self._rng, self._terms, self._walk, self._chain, self._thermostat, self.work_costs
        warmth = between(*WARMTH, self._counters["spent"] / end)
        return anneal_by_chains(*state, min(work, 1 + end // STEPS), warmth)

    def _search(self, work: int, _end: int) -> tuple[int, int]:
        tenure = float(self._counters["tenure"])
        return self._tabu.search(self._rng, self._terms, self._walk, self.work_costs, work, tenure)


def between(first: float, last: float, progress: float) -> float:
    """A value that changes by equal factors in equal times."""
    return float(first * (last / first) ** progress)
