"""The other crossovers, biased seeding, diversity, and the trace of an iteration."""

from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qapviz import load
from qapviz.model.events import ORIGINS, Gain
from qapviz.model.island_state import KEEPER, PAIRINGS, Fate
from qapviz.model.settings import CROSSOVERS, Settings
from qapviz.search.ga.crossover import CYCLE, PMX, UNIFORM, bit_string, cross
from qapviz.search.island import Island
from qapviz.search.population import diversity, seeding
from qapviz.search.problem_data import GENE
from qapviz.search.rng import generator
from tests.helpers import advance, data_of, plain_cost


def crossed(kind, keeper, donor, bits, keep=True):
    child = np.zeros(len(keeper), GENE)
    cross(
        kind,
        np.array(keeper, GENE),
        np.array(donor, GENE),
        np.array(bits, bool),
        keep,
        child,
        np.zeros((2, len(bits) + 1), GENE),
    )
    return child.tolist()


@st.composite
def matings(draw):
    n = draw(st.integers(1, 12))
    bits = draw(st.lists(st.booleans(), min_size=n, max_size=n))
    return draw(st.permutations(range(n))), draw(st.permutations(range(n))), bits


@pytest.mark.parametrize("kind", [UNIFORM, CYCLE, PMX])
@given(matings(), st.booleans())
def test_a_child_is_a_permutation_that_keeps_what_its_parents_share(kind, mating, keep):
    keeper, donor, bits = mating
    child = crossed(kind, *mating, keep)
    assert sorted(child) == sorted(keeper)
    for gene, own, given_gene, bit in zip(child, keeper, donor, bits, strict=True):
        if own == given_gene or (bit == keep and kind != CYCLE):
            assert gene == own
        if kind == CYCLE:
            assert gene in (own, given_gene)


def test_children_worked_by_hand():
    keeper = [0, 1, 2, 3, 4, 5]
    donor = [2, 4, 3, 0, 5, 1]
    bits = [0, 1, 1, 0, 0, 0]
    assert crossed(UNIFORM, keeper, donor, bits) == [4, 1, 2, 0, 5, 3]
    assert crossed(PMX, keeper, donor, bits) == [3, 1, 2, 0, 5, 4]
    assert crossed(CYCLE, keeper, donor, bits) == [2, 1, 3, 0, 4, 5]


def test_partially_mapped_crossover_keeps_one_stretch():
    rng = generator(1, 0)
    bits = np.zeros(5, bool)
    seen = set()
    for _ in range(300):
        bit_string(PMX, rng, bits)
        assert (np.diff(np.flatnonzero(bits)) == 1).all()
        seen.add(bits.tobytes())
    assert len(seen) == 15


def test_seeding_favours_a_placement_the_more_models_share_it():
    rng = generator(1, 0)
    genes = np.arange(20, dtype=GENE)
    models = np.tile(genes, (4, 1))
    models[0, [1, 2]] = 2, 1
    drawn = []
    for _ in range(2_000):
        seeding(rng, models, 15, genes)
        drawn.append(genes.copy())
    assert (np.sort(drawn) == np.arange(20)).all()
    shares = [
        np.mean(np.array(drawn)[:, plant] == site)
        for plant, site in ((0, 0), (1, 1), (1, 2), (0, 1))
    ]
    assert shares == pytest.approx([0.53, 0.39, 0.15, 0.02], abs=0.05)


@given(st.lists(st.permutations(range(6)), min_size=2, max_size=8), st.integers(1, 6))
def test_diversity_is_the_mean_share_of_plants_that_two_members_place_differently(rows, plants):
    members = np.array(rows, GENE)
    pairs = [np.mean(a[:plants] != b[:plants]) for a, b in combinations(members, 2)]
    assert diversity(members, plants, members.shape[1]) == pytest.approx(np.mean(pairs))


@pytest.mark.slow
@pytest.mark.parametrize("crossover", CROSSOVERS)
def test_a_trace_and_an_origin_are_what_really_happened(crossover):
    problem = load("factories")
    fates = set()
    origins = set()
    given_settings = {"method": "paper", "seed": 1, "crossover": crossover, "population_size": 30}
    for index, iteration in product(range(6), range(1, 200)):
        if iteration == 1:
            island = Island(index, data_of(problem), Settings.of(given_settings))
        before = island.state["genes"].tolist()
        best = island.method.best_cost
        news = advance(island, iteration, 0.5)
        if island.convergences:
            continue
        trace = island.method.trace()
        after = island.state["genes"].tolist()
        genes = trace.genes.tolist()
        assert genes[:3] == [before[rank] for rank in trace.ranks]
        assert trace.costs.tolist() == pytest.approx([plain_cost(problem, g[:12]) for g in genes])
        for child, (keeper, donor) in enumerate(PAIRINGS):
            parents = genes[keeper], genes[donor]
            expected = crossed(CROSSOVERS.index(crossover), *parents, trace.bits, child % 2 == 0)
            assert genes[3 + child] == expected
            kept = trace.sources[child] == KEEPER
            assert (trace.genes[3 + child] == trace.genes[keeper])[kept].all()
        survivors = [g for g, f in zip(genes[3:], trace.fates, strict=True) if f == Fate.SURVIVED]
        assert all(g in survivors for g in after if g not in before)
        assert all(g in after for g in survivors)
        fates.update(trace.fates.tolist())
        for gain in (item for item in news if isinstance(item, Gain)):
            assert gain.cost < best
            origin = ORIGINS[gain.origin]
            origins.add(origin)
            assert origin == ("crossover" if gain.genes in genes[3:9] else "mutant")
    assert (len(fates), origins) == (4, {"crossover", "mutant"})
