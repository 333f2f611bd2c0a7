"""The tuned kernels, held against plain arithmetic on the problem's own matrices."""

import re

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from qapviz import Problem, load
from qapviz.search.editions.released import LATEST
from qapviz.search.memetic.dense.annealing import TEMPERATURE, anneal, begin_annealing
from qapviz.search.memetic.dense.candidate_tabu import RENEWAL, STEP, CandidateTabuSearch
from qapviz.search.memetic.dense.chains import Chain, anneal_by_chains
from qapviz.search.memetic.dense.tabu import Tabu, begin_tabu, tabu_steps
from qapviz.search.memetic.dense.tenure import Tenures
from qapviz.search.memetic.dense.walk import LOWEST, NOW, Walk, delta, move, place
from qapviz.search.memetic.landscape import Landscape
from qapviz.search.memetic.sparse.graph import Graph, sweep_near
from qapviz.search.memetic.work import WorkCosts
from qapviz.search.rng import generator
from tests.helpers import data_of, problems

DENSE = LATEST.dense


def landscape_of(problem):
    return Landscape.of(data_of(problem), LATEST.landscape)


class Search:
    """A walk from a random layout, with a plain twin of each thing that it keeps track of."""

    def __init__(self, problem):
        self.problem, self.rng = problem, generator(1, 0)
        self.landscape = landscape_of(problem)
        self.terms, self.n = self.landscape.terms, len(problem.sites)
        self.walk, self.tabu = Walk.on(self.terms), Tabu.on(self.terms)
        self.walk.begin(self.terms, np.random.default_rng(1).permutation(self.n))
        place(self.terms, self.walk, 0, self.n)
        begin_tabu(self.terms, self.walk, self.tabu)
        self.origin = self.cost(self.walk.sites)
        exact = self.terms.linear.dtype.kind == "i"
        self.same = (
            (lambda value: value) if exact else (lambda value: pytest.approx(value, abs=1e-7))
        )

    def cost(self, sites):
        return self.problem.cost(self.landscape.genes(sites)[: len(self.problem.plants)])

    def plain_deltas(self):
        sites, deltas = self.walk.sites, {}
        now = self.cost(sites)
        for i in range(self.n):
            for j in range(i):
                swapped = sites.copy()
                swapped[[i, j]] = sites[[j, i]]
                deltas[i, j] = self.cost(swapped) - now
        return deltas

    def steps(self, steps, tenure=3):
        tenures = Tenures.around(tenure, DENSE.tabu)
        tabu_steps(self.rng, self.terms, self.walk, self.tabu, steps, tenures)

    def is_tabu(self, i, j):
        sites, left = self.walk.sites, self.tabu.left
        return left[i, sites[j]] and left[j, sites[i]]

    def check_walk(self):
        costs = self.walk.costs.tolist()
        assert self.origin + costs[NOW] == self.same(self.cost(self.walk.sites))
        assert self.origin + costs[LOWEST] == self.same(self.cost(self.walk.best))
        assert costs[LOWEST] <= min(0, costs[NOW])
        for (i, j), plain in self.plain_deltas().items():
            assert delta(self.terms, self.walk, i, j) == self.same(plain)

    def check_tabu(self):
        unbarred = set()
        for (i, j), plain in self.plain_deltas().items():
            if j >= self.terms.partners[i]:
                assert plain == self.same(0)  # twins
            elif not self.is_tabu(i, j):
                assert self.tabu.deltas[i, j].item() == self.same(plain)
                unbarred.add((i, j))
        assert set(map(tuple, np.argwhere(self.tabu.deltas != self.terms.barred))) == unbarred


@pytest.mark.slow
@given(problems(most=20), st.integers(1, 30))
def test_deltas_and_costs_stay_true_through_a_long_tabu_search(problem, tenure):
    search = Search(problem)
    search.steps(3_000, tenure)
    search.check_walk()
    search.check_tabu()


def with_candidates(search, work, tabu=None):
    """Search with a candidate list. Returns its swaps, with their costs and last tabu steps."""
    tabu = tabu or CandidateTabuSearch(search.terms, DENSE)
    tabu.search(search.rng, search.walk, work, 0.1)
    swaps = tabu.arrays.candidates.swaps.T
    return [
        ((int(max(i, j)), int(min(i, j))), cost, until)
        for i, j, cost, until in swaps[swaps[:, -1] != search.terms.barred].tolist()
    ]


def check_candidates(search):
    listed, deltas = with_candidates(search, 3 * 10**6), search.plain_deltas()
    search.check_walk()
    assert len({pair for pair, _, _ in listed}) == len(listed)
    for (i, j), cost, _ in listed:
        assert (j < search.terms.partners[i], cost) == (True, search.same(deltas[i, j]))
    return listed


@pytest.mark.slow
@settings(max_examples=60)
@given(problems(most=20))
def test_costs_stay_true_through_a_search_with_a_candidate_list(problem):
    search = Search(problem)
    assume(len(search.terms.flows) == 1)
    check_candidates(search)


@pytest.mark.parametrize("flow", [lambda f: f, lambda f: f > 30, lambda f: 0 * f + 1])
@pytest.mark.slow
def test_a_candidate_list_stays_true_and_in_use_among_many_plants_and_many_ties(flow):
    problem = load("random-71")
    assert check_candidates(Search(Problem(1 * flow(problem.flow), problem.distance)))


