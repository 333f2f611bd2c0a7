import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapviz import load
from qapviz.model.events import ORIGINS
from qapviz.model.island_state import EvolveRequest
from qapviz.model.settings import METHODS, Settings
from qapviz.search.island import Island
from tests.helpers import advance, data_of, plain_cost, problems


def island(problem="hospital", index=0, **settings):
    problem = load(problem) if isinstance(problem, str) else problem
    return Island(index, data_of(problem), Settings.of({"method": "paper", "seed": 1} | settings))


def members(island):
    return [tuple(row) for row in island.state["genes"].tolist()]


@given(problems(), st.integers(2, 30), st.booleans(), st.sampled_from([0, 0.3, 1]))
def test_members_stay_valid_and_sorted_with_true_costs(problem, size, duplicates, mutation_rate):
    one = island(problem, population_size=size, duplicates=duplicates, stall_limit=20)
    bests = [sample.best for sample in advance(one, 100, mutation_rate) if hasattr(sample, "best")]
    m = len(problem.plants)
    costs = one.state["costs"].tolist()
    assert bests == sorted(bests, reverse=True)
    assert costs == sorted(costs)
    assert all(sorted(genes) == list(range(len(problem.sites))) for genes in members(one))
    assert costs == pytest.approx([plain_cost(problem, g[:m]) for g in members(one)], abs=1e-9)
    assert duplicates or len({genes[:m] for genes in members(one)}) == len(costs)


def test_each_island_draws_its_own_population():
    assert not set(members(island(index=0))) & set(members(island(index=1)))


def test_a_second_chance_keeps_the_top_ten_and_draws_the_rest_anew():
    one = island(second_chance=False)
    list(advance(one, 10_000, 0.3))
    before = members(one)
    one.method.second_chance()
    assert members(one)[:10] == before[:10]
    assert not set(members(one)[10:]) & set(before)
    assert len(members(one)) == 100


def test_without_second_chance_an_island_halts_within_the_tolerance():
    one = island(second_chance=False, tolerance=0.2, stall_limit=None)
    first_spread = one.method.worst_cost - one.method.best_cost
    *_, before, halt, last = advance(one, 10_000, 0)
    assert (halt.kind, halt.iteration, one.halted) == ("halted", one.iteration, True)
    assert last.worst - last.best <= 0.2 * first_spread < before.worst - before.best
    assert list(advance(one, 20_000, 0)) == []


@pytest.mark.parametrize(("rate", "low", "high"), [(0, 0, 0), (0.25, 440, 560), (1, 2000, 2000)])
def test_mutants_come_at_the_mutation_rate(rate, low, high):
    one = island(tolerance=0, stall_limit=None)
    list(advance(one, 2_000, rate))
    assert low <= one.method.evaluations - 100 - 6 * 2_000 <= high


@pytest.mark.parametrize("method", METHODS)
def test_a_better_migrant_becomes_the_best(method):
    giver = island(method=method, index=1)
    taker = island(method=method)
    list(advance(giver, 300, 0.3))
    assert giver.method.best_cost < taker.method.best_cost
    (gain,) = taker.evolve(EvolveRequest(0, 0, giver.emigrants().migrants))
    assert ORIGINS[gain.origin] == "migrant"
    assert taker.method.best.tolist() == giver.method.best.tolist()
    assert taker.method.best_cost == giver.method.best_cost


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_state_is_plain_arrays_and_holds_everything(method):
    original = island(method=method)
    copy = island(method=method, seed=2)
    list(advance(original, 333, 0.3))
    assert all(type(a) is np.ndarray and a.dtype != object for a in original.state.values())
    copy.state = original.state
    in_legs = [item for until in (334, 700, 1_001, 1_500) for item in advance(copy, until, 0.3)]
    assert in_legs == list(advance(original, 1_500, 0.3))
    assert members(copy) == members(original)
