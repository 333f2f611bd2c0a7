"""The paper's iteration in Python, for an island on which an operator is a user's function."""

import random
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from qapviz.model.arrays import Array
from qapviz.model.island_state import PAIRINGS
from qapviz.model.settings import Settings
from qapviz.search.ga import iteration as step
from qapviz.search.ga.calling import Caller
from qapviz.search.ga.iteration import NO_MUTANT, Params, State
from qapviz.search.ga.mutation import mutation
from qapviz.search.ga.offspring import FIRST_CHILD, MUTANT
from qapviz.search.ga.selection import selection
from qapviz.search.method import Context
from qapviz.search.problem_data import ProblemData
from qapviz.search.rng import below

SPREAD = 0x9E3779B97F4A7C15F39CC0605CEDC835  # an odd factor that spreads a seed over 128 bits


class OwnOperators:
    """Takes the same steps as `iteration.evolve`. The built-in operators stay compiled."""

    def __init__(self, settings: Settings, context: Context) -> None:
        self._map = context.gene_map
        self._caller = Caller(settings, context)
        self._own = {name for name, _ in settings.own_operators}
        self._all_sites = list(range(len(self._map.whole)))
        self._rng = np.random.Generator(np.random.PCG64(0))
        self._rng_state: Any = self._rng.bit_generator.state

    def evolve(self, data: ProblemData, state: State, params: Params, iterations: int) -> int:
        with _global_generators_kept():
            return self._caller.watched(lambda: self._evolve(data, state, params, iterations))

    def _evolve(self, data: ProblemData, state: State, params: Params, iterations: int) -> int:
        for iteration in range(iterations):
            self._seed(below(state.rng, 2**53))
            ranks = self._select(state, params)
            step.take_parents(state.population, state.offspring, ranks)
            self._breed(state, params)
            rank = step.admit_children(data, state, params)
            if rank != NO_MUTANT:
                self._mutate(state, params)
                step.admit_mutant(data, state, rank)
            if step.is_eventful(state.tally, params.stall_limit):
                return iteration + 1
        return iterations

    def _seed(self, seed: int) -> None:
        """Seed every generator that a user's function may draw from.

        This is done in each iteration, so that a snapshot needs only the island's own generator.
        """
        self._rng_state["state"]["state"] = seed * SPREAD % 2**128
        self._rng.bit_generator.state = self._rng_state
        random.seed(seed)  # A library that the function calls may draw from these two.
        np.random.seed(seed % 2**32)

    def _select(self, state: State, params: Params) -> tuple[int, ...]:
        costs = state.population.costs
        if "selection" not in self._own:
            return selection(state.rng, len(costs), params.selection_bias, params.elite_spread)
        return tuple(self._rank(costs) for _ in range(FIRST_CHILD))

    def _breed(self, state: State, params: Params) -> None:
        if "crossover" not in self._own:
            step.breed(state.rng, state.offspring, params.crossover)
            return
        genes = state.offspring.genes
        parents = [self._map.expanded(genes[parent]) for parent in range(FIRST_CHILD)]
        for row, (keeper, donor) in enumerate(PAIRINGS, FIRST_CHILD):
            genes[row] = self._genes("crossover", parents[keeper], parents[donor])
        state.offspring.drafts[:] = genes

    def _mutate(self, state: State, params: Params) -> None:
        mutant = state.offspring.genes[MUTANT]
        if "mutation" in self._own:
            mutant[:] = self._genes("mutation", self._map.expanded(mutant))
        else:
            mutation(state.rng, mutant, state.population.plants, params.mutation_swaps)

    def _rank(self, costs: Array) -> int:
        """Call the user's selection, and check the rank that it returns."""
        rank = self._caller.call("selection", (costs,), self._rng)
        whole = isinstance(rank, int | np.integer) and not isinstance(rank, bool)
        if not (whole and 0 <= rank < len(costs)):
            raise self._caller.refused(rank, f"no whole number from 0 to {len(costs) - 1}")
        return int(rank)

    def _genes(self, setting: str, *given: Array) -> Array:
        """Call the user's crossover or mutation, and check the genes that it returns."""
        returned = self._caller.call(setting, given, self._rng)
        try:
            genes = np.asarray(returned)
            if genes.dtype.kind in "iuf" and sorted(genes.tolist()) == self._all_sites:
                return self._map.reduced(genes.astype(np.int64, copy=False))
        except (TypeError, ValueError):
            pass
        fault = _fault(returned, self._all_sites)
        raise self._caller.refused(returned, f"no permutation of 0 to {self._all_sites[-1]}{fault}")


def _fault(returned: Any, sites: list[int]) -> str:
    """Why the value is no permutation of the sites, as the end of a sentence. It may be empty."""
    if returned is None:
        return ": it must end with `return`"
    try:
        genes = np.asarray(returned, float)
    except (TypeError, ValueError):
        return ""
    if genes.shape != (len(sites),):
        return f": its shape is {genes.shape}, not ({len(sites)},)"
    missing = sorted(set(sites) - set(genes.tolist()))
    return f": it lacks {', '.join(map(str, missing[:10]))}" if missing else ""


@contextmanager
def _global_generators_kept() -> Iterator[None]:
    """Restore the global random generators afterwards, as this may be the user's own process."""
    python_state = random.getstate()
    numpy_state = np.random.get_state()
    try:
        yield
    finally:
        random.setstate(python_state)
        np.random.set_state(numpy_state)
