"""The dense local search: annealing, then perhaps ejection chains, and then tabu search."""

import math
from functools import partial

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.editions.searches import DenseParams
from qapviz.search.editions.strategies import Operator, Traits
from qapviz.search.memetic.cooling import between, cooled
from qapviz.search.memetic.dense.annealing import (
    CHAIN_TEMPERATURE,
    TEMPERATURE,
    THERMOSTAT_CELLS,
    adapt_price,
    anneal,
    begin_annealing,
)
from qapviz.search.memetic.dense.candidate_tabu import CandidateTabuSearch
from qapviz.search.memetic.dense.chains import Chain, anneal_by_chains
from qapviz.search.memetic.dense.tabu import TabuSearch
from qapviz.search.memetic.dense.walk import LOWEST, Walk, place
from qapviz.search.memetic.landscape import Landscape, Terms
from qapviz.search.memetic.smoothing import hops_between
from qapviz.search.memetic.space import DONE, Search
from qapviz.search.method import Step

ANNEALING, TABU, CHAINS = range(1, 4)  # the stages


class DenseSearch(Search):
    """Takes a child through an operator's stages, in slices of any length."""

    def __init__(
        self, landscape: Landscape, rng: Array, params: DenseParams, candidates: bool
    ) -> None:
        self._landscape = landscape
        self._params = params
        self._tabu: TabuSearch | CandidateTabuSearch
        if candidates:
            self._tabu = CandidateTabuSearch(landscape.terms, params)
        else:
            self._tabu = TabuSearch(landscape.terms, params)
        self.work_costs = self._tabu.work_costs
        self._walk = Walk.on(landscape.terms)
        self._chain = Chain.on(landscape.terms, params.chains)
        self._thermostat = np.zeros(THERMOSTAT_CELLS)
        super().__init__(
            rng,
            stage=np.int64,
            placed=np.int64,  # the number of plants whose flows are in the walk's gains
            work=np.int64,  # that is planned for the child
            spent=np.int64,  # on the child
            looks=np.int64,
            heat=float,  # This and the other floats are the fields of the child's operator.
            tenure=float,
            smooth=float,
            origin=self._walk.costs.dtype,  # the cost of the layout at which the walk began
            relaxed=float,
            chains=float,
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
        if not self._on_true_terms:
            return math.inf
        lowest: Cost = (self._counters["origin"] + self._walk.costs[LOWEST]).item()
        return lowest

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        counters = self._counters
        counters["heat"] = operator.heat
        counters["tenure"] = operator.tenure
        counters["smooth"] = operator.smooth
        counters["relaxed"] = operator.relaxed
        counters["chains"] = operator.chains
        counters["stage"] = ANNEALING if operator.heat else TABU
        counters["work"] = work
        counters["spent"] = 0
        self._stand_on(sites)

    def advance(self, work: int) -> int:
        """Do about so much work, but stop at the end of a stage. Returns the work done."""
        counters = self._counters
        if counters["placed"] < len(self.best):
            return self._place(work)

        end = max(1, int(counters["work"] * self._stage_end))
        work = max(1, min(work, end - int(counters["spent"])))
        if counters["stage"] == ANNEALING:
            done, looks = self._anneal(work, end)
        elif counters["stage"] == CHAINS:
            done, looks = self._anneal_by_chains(work, end)
        else:
            done, looks = self._tabu.search(self._rng, self._walk, work, float(counters["tenure"]))

        counters["spent"] += done
        counters["looks"] += looks
        if counters["spent"] >= end:
            self._next_stage()
        return done

    def warm_ups(self, traits: Traits) -> list[Step]:
        rng = self._rng
        terms = self._terms
        walk = self._walk
        params = self._params
        annealing = partial(self._annealing_kernel, 0, 1.0, 0.0)
        special: dict[Traits, Step] = {
            Traits.SPARSE: lambda: hops_between(np.zeros((1, 1), bool)),
            Traits.RESTRICTED: lambda: annealing(self._landscape.forbidden, 0.0),
            Traits.LARGE_AND_UNIFORM: lambda: CandidateTabuSearch(terms, params).search(
                rng, walk, 0, 0.1
            ),
            Traits.CLUSTERED: lambda: self._anneal_by_chains(0, 1),
        }
        return [
            lambda: TabuSearch(terms, params).search(rng, walk, 0, 0.1),
            lambda: TabuSearch(terms, params).begin(walk),
            lambda: annealing(None, 0.0),
            lambda: begin_annealing(rng, terms, walk, self._thermostat, params.cooling),
            lambda: place(terms, walk, 0, 0),
            *(step for trait, step in special.items() if trait in traits),
        ]

    @property
    def _terms(self) -> Terms:
        """The terms that the walk is on. Only annealing may use smoothed or relaxed ones."""
        counters = self._counters
        landscape = self._landscape
        if counters["stage"] != ANNEALING:
            return landscape.terms
        if counters["smooth"] and landscape.smooth is not None:
            return landscape.smooth
        return landscape.relaxed if counters["relaxed"] else landscape.terms

    @property
    def _on_true_terms(self) -> bool:
        return self._terms is self._landscape.terms

    @property
    def _stage_end(self) -> float:
        """The share of the child's work after which the current stage ends."""
        counters = self._counters
        if counters["stage"] == ANNEALING:
            return self._params.chains.start if counters["chains"] else self._params.annealing_end
        return self._params.chains.end if counters["stage"] == CHAINS else 1

    def _stand_on(self, sites: Array) -> None:
        """Begin a new walk at this layout. `_place` then computes its gains."""
        self._walk.begin(self._terms, sites)
        self._counters["placed"] = 0
        self._counters["origin"] = self._landscape.cost(self._walk.sites)

    def _place(self, work: int) -> int:
        """Add more plants' flows to the gains, and begin the stage once all are there."""
        n = len(self.best)
        placed = int(self._counters["placed"])
        done = 0
        while placed < n and done < work:
            last = min(n, placed + self._params.plants_at_once)
            done += self.work_costs.place * place(self._terms, self._walk, placed, last) + n
            placed = last
        self._counters["placed"] = placed

        if placed == n and self._counters["stage"] == ANNEALING:
            cooling = self._params.cooling
            begin_annealing(self._rng, self._terms, self._walk, self._thermostat, cooling)
        elif placed == n:
            self._tabu.begin(self._walk)
        return done

    def _next_stage(self) -> None:
        counters = self._counters
        if counters["stage"] == TABU:
            counters["stage"] = DONE
        elif counters["stage"] == ANNEALING and counters["chains"]:
            counters["stage"] = CHAINS
            # The chains keep their own temperature from child to child.
            if self._thermostat[CHAIN_TEMPERATURE] == 0:
                self._thermostat[CHAIN_TEMPERATURE] = self._thermostat[TEMPERATURE]
        else:
            self._begin_tabu_search()

    def _begin_tabu_search(self) -> None:
        """Tabu search needs the true terms, so a walk on any others begins anew."""
        walk = self._walk
        was_on_true_terms = self._on_true_terms
        self._counters["stage"] = TABU
        if was_on_true_terms:
            self._tabu.begin(walk)
        elif self._counters["relaxed"]:
            self._stand_on(self._landscape.repaired(self._rng, walk.sites))
        else:
            self._stand_on(walk.best.copy())

    def _anneal(self, work: int, end: int) -> tuple[int, int]:
        counters = self._counters
        spent = int(counters["spent"])
        heat, rate = cooled(float(counters["heat"]), self._params.cooling.final_heat, spent, end)
        if not counters["relaxed"]:
            return self._annealing_kernel(work, heat, rate, None, 0.0)

        params = self._params.relaxation
        forbidden = self._landscape.forbidden
        assert forbidden is not None
        price = adapt_price(self._thermostat, forbidden, self._walk.sites, spent / end, params)
        work = min(work, 1 + end // params.price_updates)
        return self._annealing_kernel(work, heat, rate, forbidden, price)

    def _annealing_kernel(
        self, work: int, heat: float, rate: float, forbidden: Array | None, price: float
    ) -> tuple[int, int]:
        return anneal(
            self._rng,
            self._terms,
            self._walk,
            self._thermostat,
            self._params.cooling,
            self.work_costs,
            work,
            heat,
            rate,
            forbidden,
            price,
        )

    def _anneal_by_chains(self, work: int, end: int) -> tuple[int, int]:
        params = self._params.chains
        warmth = between(params.first_warmth, params.last_warmth, self._counters["spent"] / end)
        work = min(work, 1 + end // params.warmth_updates)
        return anneal_by_chains(
            self._rng,
            self._terms,
            self._walk,
            self._chain,
            self._thermostat,
            self.work_costs,
            work,
            warmth,
        )
