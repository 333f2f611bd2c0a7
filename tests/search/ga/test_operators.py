import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qapviz import load
from qapviz.search.ga.ancestry import Ancestry
from qapviz.search.ga.crossover import crossover
from qapviz.search.ga.iteration import breed, take_parents
from qapviz.search.ga.mutation import mutation
from qapviz.search.ga.offspring import Offspring
from qapviz.search.ga.pricing import Pricing
from qapviz.search.ga.replacement import draw, replacement
from qapviz.search.ga.second_chance import convergence
from qapviz.search.ga.selection import selection
from qapviz.search.population import Population
from qapviz.search.problem_data import GENE
from qapviz.search.rng import generator, shuffle
from tests.helpers import data_of


def genes(*sites):
    return np.array(sites, GENE)


def filled(name="random-12", size=100, duplicates=False):
    form = data_of(load(name))
    population = Population.vacant(form, size, duplicates)
    newcomer = population.genes[0].copy()
    arrays = population, Ancestry.of(population), Pricing.of(form), population.genes[:0], newcomer
    draw(generator(1, 0), form, *arrays, 0, 10**6)
    return form, population


def crossed(keeper, donor, bits, keep):
    child = np.empty(len(bits), GENE)
    crossover(
        genes(*keeper),
        genes(*donor),
        np.array(bits, bool),
        keep,
        child,
        np.zeros((2, len(bits) + 1), child.dtype),
    )
    return child.tolist()


def plain_crossover(keeper, donor, bits, keep):
    kept = {gene for gene, bit in zip(keeper, bits, strict=True) if bit == keep}
    rest = (gene for gene in donor if gene not in kept)
    return [gene if gene in kept else next(rest) for gene in keeper]


def fits(ranks, shares):
    observed = np.bincount(ranks, minlength=len(shares))
    return stats.chisquare(observed, shares / shares.sum() * len(ranks)).pvalue > 0.001


@pytest.mark.parametrize("bias", [1.0, 1.5, 2.0])
def test_two_parents_follow_the_linear_bias(bias):
    rng = generator(1, 0)
    first, second, _ = np.array([selection(rng, 20, bias, 0.5) for _ in range(20_000)]).T
    line = bias - 2 * (bias - 1) * (np.arange(20) + 0.5) / 20
    assert fits(first, line)
    assert fits(second, line)
    assert not fits(first, line + np.linspace(0, 0.3, 20))


@pytest.mark.parametrize("spread", [0.3, 0.5, 2.0])
def test_the_third_parent_is_normal_over_the_best_tenth(spread):
    rng = generator(2, 0)
    third = np.array([selection(rng, 100, 1.5, spread)[2] for _ in range(20_000)])
    assert third.max() == 9
    assert fits(third, np.diff(stats.norm.cdf(np.linspace(0, 1, 11), scale=spread)))


def test_crossover_on_a_worked_example():
    first = [0, 1, 2, 3, 4, 5]
    second = [5, 3, 1, 0, 4, 2]
    bits = [1, 0, 1, 0, 0, 1]
    assert crossed(first, second, bits, True) == [0, 3, 2, 1, 4, 5]  # keeps 0, 2 and 5
    assert crossed(second, first, bits, False) == [1, 3, 2, 0, 4, 5]  # keeps 3, 0 and 4


@given(st.data(), st.integers(1, 40), st.booleans())
def test_crossover_agrees_with_its_plain_twin(data, n, keep):
    keeper, donor = (data.draw(st.permutations(range(n))) for _ in range(2))
    bits = data.draw(st.lists(st.booleans(), min_size=n, max_size=n))
    assert crossed(keeper, donor, bits, keep) == plain_crossover(keeper, donor, bits, keep)


def test_three_pairings_share_one_bit_string_and_give_six_children():
    _, population = filled()
    a, b, c = (
        population.genes[rank].tolist() for rank in selection(generator(5, 0), 100, 1.5, 0.5)
    )
    offspring = Offspring.of(population)
    rng = generator(5, 0)
    take_parents(population, offspring, selection(rng, 100, 1.5, 0.5))
    breed(rng, offspring, 0)
    bits = offspring.bits
    children = offspring.genes[3:9]
    assert 0 < bits.sum() < 12
    assert children.tolist() == [
        child
        for one, two in ((a, b), (a, c), (b, c))
        for child in (plain_crossover(one, two, bits, True), plain_crossover(two, one, bits, False))
    ]


def test_a_child_replaces_the_worst_member_only_if_it_is_better():
    _, population = filled(size=5)
    population.costs[:] = [10, 20, 30, 40, 50]
    before = population.genes.tolist()
    child = genes(*range(12))
    assert not replacement(population, child, 50)
    assert replacement(population, child, 25)
    assert population.costs.tolist() == [10, 20, 25, 30, 40]
    assert population.genes.tolist() == [*before[:2], child.tolist(), *before[2:4]]


@pytest.mark.parametrize("duplicates", [False, True])
def test_a_copy_enters_only_if_duplicates_are_allowed(duplicates):
    _, population = filled("factories", 5, duplicates)
    copy = population.genes[0].copy()
    copy[12:] = copy[12:][::-1]  # the order of the empty sites makes no difference
    assert replacement(population, copy, population.costs[0]) == duplicates


def test_a_mutation_moves_a_plant_and_never_swaps_two_empty_sites():
    rng = generator(3, 0)
    pairs = set()
    for _ in range(500):
        mutant = genes(*range(5))
        mutation(rng, mutant, 2, 1)
        pairs.add(tuple(np.flatnonzero(mutant != np.arange(5))))
    assert pairs == {(0, 1), (0, 2), (0, 3), (0, 4), (1, 2), (1, 3), (1, 4)}


def test_convergence_compares_best_and_worst_with_the_tolerance():
    _, population = filled(size=3)
    population.costs[:] = [100, 101, 107]
    assert convergence(population, 7.0)
    assert not convergence(population, 6.9)


def test_a_tiny_problem_has_each_assignment_once():
    _, population = filled("paper")
    assert population.costs.tolist() == [32, 38, 86, 100, 110, 124]


def test_all_shuffles_are_equally_likely():
    rng = generator(4, 0)
    values = genes(0, 1, 2)
    seen = []
    for _ in range(6_000):
        values.sort()
        shuffle(rng, values)
        seen.append(values.tobytes())
    assert fits(np.unique(seen, return_inverse=True)[1], np.ones(6))