@pytest.mark.parametrize(("renewed", "least"), [(True, 100), (False, 51)])
def test_the_cheapest_swap_that_is_not_tabu_is_listed_at_first_and_then_mostly(renewed, least):
    search, hits = Search(load("random-40")), 0
    tabu, sites = CandidateTabuSearch(search.terms, DENSE), search.walk.sites
    with_candidates(search, 10**6, tabu)
    for _ in range(100):
        if renewed:
            tabu.arrays.counts[RENEWAL] = 0
        until = tabu.arrays.tabu_until.copy()
        step = tabu.arrays.counts[STEP] + 1
        before = sites.copy()
        free = {
            (i, j): delta(search.terms, search.walk, i, j)
            for i in range(search.n)
            for j in range(i)
            if min(until[i, sites[j]], until[j, sites[i]]) < step
        }
        with_candidates(search, 1, tabu)
        j, i = np.flatnonzero(before != sites)
        hits += free[i, j] == min(free.values())
    assert hits >= least


@settings(max_examples=50)
@given(problems(most=20))
def test_costs_stay_true_through_annealing(problem):
    search, oven = Search(problem), np.zeros(2)
    state = search.rng, search.terms, search.walk, oven, DENSE.cooling
    begin_annealing(*state)
    work_costs = WorkCosts.dense(search.terms, DENSE.work)
    anneal(*state, work_costs, 10**6, 2.0, 1e-6, None, 0.0)
    search.check_walk()
    assert 0 <= oven[TEMPERATURE] < np.inf


@pytest.mark.slow
@settings(max_examples=50)
@given(problems(most=20))
def test_costs_stay_true_through_ejection_chains(problem):
    assume(len(problem.sites) > 1)
    search, oven = Search(problem), np.full(4, 10.0)
    state = search.rng, search.terms, search.walk, Chain.on(search.terms, DENSE.chains), oven
    anneal_by_chains(*state, WorkCosts.dense(search.terms, DENSE.work), 10**6, 1.0)
    search.check_walk()


@pytest.mark.slow
@settings(max_examples=50)
@given(problems(most=20))
def test_costs_stay_true_through_near_swaps(problem):
    assume(len(problem.sites) > 1)
    search = Search(problem)
    order = np.random.default_rng(2).permutation(search.n)
    graph = Graph.of(search.terms, order, LATEST.sparse.near_sites)
    tenants = np.argsort(search.walk.sites)[order]
    sites, tenants = np.argsort(tenants).astype(np.uint32), tenants.astype(np.uint32)
    state = search.rng, graph, sites, tenants, LATEST.sparse.cooling
    total = sum(sweep_near(*state, 50.0, 0.1)[0] for _ in range(30))
    assert search.origin + total == search.same(search.cost(order[sites]))
    assert (tenants[sites] == np.arange(search.n)).all()


def extreme(seed, size, offset=0):
    """Asymmetric matrices with every value at the edge of its range, one way or the other."""
    rng = np.random.default_rng(seed)
    return Problem(rng.choice([-size, size], (6, 6)), offset + rng.choice([0, 1], (6, 6)))


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_are_exact_on_both_sides_of_the_32_bit_bound(seed):
    def bits(size):
        return 8 * landscape_of(extreme(seed, size)).terms.linear.itemsize

    low, high = 1, 2**31
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if bits(middle) == 32 else (low, middle)
    assert (bits(low), bits(high)) == (32, 64)
    for size in (low, high, 2**31 - 1, 2**31, 2**54):
        search = Search(extreme(seed, size))
        search.steps(5_000)
        search.check_walk()
        search.check_tabu()


def test_gains_may_wrap_around_32_bits_without_harm():
    rng = np.random.default_rng(1)
    search = Search(Problem(rng.integers(0, 10**4, (9, 9)), rng.integers(0, 10**4, (9, 9))))
    search.walk.gains[:] += np.int32(2**31 - 1)  # a constant changes no delta
    search.walk.own[:] += np.int32(2**31 - 1)
    search.steps(2_000)
    assert search.terms.linear.dtype == np.int32
    search.check_walk()
    search.check_tabu()


def test_each_step_makes_the_cheapest_swap_that_is_not_tabu():
    search, made = Search(load("random-35")), []
    for _ in range(60):
        before, deltas = search.walk.sites.copy(), search.plain_deltas()
        free = min(value for pair, value in deltas.items() if not search.is_tabu(*pair))
        search.steps(1, tenure=200)  # so long that nothing is forgotten
        j, i = np.flatnonzero(before != search.walk.sites)
        assert deltas[i, j] == free
        assert search.is_tabu(i, j)
        made.append(free)
    assert min(made) < 0 < max(made)


def test_two_empty_sites_are_never_partners():
    terms = landscape_of(load("factories")).terms
    assert terms.partners.sum() == 12 * 11 // 2 + 12 * 8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "lanes"), [(1, "16 x i32"), (2**31, "8 x i64"), (0.3, "8 x double")]
)
def test_a_move_compiles_to_vector_arithmetic(scale, lanes):
    grid = load("grid-20")
    search = Search(Problem(grid.flow * scale, grid.distance))
    fresh = numba.njit(move.__wrapped__)  # code that comes from the cache cannot be inspected
    fresh(search.terms, search.walk, 1, 0)
    (code,) = fresh.inspect_llvm().values()
    assert re.search(rf"= f?mul <{lanes}>", code)
    search.check_walk()
