"""Rules between plants and minimum loads: how they are stated, kept and refused."""

from collections import Counter
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from benchmarks.generators import factory_with_rules, wedding_with_rules
from qapviz import InputError, Problem, open_run, replay, resume, savings, solve, solve_exact
from qapviz.api.arguments import spec_of
from qapviz.api.problem import instance_of, wrapped
from qapviz.islands import valid_layout
from qapviz.islands.feasible import feasible_layout
from qapviz.islands.reducing import reduced
from qapviz.model.rules import smallest_conflict
from qapviz.search.limits import keep_to_limits
from qapviz.search.problem_data import GENE
from qapviz.search.rng import generator
from qapviz.search.rules import program
from tests.helpers import assert_same_run, case_with_rules, feasible_layouts, plain_cost

NAMES = ["Saw", "Weld", "Paint", "Pack"]
FLOW = pd.DataFrame(np.triu(np.ones((4, 4), int), 1), NAMES, NAMES)
CORRIDOR = np.abs(np.subtract.outer(range(5), range(5)))
TABLES = 1 - np.eye(6, dtype=int)


def has_whole_flows(seed):
    return case_with_rules(seed)[0]["flow"].dtype.kind == "i"


def cases(seeds, outcomes):
    """Each with the costs of all its valid layouts. Only problems without any may be refused."""
    for seed in seeds:
        given, run = case_with_rules(seed)
        layouts = feasible_layouts(given, **run)
        try:
            today = run.pop("initial", None)  # It may break the rules, so it is loaded with them.
            problem = wrapped(instance_of(Problem(**given)).with_provenance(initial=today))
            exact = solve_exact(problem, **run)
        except InputError as error:
            refusal = str(error)
        else:
            outcomes["solved"] += 1
            yield seed, problem, run, exact, {each: plain_cost(problem, each) for each in layouts}
            continue
        assert not layouts, seed
        assert "there may be one" not in refusal, seed
        outcomes["refused"] += 1


def assert_optimal_with_fewest_moves(found, problem, costs, seed):
    best = (max if problem.maximize else min)(costs.values())
    assert tuple(found.assignment) in costs, seed
    assert found.cost == pytest.approx(best), seed
    assert found.proven, seed
    today = instance_of(problem).provenance.initial
    if today is not None:
        optima = [layout for layout, cost in costs.items() if cost == pytest.approx(best)]
        assert (found.assignment != today).sum() == (today != optima).sum(axis=1).min(), seed


@pytest.mark.slow
def test_exact_search_agrees_with_brute_force_and_only_the_impossible_is_refused():
    outcomes = Counter()
    for seed, problem, _, exact, costs in cases(range(500), outcomes):
        assert_optimal_with_fewest_moves(exact, problem, costs, seed)
    assert outcomes["solved"] > 250
    assert outcomes["refused"] > 150


@pytest.mark.slow
@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_both_methods_agree_with_brute_force(method):
    length = {"max_iterations": 400, "population_size": 20} if method == "paper" else {}
    outcomes = Counter()
    seeds = filter(has_whole_flows, range(130))  # Floats would need all code compiled again.
    for seed, problem, run, _, costs in cases(seeds, outcomes):
        result = solve(problem, method=method, seed=1, islands=2, **run, **length)
        assert_optimal_with_fewest_moves(result, problem, costs, seed)
        assert {tuple(each) for each in result.population(1).assignment} <= costs.keys(), seed
    assert outcomes["solved"] > 40


def test_violations_the_repair_and_the_integer_program_agree_with_the_plain_definition():
    outcomes = Counter()
    for seed in range(150):
        given, _ = case_with_rules(seed)
        valid = set(feasible_layouts(given))
        try:
            problem = Problem(**given)
        except InputError:
            continue
        instance = instance_of(problem)
        if not (parties := instance.parties):
            continue
        found = program.by_integer_program(parties, np.zeros(parties.open_to.shape), 10)
        outcomes[found.is_impossible] += 1
        assert found.is_impossible == (not valid), seed
        if not valid:
            continue
        assert tuple(found.layout[parties.party_of]) in valid, seed

        data = reduced(spec_of(problem)).data
        rng = np.random.default_rng(seed)
        for layout in rng.integers(len(problem.sites), size=(20, len(problem.plants))):
            assert (problem.violations(layout) == []) == (tuple(layout) in valid), seed
            genes = layout.astype(GENE)
            keep_to_limits(generator(seed, 0), data.allowed, data.limits, genes)
            assert tuple(genes) in valid, seed
            assert tuple(layout) not in valid or (genes == layout).all(), seed
    assert outcomes[False] > 30
    assert outcomes[True] > 0


