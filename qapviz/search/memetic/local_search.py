"""The local search that improves one child, in slices of any length."""

import math

import numpy as np

from qapviz.model.arrays import Array, Cost
from qapviz.search.memetic.annealing import anneal, begin_annealing
from qapviz.search.memetic.landscape import Landscape, Terms
from qapviz.search.memetic.operators import Operator
from qapviz.search.memetic.tabu import Tabu, begin_tabu, tabu_steps
from qapviz.search.memetic.walk import LOWEST, Walk, place
from qapviz.search.memetic.work import WorkCosts

ANNEALING_SHARE = 0.9  # of a child's work, under an operator with heat
FINAL_HEAT = 0.02
PLANTS_AT_ONCE = 16  # placed together, while their distances are in the cache

DONE, ANNEALING, TABU = range(3)  # the stages


class LocalSearch:
    """Takes a child through an operator's stages. All that changes is in the arrays of `state`."""

    def __init__(self, landscape: Landscape, rng: Array) -> None:
        self._landscape, self._rng = landscape, rng
        self.work_costs = WorkCosts.of(landscape.terms)
        self._walk, self._tabu = Walk.on(landscape.terms), Tabu.on(landscape.terms)
        self._thermostat = np.zeros(2)
        self._counters = np.zeros(
            (),
            [(name, np.int64) for name in ("stage", "placed", "work", "spent", "looks")]
            + [(name, np.float64) for name in Operator._fields]
            + [("origin", self._walk.costs.dtype)],  # the cost where the walk began
        )

    @property
    def state(self) -> dict[str, Array]:
        return {
            "improver": self._counters,
            "oven": self._thermostat,
            **{f"walk_{name}": array for name, array in self._walk._asdict().items()},
            **{f"tabu_{name}": array for name, array in self._tabu._asdict().items()},
        }

    @property
    def done(self) -> bool:
        return bool(self._counters["stage"] == DONE)

    @property
    def evaluations(self) -> int:
        """How many swaps have been priced."""
        return int(self._counters["looks"])

    @property
    def best(self) -> Array:
        return self._walk.best

    @property
    def best_cost(self) -> Cost:
        """By the walk's running sum. While it is on smoothed distances, no cost is known."""
        lowest: Cost = (self._counters["origin"] + self._walk.costs[LOWEST]).item()
        return math.inf if self._smoothing else lowest

    def begin(self, sites: Array, operator: Operator, work: int) -> None:
        counters = self._counters
        counters["heat"], counters["tenure"], counters["smooth"] = operator
        counters["stage"] = ANNEALING if operator.heat else TABU
        counters["work"], counters["spent"] = work, 0
        self._stand_on(sites)

    def advance(self, work: int) -> int:
        """Do about so much work, but no more than one stage's, and say how much it was."""
        counters = self._counters
        if counters["placed"] < len(self.best):
            return self._place(work)
        annealing = counters["stage"] == ANNEALING
        end = max(1, int(counters["work"] * (ANNEALING_SHARE if annealing else 1)))
        work = max(1, min(work, end - int(counters["spent"])))
        done = self._anneal(work, end) if annealing else self._search(work)
        counters["spent"] += done
        if counters["spent"] >= end and annealing:
            self._end_annealing()
        elif counters["spent"] >= end:
            counters["stage"] = DONE
        return done

    @property
    def _smoothing(self) -> bool:
        return bool(self._counters["smooth"] and self._counters["stage"] == ANNEALING)

    @property
    def _terms(self) -> Terms:
        return (self._smoothing and self._landscape.smooth) or self._landscape.terms

    def _stand_on(self, sites: Array) -> None:
        self._walk.begin(self._terms, sites)
        self._counters["placed"] = 0
        self._counters["origin"] = self._landscape.cost(self._walk.sites)

    def _place(self, work: int) -> int:
        n, placed, done = len(self.best), int(self._counters["placed"]), 0
        while placed < n and done < work:
            last = min(n, placed + PLANTS_AT_ONCE)
            done += self.work_costs.place * place(self._terms, self._walk, placed, last) + n
            placed = last
        self._counters["placed"] = placed
        if placed == n and self._counters["stage"] == ANNEALING:
            begin_annealing(self._rng, self._terms, self._walk, self._thermostat)
        elif placed == n:
            begin_tabu(self._terms, self._walk, self._tabu)
        return done

    def _anneal(self, work: int, end: int) -> int:
        counters = self._counters
        cooling = math.log(counters["heat"] / FINAL_HEAT) / end
        heat = float(counters["heat"]) * math.exp(-cooling * counters["spent"])
        state = self._rng, self._terms, self._walk, self._thermostat
        done, evaluations = anneal(*state, self.work_costs, work, heat, cooling)
        counters["looks"] += evaluations
        return done

    def _end_annealing(self) -> None:
        smoothing = self._smoothing
        self._counters["stage"] = TABU
        if smoothing:
            self._stand_on(self._walk.best.copy())
        else:
            begin_tabu(self._terms, self._walk, self._tabu)

    def _search(self, work: int) -> int:
        terms, work_costs = self._terms, self.work_costs
        steps = -(-work // work_costs.whole_step)
        tenure = max(2, int(self._counters["tenure"] * len(self.best)))
        rows = tabu_steps(self._rng, terms, self._walk, self._tabu, steps, tenure)
        self._counters["looks"] += steps * int(terms.partners.sum())
        return steps * work_costs.step + rows * work_costs.row
