"""Finds a layout that keeps a problem's rules, or else names the rules that stand in the way."""

import time
from functools import partial
from typing import NamedTuple

import numpy as np

from qapviz.model import Array, InputError, Instance
from qapviz.model.parties import Parties
from qapviz.model.rules import Rule, listed, smallest_conflict
from qapviz.search import bin_packing
from qapviz.search.problem_data import GENE, Limits
from qapviz.search.rule_arrays import RuleArrays
from qapviz.search.rules import program
from qapviz.search.rules.backtracking import links_conflict

# The limits of the local search. They count no time, so that every computer finds the same layout.
MOST_OPTIONS = 3 * 10**8  # moves that are priced, which takes some seconds
STEPS_PER_PLACEMENT = 300  # so that a small problem gives up sooner
SLICES = 100  # The weights fade after each.
FIRST_SLICES = 10  # before looking for a small conflict
TEST_SLICES = 2  # for a test of only some of the rules
SUSPECTS = 40  # the hardest rules, among which a small conflict is sought
# The limits of the integer programs, in seconds.
ALL_RULES_SECONDS = 6
SOME_RULES_SECONDS = 2
DIAGNOSIS_SECONDS = 6

HARDEST_SHOWN = 5


class _Attempt(NamedTuple):
    """The outcome of the local search, with how often it was stuck on each thing."""

    layout: Array | None
    by_link: Array
    by_party: Array
    by_site: Array


def any_valid_layout(problem: Instance) -> Array | None:
    """A layout that keeps all rules. Raises `InputError` if the rules prevent one.

    Returns None if the plants are not known to fit even without the rules.
    """
    parties = problem.parties
    assert parties
    for slices in (FIRST_SLICES, SLICES):
        attempt = _mended(parties, slices)
        if attempt.layout is not None:
            return attempt.layout
        hardest = _hardest_first(problem.rules, parties, attempt)
        if conflict := smallest_conflict(hardest[:SUSPECTS], partial(_is_evident, problem)):
            raise problem.conflict_error(conflict)

    found = _by_integer_program(problem, parties, np.zeros(parties.open_to.shape))
    if found.layout is not None:
        return found.layout
    conflict = _conflict(problem, hardest, is_proven=found.is_impossible)
    if conflict:
        raise problem.conflict_error(conflict)
    if conflict is not None or _mended(problem.parties_under([]), SLICES).layout is None:
        return None
    raise InputError(
        "No layout that keeps all the rules was found in time, though there may be one. The "
        f"hardest to keep were: {listed(hardest[:HARDEST_SHOWN])}. Drop or loosen one of them, or "
        "give a valid layout as initial."
    )


def valid_layout_near(problem: Instance, today: Array, max_moves: int) -> Array | None:
    """A valid layout within `max_moves` of today's, or else the nearest one that is found."""
    parties = problem.parties
    assert parties
    attempt = _mended(parties, SLICES, today, max_moves)
    if attempt.layout is not None:
        return attempt.layout
    return _by_integer_program(problem, parties, parties.moves(today)).layout


def _by_integer_program(problem: Instance, parties: Parties, prices: Array) -> bin_packing.Packing:
    """The solver's outcome, with each plant's site. Its tolerances may spoil a layout."""
    found = program.by_integer_program(parties, prices, ALL_RULES_SECONDS)
    if found.layout is None:
        return found
    layout = found.layout[parties.party_of]
    return bin_packing.Packing(layout if problem.is_feasible(layout) else None)


def _mended(
    parties: Parties, slices: int, today: Array | None = None, max_moves: int | None = None
) -> _Attempt:
    """Search from today's layout, or else from a greedy one."""
    from qapviz.search.rng import generator  # here, as these load numba
    from qapviz.search.rules.mending import begin, forget, mend

    if today is None:
        today = bin_packing.largest_first(parties.bins, parties.open_to)[parties.party_of]
    start = np.array(today, GENE)
    bins = parties.bins
    most_moves = len(start) if max_moves is None else max_moves
    limits = Limits(bins.sizes, bins.capacities, bins.seats, start, most_moves, start)
    rng = generator(0, 0)
    state = begin(rng, limits, RuleArrays.of(parties, today), start)

    work_per_option = 1 + len(parties.links) // len(parties)
    work_per_step = work_per_option * sum(parties.open_to.shape)
    steps = min(MOST_OPTIONS // work_per_step, STEPS_PER_PLACEMENT * parties.open_to.size)
    attempt = _Attempt(None, np.zeros(len(parties.links)), state.blame, np.zeros(len(bins.seats)))
    for _ in range(slices):
        if mend(rng, state, 1 + steps // SLICES):
            return attempt._replace(layout=state.sites[parties.party_of].astype(np.int64))
        attempt.by_link[:] += forget(state.tally.prices)
        attempt.by_site[:] += forget(state.weights)[:-1]
    return attempt


def _hardest_first(rules: list[Rule], parties: Parties, attempt: _Attempt) -> list[Rule]:
    """The rules by how often the search was stuck on them, or else on one of their plants."""
    by_plant = attempt.by_party[parties.party_of]
    scores = np.zeros(len(rules))
    for index, rule in enumerate(rules):
        scores[index] = by_plant[list(rule.plants)].max() if rule.plants else attempt.by_site.sum()
    scores[parties.link_rules] = attempt.by_link
    return [rules[index] for index in np.argsort(-scores, kind="stable")]


def _is_evident(problem: Instance, rules: list[Rule]) -> bool:
    """Whether these rules conflict in a way that takes no integer program to prove."""
    parties = problem.parties_under(rules)
    return parties.plainly_conflict or links_conflict(parties)


def _conflict(problem: Instance, rules: list[Rule], is_proven: bool) -> list[Rule] | None:
    """A few rules that are proven to conflict. `is_proven` says whether all together do."""
    deadline = time.perf_counter() + DIAGNOSIS_SECONDS

    def conflict(some: list[Rule]) -> bool:
        if len(some) == len(rules) and is_proven:
            return True
        parties = problem.parties_under(some)
        seconds = min(SOME_RULES_SECONDS, deadline - time.perf_counter())
        if parties.plainly_conflict:
            return True
        if seconds <= 0 or _mended(parties, TEST_SLICES).layout is not None:
            return False
        no_prices = np.zeros(parties.open_to.shape)
        return program.by_integer_program(parties, no_prices, seconds).is_impossible

    return smallest_conflict(rules, conflict)
