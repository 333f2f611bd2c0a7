import numpy as np
import pytest

from qapviz import load, solve
from qapviz.api.result import record_of
from qapviz.io.functions import packed
from qapviz.model.dyes import DYES, FRESH, MUTATED, shares
from qapviz.model.island_state import PAIRINGS, EvolveRequest
from qapviz.model.settings import Settings
from qapviz.search.island import Island
from tests.helpers import advance, data_of
from tests.operators import OWN


def dyed(island):
    """Each member's dyes, by its genes."""
    state = island.method.state
    return dict(zip(map(tuple, state["genes"]), state["dyes"][state["dye_rows"]], strict=True))


def twin(known, trace, members):
    """For each member after an iteration, the dyes that it may have, judged by the genes alone."""
    possible = {genes: [dyes] for genes, dyes in known.items()}
    for (keeper, donor), child in zip(PAIRINGS, trace.genes[3:9], strict=True):
        a, b = trace.genes[[keeper, donor]]
        dyes = np.empty_like(known[tuple(a)])
        dyes[child] = np.where(child == a, known[tuple(a)][child], known[tuple(b)][child])
        possible.setdefault(tuple(child), []).append(dyes)
    for mutant in trace.genes[9:]:
        for genes in [each for each in possible if (np.array(each) != mutant).sum() == 2]:
            dyes = possible[genes][0].copy()
            dyes[mutant[np.array(genes) != mutant]] = MUTATED
            possible.setdefault(tuple(mutant), []).append(dyes)
    return [possible[genes] for genes in members]


@pytest.mark.parametrize("crossover", ["order", "pmx", OWN["crossover"]])
def test_the_dyes_agree_with_a_plain_twin(crossover):
    settings = Settings.of(
        {
            "method": "paper",
            "seed": 1,
            "population_size": 30,
            "crossover": packed("crossover", crossover),
        }
    )
    giver, island = (Island(i, data_of(load("factories")), settings) for i in (1, 2))
    assert {dye for dyes in dyed(island).values() for dye in dyes} == {2}
    advance(giver, 60, 0.5)
    migrant = giver.method.best
    seen = set()
    list(island.evolve(EvolveRequest(0, 0.5, giver.emigrants().migrants)))
    assert (dyed(island)[tuple(migrant)] == dyed(giver)[tuple(migrant)]).all()
    for iteration in range(300):
        if iteration == 150:
            survivors = list(dyed(island).items())[:10]
            island.method.second_chance()
            expected = {genes: np.full(20, FRESH) for genes in dyed(island)} | dict(survivors)
            np.testing.assert_equal(dyed(island), expected)
        before = dyed(island)
        island.method.evolve(1, 0.5)
        after = dyed(island)
        options = twin(before, island.method.trace(), after)
        assert all(
            any((d == o).all() for o in each)
            for d, each in zip(after.values(), options, strict=True)
        )
        placing = np.concatenate([dyes[list(genes[:12])] for genes, dyes in after.items()])
        told = np.frombuffer(island.sample().ancestry, "<u2") / 10_000
        assert told == pytest.approx(np.bincount(placing, minlength=DYES) / len(placing), abs=1e-4)
        seen |= set(placing)
    assert seen == {1, 2, FRESH, MUTATED}


def test_other_dyes_give_the_same_run():
    settings = Settings.of({"method": "paper", "seed": 1})
    one, other = (Island(0, data_of(load("hospital")), settings) for _ in range(2))
    other.method.state["dyes"][:] = np.random.default_rng(1).integers(DYES, size=(100, 25))
    for island in (one, other):
        advance(island, 3_000, 0.3)
    assert one.sample().ancestry != other.sample().ancestry
    np.testing.assert_equal(one.method.members, other.method.members)


def test_pollination_washes_the_islands_into_one_colour_and_without_it_they_stay_pure():
    def colours(interval, seed=1):
        settings = {"method": "paper", "seed": seed, "max_iterations": 2_000}
        result = solve("hospital", pollination_interval=interval, **settings)
        own = shares(record_of(result).history.latest)[:, :4]
        return own / own.sum(axis=1, keepdims=True)

    assert (colours(0) == np.eye(4)).all()
    in_every_lane = [colours(50, seed).min(axis=0).max() for seed in range(5)]
    assert np.mean(in_every_lane) > 0.7
