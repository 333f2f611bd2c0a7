from itertools import combinations, permutations

import numpy as np
import pytest

import qapviz
from benchmarks.generators import planted_seating
from qapviz import InputError, Problem, solve
from qapviz.planning import bounds
from tests.helpers import assert_same_run, feasible_layouts, plain_cost, planning_case


def grid(rows, columns):
    cells = np.indices((rows, columns)).reshape(2, -1).T
    return abs(cells[:, None] - cells).sum(axis=2)


def best_savings(problem, today, layouts):
    """By brute force, the greatest saving within each number of moves."""
    sign = -1 if problem.maximize else 1
    best = {}
    for layout in layouts:
        saving = sign * (plain_cost(problem, today) - plain_cost(problem, layout))
        moved = int(np.sum(np.array(layout) != today))
        for moves in range(moved, len(today) + 1):
            best[moves] = max(best.get(moves, 0), saving)
    return best


@pytest.mark.slow
def test_the_savings_curve_is_that_of_brute_force():
    checked = 0
    for given, run in map(planning_case, range(40)):
        if checked == 4:
            break
        today = run.get("initial")
        layouts = feasible_layouts(given)
        if today is None or tuple(today) not in layouts:
            continue
        checked += 1

        problem = Problem(**given)
        best = best_savings(problem, today, layouts)
        curve = qapviz.savings(problem, initial=today, seed=1, time_limit=60)
        gaining = [k for k in sorted(best) if k == 0 or best[k] > best[k - 1] + 1e-9]
        assert curve.moves.tolist() == gaining
        assert curve.saving.tolist() == pytest.approx([best[k] for k in gaining])
        assert [problem.cost(each) for each in curve.assignment] == curve.cost.tolist()
    assert checked == 4


@pytest.mark.parametrize("call", [qapviz.savings, lambda name: solve(name, max_moves=3)])
def test_moves_need_a_layout_to_count_from(call):
    with pytest.raises(InputError, match="initial"):
        call("hospital")


@pytest.mark.slow
def test_twelve_misplaced_plants_are_put_back(qaplib):
    problem = qapviz.load(qaplib / "sko100a.dat")
    best = qapviz.load(qaplib / "sko100a.dat", initial=qaplib / "sko100a.sln")
    today = solve(best, max_moves=0, max_iterations=1, islands=1).assignment.copy()
    astray = np.random.default_rng(1).permutation(100)[:12]
    today[astray] = np.roll(today[astray], 1)
    limits = {"max_iterations": 3_000, "target": problem.best_known, "seed": 1, "islands": 2}
    result = solve(problem, initial=today, max_moves=12, **limits)
    assert result.cost == problem.best_known
    assert (result.assignment != today).sum() <= 12


@pytest.mark.slow
def test_planted_groups_are_seated_together():
    problem, groups = planted_seating(30, 10, seed=1)
    result = solve(problem, seed=1, islands=2, max_iterations=3_000, target=problem.cost(groups))
    assert len(set(zip(groups, result.assignment, strict=True))) == 30


def test_alternatives_are_no_mirror_images_and_no_swaps_of_twins():
    flow = np.zeros((6, 6), int)
    flow[0, 1:4] = (7, 3, 3)  # Plants 2 and 3 are twins.
    flow[1, 4] = 5
    flow[4, 5] = 2
    distance = grid(2, 3)
    problem = Problem(flow, distance)

    found = solve(problem, seed=1).alternatives(4)
    assert found.cost[0] == min(map(problem.cost, permutations(range(6))))
    assert found.cost.is_monotonic_increasing
    assert found.worse.tolist() == (found.cost - found.cost[0]).tolist()
    assert len(found) == 4
    for one, other in combinations(found.assignment, 2):
        for twin in (other, other[[0, 1, 3, 2, 4, 5]]):
            assert (flow * (distance[np.ix_(one, one)] - distance[np.ix_(twin, twin)])).any()


def test_alternatives_keep_to_every_constraint():
    office = qapviz.load("floors")
    result = solve(office, max_moves=5, seed=1, max_iterations=50, islands=2)
    today = [office.sites.index(site) for site in result.to_frame().was]
    found = result.alternatives(5)
    assert len(found) == 5
    for layout in found.assignment:
        assert (np.bincount(layout, office.sizes, 5) <= office.capacities).all()
        assert (layout != today).sum() <= 5
        assert all(layout[plant] == site for plant, site in office.fixed.items())


@pytest.mark.slow
def test_a_small_answer_is_proven_and_a_large_one_has_only_a_bound(tmp_path):
    rng = np.random.default_rng(2)
    small = Problem(rng.integers(9, size=(12, 12)), grid(3, 4))
    result = solve(small, seed=1)
    assert (result.proven, result.bound) == (True, qapviz.solve_exact(small).cost)
    assert "optimal" in result._repr_html_()
    result.save(tmp_path / "run.qaprun")
    assert qapviz.open_run(tmp_path / "run.qaprun").proven
    unfinished = solve(small, method="paper", seed=1, max_iterations=1)
    assert (unfinished.proven, unfinished.bound) == (False, result.cost)
    large = solve(Problem(rng.integers(9, size=(30, 30)), grid(5, 6)), seed=1, max_iterations=20)
    assert not large.proven
    assert large.bound < large.cost


def test_a_slow_bound_is_not_computed_to_show_a_result(monkeypatch):
    monkeypatch.setattr(bounds, "QUICK_SIZE", 10)
    problem = Problem(np.random.default_rng(2).integers(9, size=(20, 20)), grid(4, 5))
    result = solve(problem, seed=1, max_iterations=2)
    assert "bound" not in result._repr_html_()
    assert result.bound < result.cost
    assert "bound" in result._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("method", ["memetic", "paper"])
def test_a_run_within_limits_resumes_and_replays(tmp_path, method):
    settings = {"method": method, "seed": 3, "islands": 2, "max_moves": 6, "time_limit": None}
    if method == "memetic":
        settings["horizon"] = 1
    path = tmp_path / "run.qaprun"
    whole = solve("floors", max_iterations=80, **settings)
    solve("floors", max_iterations=30, **settings).save(path)
    assert_same_run(whole, qapviz.resume(path, max_iterations=80))
    assert_same_run(whole, qapviz.replay(whole), stop_reasons=False)