def test_rules_and_their_violations_are_told_in_words():
    problem = Problem(
        FLOW,
        CORRIDOR,
        capacities=3,
        together=[["Saw", "Weld"]],
        apart=[("Weld", "Paint"), ("Saw", "Paint", 2.5)],
        near=[("Paint", "Pack", 1)],
        min_load=2,
    )
    assert problem.violations([0, 0, 4, 4]) == []
    assert problem.violations({"Saw": "1", "Weld": "2", "Paint": "2", "Pack": "5"}) == [
        "'1' holds 1, but must be empty or hold at least 2.",
        "'5' holds 1, but must be empty or hold at least 2.",
        "'Saw' and 'Weld' must share a site, but stand on '1' and '2'.",
        "'Weld' and 'Paint' must be on different sites, but share '2'.",
        "'Saw' and 'Paint' must be at least 2.5 apart, but are 1 apart.",
        "'Paint' and 'Pack' must be at most 1 apart, but are 3 apart.",
    ]
    assert [rule.text for rule in instance_of(problem).rules] == [
        "Each site is empty or holds at least 2",
        "Saw and Weld together",
        "Weld apart from Paint",
        "Saw at least 2.5 from Paint",
        "Paint at most 1 from Pack",
    ]
    assert problem.cost([0, 1, 1, 4]) == Problem(FLOW, CORRIDOR, capacities=3).cost([0, 1, 1, 4])


def test_violations_lists_two_plants_on_one_site_and_does_not_refuse_them():
    assert Problem(FLOW, CORRIDOR).violations([0, 0, 1, 2]) == [
        "'1' holds 2, but its capacity is 1."
    ]


def test_rules_may_be_tables_arrays_or_sets_and_repeats_count_once():
    table = pd.DataFrame([("Saw", "Weld", None), ("Paint", "Saw", 2.0), ("Weld", "Saw", None)])
    problem = Problem(
        FLOW, CORRIDOR, capacities=2, apart=table, near=np.array([[2, 3, 1]]), together=[{"Pack"}]
    )
    assert problem.apart == ((0, 1), (2, 0, 2))
    assert problem.near == ((2, 3, 1),)
    assert problem.together == ()


def test_rounding_errors_break_no_rule():
    distance = 0.1 * CORRIDOR  # Three steps make 0.30000000000000004.
    rules = {"near": [(0, 1, 0.3)], "apart": [(0, 1, 0.3)], "min_load": [0.8, 0, 0, 0, 0]}
    problem = Problem(FLOW, distance, sizes=[0.1, 0.2, 0.7, 0.3], capacities=1, **rules)
    assert problem.violations([0, 3, 0, 3]) == []
    assert len(problem.violations([0, 4, 1, 3])) == 2


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"together": ["Saw", "Weld"]}, "together must be a list of groups"),
        ({"apart": ("Saw", "Weld")}, "apart must be a list of pairs"),
        ({"apart": {"Saw": "Weld"}}, "apart must be a list of pairs"),
        ({"apart": [("Saw", "Wald")]}, "no plant 'Wald'. Did you mean 'Weld'"),
        ({"apart": [("Saw", "saw")]}, "apart pairs 'Saw' with itself"),
        ({"apart": [("Saw", "Weld", "Paint")]}, "least distance must be a number, .* not 'Paint'"),
        ({"near": [("Saw", "Weld")]}, "near must be a list of pairs with a distance"),
        ({"near": [("Saw", "Weld", -1)]}, "greatest distance must be a number, 0 or more"),
        ({"min_load": [1, 2]}, "min_load must be 5 numbers"),
        ({"together": [["Saw", "Weld"]]}, "one plant to each site, .* rule: Saw and Weld together"),
        ({"apart": [("Saw", "Weld", 5)]}, "this rule: Saw at least 5 from Weld"),
        ({"capacities": 3, "min_load": 3}, "this rule: Each site is empty or holds at least 3"),
        (
            {"fixed": {"Saw": 2, "Pack": 0}, "apart": [("Paint", "Pack"), ("Saw", "Weld", 3)]},
            "these 2 rules: Saw fixed to Site 3; Saw at least 3 from Weld. Drop",
        ),
    ],
)
def test_a_bad_or_plainly_impossible_rule_is_refused_at_once(rules, message):
    with pytest.raises(InputError, match=message):
        Problem(FLOW, CORRIDOR, **rules)


