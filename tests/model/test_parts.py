"""Every declared part reaches every place that must know it, and every constraint every search.

A new part or constraint fails these tests until it has an example in `EXAMPLES`, and is complete.
"""

import inspect
from itertools import product

import numpy as np
import pytest
from typer.main import get_command

from qapviz import InputError, Problem, load, open_run, savings, solve, solve_exact
from qapviz.api.arguments import spec_of
from qapviz.api.problem import instance_of
from qapviz.cli import app
from qapviz.io.problem_document import problem_digest
from qapviz.islands.feasible import feasible_layout
from qapviz.islands.reducing import reduced
from qapviz.model.parts import CONSTRAINTS, PARTS
from qapviz.search.limits import keep_to_limits
from qapviz.search.problem_data import GENE
from qapviz.search.rng import generator
from tests.helpers import feasible_layouts, planning_case

PLAIN = {
    "flow": np.array([[0, 9, 1, 0], [0, 0, 7, 2], [3, 0, 0, 8], [0, 1, 0, 0]]),
    "distance": np.abs(np.subtract.outer([0, 1, 3, 6, 10], [0, 1, 3, 6, 10])),
}
# For each part, keywords that state it. A constraint's must rule out the plain problem's optimum,
# or allow a better one. Use indices, and give sizes and capacities together.
EXAMPLES = {
    "flow": {"flow": PLAIN["flow"] * 2},
    "distance": {"distance": PLAIN["distance"] * 2},
    "site_cost": {"site_cost": np.arange(20).reshape(4, 5) % 7},
    "maximize": {"maximize": True},
    "fixed": {"fixed": {1: 4}},
    "allowed": {"allowed": np.arange(20).reshape(4, 5) % 3 > 0},
    "sizes": {"sizes": [2, 1, 2, 1], "capacities": [3, 1, 2, 3, 1]},
    "capacities": {"capacities": [1, 1, 2, 1, 2], "sizes": [1, 1, 1, 1]},
    "min_load": {"min_load": [4, 3, 4, 3, 1], "sizes": [1] * 4, "capacities": [3, 3, 3, 3, 2]},
    "together": {"together": [(0, 3)], "sizes": [1] * 4, "capacities": [2] * 5},
    "apart": {"apart": [(0, 1, 4), (2, 3, 2)]},
    "near": {"near": [(0, 3, 1)]},
}
CONSTRAINT_PARTS = [part.name for constraint in CONSTRAINTS for part in constraint.parts]
BRIEF = {"method": "paper", "seed": 1, "islands": 1, "max_iterations": 1}


def example(name):
    return Problem(**PLAIN | EXAMPLES[name])


@pytest.mark.parametrize("name", PARTS)
def test_a_part_is_a_documented_keyword_an_attribute_and_an_option(name):
    for function in (Problem, load):
        assert name in inspect.signature(function).parameters
        assert f"{name}: " in function.__doc__
    problem = example(name)
    np.testing.assert_equal(getattr(problem, name), EXAMPLES[name][name])
    for command in ("solve", "check", "sweep"):
        assert name in [option.name for option in get_command(app).commands[command].params]
    with pytest.raises(InputError, match=f"{name} belongs to the problem"):
        solve("paper", **{name: None})


@pytest.mark.parametrize("name", PARTS)
def test_a_part_is_loaded_exported_saved_and_digested(name, tmp_path):
    problem = example(name)
    problem.export(tmp_path / "problem.xlsx")
    result = solve(problem, **BRIEF)
    result.save(tmp_path / "run.qaprun")
    copies = [
        load(**PLAIN | EXAMPLES[name]),
        load(tmp_path / "problem.xlsx"),
        open_run(tmp_path / "run.qaprun").problem,
        load(result, initial=result.assignment),
    ]
    for copy in copies:
        np.testing.assert_equal(instance_of(copy).values, instance_of(problem).values)
    assert problem_digest(spec_of(problem)) != problem_digest(spec_of(Problem(**PLAIN)))


@pytest.mark.slow
@pytest.mark.parametrize("name", CONSTRAINT_PARTS)
def test_every_search_keeps_to_a_constraint_as_its_class_defines_it(name):
    problem = example(name)
    is_feasible = instance_of(problem).is_feasible
    layouts = [np.array(each) for each in product(range(5), repeat=4)]
    costs = {tuple(each): problem.cost(each) for each in layouts if is_feasible(each)}
    optimum = min(costs.values())
    assert optimum != solve_exact(Problem(**PLAIN)).cost

    exact = solve_exact(problem)
    assert is_feasible(exact.assignment)
    assert exact.cost == optimum
    for settings in ({"method": "paper", "max_iterations": 300}, {"max_iterations": 20}):
        result = solve(problem, seed=1, islands=1, **settings)
        assert is_feasible(result.assignment)
        assert result.cost == optimum
        assert all(map(is_feasible, result.population().assignment))
    assert all(map(is_feasible, result.alternatives().assignment))
    worst = max(costs, key=costs.get)
    assert all(map(is_feasible, savings(problem, initial=worst, time_limit=0.3).assignment))


@pytest.mark.parametrize("name", CONSTRAINT_PARTS)
def test_a_feasible_layout_is_found_near_any_other(name):
    problem = instance_of(example(name))
    for today in list(product(range(5), repeat=4))[::7]:
        assert problem.is_feasible(feasible_layout(problem, np.array(today), max_moves=4))


def test_violations_and_the_compiled_repair_agree_with_the_plain_definition():
    tried = 0
    for seed in range(60):
        given, _ = planning_case(seed)
        feasible = set(feasible_layouts(given))
        if not feasible:
            continue
        problem = Problem(**given)
        data = reduced(spec_of(problem), limited=True).data
        rng = np.random.default_rng(seed)
        for layout in rng.integers(len(problem.sites), size=(20, len(problem.plants))):
            assert instance_of(problem).is_feasible(layout) == (tuple(layout) in feasible), seed
            genes = layout.astype(GENE)
            keep_to_limits(generator(seed, 0), data.allowed, data.limits, genes)
            assert instance_of(problem).is_feasible(genes), seed
            assert tuple(layout) not in feasible or (genes == layout).all(), seed
        tried += 1
    assert tried > 30


def test_violations_are_told_in_words():
    problem = Problem(
        np.ones((7, 7)),
        np.ones((2, 2)),
        fixed={"1": "2"},
        allowed=[[1, 1], *[[0, 1]] * 5, [1, 1]],
        capacities=[2.5, 9],
    )
    *sentences, last = instance_of(problem).violations(np.zeros(7, int))
    assert sentences[:2] == [
        "'1' is fixed to '2', but stands on '1'.",
        "'2' is not allowed on '1'.",
    ]
    assert last == "'1' holds 7, but its capacity is 2.5."
    told = instance_of(problem).why_infeasible(np.zeros(7, int))
    assert told == " ".join([*sentences[:5], "That leaves out 2 other violations."])
