import copy
import json
import pickle
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given

from qapviz import InputError, Problem, explore, load, resume, solve, solve_exact, start
from tests.helpers import plain_cost, problems

TWO = [[0, 1], [1, 0]]


@pytest.mark.parametrize(("sites", "cost"), [((1, 2), 86), ((3, 1), 38), ((1, 3), 32)])
def test_the_papers_placements_cost_what_it_says(sites, cost):
    assert load("paper").cost([site - 1 for site in sites]) == cost


@given(problems())
def test_cost_follows_the_definition(problem):
    sites = np.arange(len(problem.sites))[::-1][: len(problem.plants)]
    assert problem.cost(sites) == pytest.approx(plain_cost(problem, sites), rel=1e-12, abs=1e-9)


@pytest.mark.parametrize("size", [2**31 - 1, 2**32, 2**62, 2**63 - 1, -(2**63)])
def test_integer_costs_are_exact_beyond_64_bits(size):
    matrix = [[0, size], [size, 0]]
    assert Problem(matrix, matrix).cost([0, 1]) == 2 * size * size


def test_narrow_integer_types_do_not_wrap():
    matrix = np.array([[0, 200], [200, 0]], np.uint8)
    assert Problem(matrix, matrix).cost([0, 1]) == 80_000


def test_whole_floats_give_integer_costs_and_decimals_are_numbers():
    assert repr(Problem(np.ones((2, 2)), TWO).cost([0, 1])) == "2"
    assert Problem([[0, Decimal("1.5")], [0, 0]], TWO).cost([0, 1]) == 1.5


def test_a_problem_keeps_its_own_read_only_copy():
    flow = np.array(TWO)
    problem = Problem(flow, TWO)
    flow[0, 1] = 7
    assert problem.cost([0, 1]) == 2
    with pytest.raises(ValueError, match="read-only"):
        problem.flow[0, 1] = 7


def test_labels_name_and_align_the_tables():
    flow = pd.DataFrame([[5, 0], [0, 2]], index=["a", "b"], columns=["b", "a"])
    distance = pd.DataFrame([[0, 1], [3, 0]], columns=["x", "y"])
    site_cost = pd.DataFrame([[1, 2], [3, 4]], index=["b", "a"], columns=["y", "x"])
    problem = Problem(flow, distance, site_cost=site_cost)
    assert (problem.plants, problem.sites) == (("a", "b"), ("x", "y"))
    assert problem.flow.tolist() == [[0, 5], [2, 0]]
    assert problem.site_cost.tolist() == [[4, 3], [2, 1]]