def test_a_conflict_among_many_rules_is_narrowed_down():
    factory, _ = factory_with_rules(1)
    near = [*factory.near, (1, 2, 2), (2, 3, 2)]
    problem = Problem(factory.flow, factory.distance, near=near, apart=[*factory.apart, (1, 3, 6)])
    triangle = "Plant 2 at least 6 from Plant 4; Plant 2 at most 2 from Plant 3; Plant 3 at most 2"
    with pytest.raises(InputError, match=f"these 3 rules: {triangle} from Plant 4. Drop"):
        solve(problem)


def test_a_conflict_that_only_counting_shows_is_proven():
    couples = np.arange(18).reshape(9, 2)
    problem = Problem(np.zeros((18, 18)), TABLES, capacities=3, together=couples, apart=[(0, 2)])
    with pytest.raises(InputError, match=r"these 7 rules: (Plant \d+ and Plant \d+ together.*){7}"):
        solve(problem)


def test_if_nothing_is_proven_the_hardest_rules_are_named(monkeypatch):
    monkeypatch.setattr(program, "MOST_ENTRIES", 0)
    monkeypatch.setattr(valid_layout, "SUSPECTS", 0)
    apart = [(20, 21), (22, 23), *combinations(range(7), 2)]
    problem = Problem(np.zeros((24, 24)), TABLES, capacities=5, apart=apart)
    hardest = r"(Plant [1-7] apart from Plant [1-7][;.] ){5}"
    with pytest.raises(InputError, match=f"found in time, .* hardest to keep were: {hardest}"):
        solve(problem)


def test_the_smallest_conflict_has_nothing_to_spare():
    for core in ([], [0], [99], [3, 4, 50], list(range(100))):
        assert smallest_conflict(range(100), set(core).issubset) == core
    assert smallest_conflict(range(100), {100}.issubset) is None


@pytest.mark.parametrize("generator", [wedding_with_rules, factory_with_rules])
def test_a_large_problem_gets_a_valid_layout_that_beats_the_planted_one(generator):
    problem, planted = generator(7)
    assert problem.violations(planted) == []
    result = solve(problem, seed=1, islands=1, max_iterations=300, horizon=0.35, time_limit=None)
    assert problem.violations(result) == []
    assert result.cost < problem.cost(planted)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_a_run_with_rules_resumes_and_replays(method, tmp_path):
    problem, _ = factory_with_rules(2)
    settings = {"method": method, "seed": 1, "islands": 2, "time_limit": None}
    solve(problem, max_iterations=20, **settings).save(tmp_path / "half.qaprun")
    whole = solve(problem, max_iterations=40, **settings)
    assert_same_run(resume(open_run(tmp_path / "half.qaprun"), max_iterations=40), whole)
    assert_same_run(replay(whole), whole)


def test_savings_begin_with_the_fewest_moves_that_mend_todays_layout():
    today = np.array([0, 1, 2, 3])
    problem = Problem(FLOW, CORRIDOR, apart=[("Saw", "Weld", 4), ("Paint", "Pack", 2)])
    loaded = wrapped(instance_of(problem).with_provenance(initial=today))
    valid = [each for each in product(range(5), repeat=4) if not problem.violations(each)]
    table = savings(loaded, time_limit=0.5, seed=1)
    assert table.moves[0] == (today != valid).sum(axis=1).min() == 2
    assert not any(map(problem.violations, table.assignment))
    with pytest.raises(InputError, match="takes 2 moves, and max_moves is 1"):
        feasible_layout(instance_of(problem), today, 1)
