"""The local search that improves one child, in slices of any length."""

import math

import numpy as np

from qapviz.arrays import Array, Cost
from qapviz.search.memetic.anneal import anneal, begin_annealing
from qapviz.search.memetic.landscape import Landscape, Terms
from qapviz.search.memetic.tabu import Tabu, begin_tabu, tabu_steps
from qapviz.search.memetic.tactics import Tactic
from qapviz.search.memetic.walk import LOWEST, Walk, place
from qapviz.search.memetic.work import Prices

ANNEALING_SHARE = 0.9  # of a child's work, under a tactic with heat
FINAL_HEAT = 0.02
PLANTS_AT_ONCE = 16  # placed together, while their distances are in the cache

DONE, ANNEALING, TABU = range(3)  # the stages


class Improver:
    """Takes a child through a tactic's stages. All that changes is in the arrays of `state`."""

    def __init__(self, landscape: Landscape, rng: Array) -> None:
        self._landscape, self._rng = landscape, rng
        self.prices = Prices.of(landscape.terms)
        self._walk, self._tabu = Walk.on(landscape.terms), Tabu.on(landscape.terms)
        self._oven = np.zeros(2)
        self._at = np.zeros(
            (),
            [(name, np.int64) for name in ("stage", "placed", "work", "spent", "looks")]
            + [(name, np.float64) for name in Tactic._fields]
            + [("origin", self._walk.costs.dtype)],  # the cost where the walk began
        )

    @property
    def state(self) -> dict[str, Array]:
        return {
            "improver": self._at,
            "oven": self._oven,
            **{f"walk_{name}": array for name, array in self._walk._asdict().items()},
            **{f"tabu_{name}": array for name, array in self._tabu._asdict().items()},
        }

    @property
    def done(self) -> bool:
        return bool(self._at["stage"] == DONE)

    @property
    def looks(self) -> int:
        """How many swaps have been priced."""
        return int(self._at["looks"])

    @property
    def best(self) -> Array:
        return self._walk.best

    @property
    def best_cost(self) -> Cost:
        """By the walk's running sum. While it is on smoothed distances, no cost is known."""
        lowest: Cost = (self._at["origin"] + self._walk.costs[LOWEST]).item()
        return math.inf if self._smoothing else lowest

    def begin(self, sites: Array, tactic: Tactic, work: int) -> None:
        at = self._at
        at["heat"], at["tenure"], at["smooth"] = tactic
        at["stage"] = ANNEALING if tactic.heat else TABU
        at["work"], at["spent"] = work, 0
        self._stand_on(sites)

    def advance(self, work: int) -> int:
        """Do about so much work, but no more than one stage's, and say how much it was."""
        at = self._at
        if at["placed"] < len(self.best):
            return self._place(work)
        annealing = at["stage"] == ANNEALING
        end = max(1, int(at["work"] * (ANNEALING_SHARE if annealing else 1)))
        work = max(1, min(work, end - int(at["spent"])))
        done = self._anneal(work, end) if annealing else self._search(work)
        at["spent"] += done
        if at["spent"] >= end and annealing:
            self._end_annealing()
        elif at["spent"] >= end:
            at["stage"] = DONE
        return done

    @property
    def _smoothing(self) -> bool:
        return bool(self._at["smooth"] and self._at["stage"] == ANNEALING)

    @property
    def _terms(self) -> Terms:
        return (self._smoothing and self._landscape.smooth) or self._landscape.terms

    def _stand_on(self, sites: Array) -> None:
        self._walk.begin(self._terms, sites)
        self._at["placed"], self._at["origin"] = 0, self._landscape.cost(self._walk.sites)

    def _place(self, work: int) -> int:
        n, placed, done = len(self.best), int(self._at["placed"]), 0
        while placed < n and done < work:
            last = min(n, placed + PLANTS_AT_ONCE)
            done += self.prices.place * place(self._terms, self._walk, placed, last) + n
            placed = last
        self._at["placed"] = placed
        if placed == n and self._at["stage"] == ANNEALING:
            begin_annealing(self._rng, self._terms, self._walk, self._oven)
        elif placed == n:
            begin_tabu(self._terms, self._walk, self._tabu)
        return done

    def _anneal(self, work: int, end: int) -> int:
        at = self._at
        cooling = math.log(at["heat"] / FINAL_HEAT) / end
        heat = float(at["heat"]) * math.exp(-cooling * at["spent"])
        done, looks = anneal(
            self._rng, self._terms, self._walk, self._oven, self.prices, work, heat, cooling
        )
        at["looks"] += looks
        return done

    def _end_annealing(self) -> None:
        smoothing = self._smoothing
        self._at["stage"] = TABU
        if smoothing:
            self._stand_on(self._walk.best.copy())
        else:
            begin_tabu(self._terms, self._walk, self._tabu)

    def _search(self, work: int) -> int:
        terms, prices = self._terms, self.prices
        steps = -(-work // prices.whole_step)
        tenure = max(2, int(self._at["tenure"] * len(self.best)))
        rows = tabu_steps(self._rng, terms, self._walk, self._tabu, steps, tenure)
        self._at["looks"] += steps * int(terms.partners.sum())
        return steps * prices.step + rows * prices.row