@pytest.mark.parametrize(
    ("flow", "message"),
    [
        ([[0, 1, 2], [1, 0, 2]], "flow must be square, but it is 2 x 3"),
        ([[0, 1], [1]], "row 1 has 2 values and row 2 has 1"),
        ([], "at least one row"),
        ("flow.csv", "use qapviz.load"),
        ([[0, float("nan")], [1, 0]], "row 1, column 2: nan is a missing value"),
        ([[0, 1], [float("inf"), 0]], "row 2, column 1: inf is infinite"),
        ([[0, "a"], [1, 0]], "row 1, column 2: 'a' is not a real number"),
        ([[0, None], [1, 0]], "row 1, column 2: None is not a real number"),
        (np.array(TWO) * 1j, "is not a real number"),
        ([[0, 2**63], [1, 0]], "row 1, column 2: .* does not fit"),
        (np.array([[0, 2**63], [1, 0]], np.uint64), "does not fit"),
        ([[0, 1e305], [1, 0]], "overflow"),
        (np.ones((3, 3)), "more plants than sites"),
        (np.ma.masked_equal(TWO, 1), "masked"),
        (np.broadcast_to(1, (2001, 2001)), "limit is 2,000"),
        (pd.DataFrame(TWO, index=["a", "a"]), "label 'a' 2 times"),
        (pd.DataFrame(TWO, index=["a", "b"], columns=["a", "c"]), "no column labelled 'b'"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_cause(flow, message):
    with pytest.raises(InputError, match=message):
        Problem(flow, TWO)


@pytest.mark.parametrize("keyword", ["site_cost", "coordinates"])
def test_an_extra_table_must_fit(keyword):
    with pytest.raises(InputError, match=f"{keyword} must be 2 x 2, but it is 1 x 2"):
        Problem(TWO, TWO, **{keyword: [[1, 2]]})


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ([0], r"shape \(1,\)"),
        ([0, 3], "has 3"),
        ([-1, 0], "has -1"),
        ([1, 1], "plants '1' and '2' are on one site, '2'"),
        ([0.5, 1], "float64"),
        ([[0], 1], "ragged"),
    ],
)
def test_a_bad_assignment_is_refused(sites, message):
    with pytest.raises(InputError, match=message):
        load("paper").cost(sites)


def test_a_layout_by_name_is_matched_by_name():
    problem = load("paper")
    assert problem.cost({"2": "3", "1": "1"}) == problem.cost(pd.Series({"2": 2, "1": 0})) == 32


THREE = np.array([[0, 4, 1], [0, 0, 7], [2, 0, 0]])


@pytest.mark.parametrize(
    "flow",
    [
        scipy.sparse.csr_array(THREE),
        scipy.sparse.coo_matrix(THREE),
        nx.DiGraph(
            [
                (2, 0, {"weight": 2}),
                (1, 2, {"weight": 7}),
                (0, 1, {"weight": 4}),
                (0, 2, {"weight": 1}),
            ]
        ),
        nx.from_numpy_array(THREE, create_using=nx.MultiDiGraph, edge_attr="pallets"),
        pd.DataFrame(THREE).convert_dtypes(),
        pd.DataFrame(THREE).astype("Float64"),
        pd.DataFrame(THREE).iloc[[2, 0, 1]],
        pd.DataFrame(THREE)[[2, 0, 1]],
        pd.DataFrame(THREE, columns=["0", "1", "2"])[["2", "0", "1"]],
    ],
)
def test_pythons_own_kinds_of_matrix(flow):
    for problem in (Problem(flow, THREE), load(flow=flow, grid="1x3")):
        assert problem.flow.tolist() == THREE.tolist()


@pytest.mark.parametrize("make", [Problem, load])
def test_reordered_dataframes_stay_aligned_with_each_other(make):
    frame, order = pd.DataFrame(THREE), [2, 0, 1]
    for costs in (frame.iloc[order], frame[order], frame.loc[order, order]):
        assert (
            make(flow=THREE, distance=THREE + THREE.T, site_cost=costs).site_cost.tolist()
            == THREE.tolist()
        )
    problem = make(flow=frame.loc[order, order], distance=THREE + THREE.T, site_cost=frame)
    assert (problem.plants, problem.site_cost.tolist()) == (("2", "0", "1"), THREE[order].tolist())


def test_a_missing_value_in_a_nullable_frame_is_named():
    with pytest.raises(InputError, match="row 1, column 2: nan is a missing value"):
        Problem(pd.DataFrame([[0, None], [1, 0]], dtype="Int64"), TWO)


def test_a_graph_of_aisles_gives_shortest_paths():
    aisles = nx.Graph([("a", "b", {"length": 3}), ("b", "c", {"length": 4})])
    with pytest.warns(UserWarning, match="shortest paths"):
        problem = Problem(nx.path_graph(2), aisles)
    assert (problem.flow.tolist(), problem.sites) == (TWO, ("a", "b", "c"))
    assert problem.distance[2].tolist() == [7, 4, 0]
    aisles.add_node("d")
    with pytest.raises(InputError, match="no path from 'a' to 'd'"):
        Problem(TWO, aisles)
    with pytest.raises(InputError, match="the edges have 'kg' and 'trips'"):
        Problem(nx.Graph([(0, 1, {"kg": 1, "trips": 2})]), TWO)


@pytest.mark.parametrize(
    "fixed", [[(0, 2), (1, 0)], np.array([[0, 2], [1, 0]]), zip("12", "31", strict=True)]
)
def test_fixed_may_be_pairs(fixed):
    assert Problem(TWO, THREE, fixed=fixed).fixed == {0: 2, 1: 0}


@pytest.mark.parametrize("call", [solve, start, solve_exact, explore])
def test_two_matrices_are_pointed_to_problem(call):
    with pytest.raises(InputError, match=r"qapviz.Problem\(flow, distance\)"):
        call(TWO, TWO)


def test_maximize_is_pointed_to_problem_and_survives_loading():
    with pytest.raises(
        InputError, match=r"belongs to the problem.*Problem\(flow, distance, maximize"
    ):
        solve("paper", maximize=True)
    result = solve(Problem(TWO, THREE, maximize=True), max_iterations=1, method="paper", islands=1)
    assert load(result, fixed={0: 0}).maximize


def test_a_result_is_priced_by_its_names_in_a_problem_with_another_order():
    rng = np.random.default_rng(1)
    flow, distance = (
        pd.DataFrame(rng.integers(9, size=(len(names),) * 2), names, names)
        for names in (list("ABCD"), list("vwxyz"))
    )
    result = solve(Problem(flow, distance), seed=1)
    other = Problem(flow.iloc[::-1, ::-1], distance.iloc[[1, 2, 3, 4, 0], [1, 2, 3, 4, 0]])
    assert other.cost(result) == result.cost != other.cost(result.assignment)
    assert other.cost(solve_exact(result.problem)) == result.cost
    with pytest.raises(InputError, match="there is no plant 'D'"):
        Problem(flow.iloc[:3, :3], distance).cost(result)


def test_a_problem_cannot_be_changed():
    problem = Problem(np.eye(2), np.eye(4), fixed={1: 2}, sizes=1, capacities=1)
    for other in (problem, pickle.loads(pickle.dumps(problem)), copy.copy(problem)):
        with pytest.raises(TypeError, match="cannot be changed"):
            other.fixed[0] = 3
        with pytest.raises(TypeError, match="cannot be changed"):
            other.fixed.update({0: 3})
        with pytest.raises(AttributeError, match="maximize cannot be changed"):
            other.maximize = True
        with pytest.raises(AttributeError, match="flow cannot be changed"):
            del other.flow
        assert json.dumps(other.fixed | {0: 3}) == '{"1": 2, "0": 3}'
        with pytest.raises(ValueError, match="read-only"):
            other.flow[0, 0] = 3
    own = copy.deepcopy(problem.fixed)
    own[0] = 3
    problem.name = "Renamed"
    assert (problem.fixed, problem.name) == ({1: 2}, "Renamed")
    assert other.name is None


def test_new_coordinates_are_checked_like_the_first():
    problem = Problem(TWO, TWO)
    problem.coordinates = [[0, 0], [1, 1]]
    assert problem.coordinates.tolist() == [[0, 0], [1, 1]]
    with pytest.raises(InputError, match="coordinates must be 2 x 2"):
        problem.coordinates = [[0, 0]]


def test_a_result_has_the_very_problem_that_was_solved():
    class Labelled(Problem):
        pass

    problem = Labelled(TWO, THREE)
    result = solve(problem, method="paper", islands=1, max_iterations=1)
    assert result.problem is problem
    assert resume(result, max_iterations=2).problem is problem
