import pytest

from qapviz import InputError, load, solve
from qapviz.api.problem import instance_of
from qapviz.examples import NAMES
from tests.helpers import brute_force


@pytest.mark.parametrize("name", [name for name in NAMES if name != "paper"])
def test_an_example_says_that_it_is_invented(name):
    assert "Invented data" in instance_of(load(name)).provenance.about


def test_the_named_examples_have_their_shapes():
    shapes = {name: (len(load(name).plants), len(load(name).sites)) for name in NAMES[:3]}
    assert shapes == {"hospital": (25, 25), "factories": (12, 20), "keyboard": (26, 26)}


@pytest.mark.parametrize("name", ["planted-1", "planted-2", "planted-5-1", "planted-7-2", "paper"])
def test_a_stated_optimum_is_the_optimum(name):
    problem = load(name)
    assert problem.best_known == brute_force(problem)


@pytest.mark.parametrize("kind", ["planted", "grid", "random"])
def test_a_generator_follows_its_size_and_seed(kind):
    first = load(f"{kind}-17-4").flow
    again = load(f"{kind}-17-4").flow
    other = load(f"{kind}-17-5").flow
    assert first.shape == (17, 17)
    assert first.tolist() == again.tolist() != other.tolist()


def test_an_example_keeps_its_best_known_cost_when_layouts_are_only_ruled_out():
    def known(**keywords):
        return instance_of(load("paper", **keywords)).known

    assert known(fixed={0: 0}).cost == known(initial=[0, 1]).cost == 32
    assert known(capacities=2) is None
    assert known(maximize=True) is None


@pytest.mark.parametrize("name", ["grid-0", "grid-2001"])
def test_a_generator_refuses_sizes_beyond_the_limits(name):
    with pytest.raises(InputError, match="from 1 to 2,000"):
        load(name)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["hospital", "factories", "keyboard"])
def test_a_stated_best_known_cost_is_reached_and_not_beaten(name):
    assert solve(name, seed=1, islands=2, max_iterations=600, time_limit=None).gap == 0
