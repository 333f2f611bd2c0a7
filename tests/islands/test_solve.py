import numpy as np
import pytest
from hypothesis import given, settings

from qapviz import Problem, load, solve
from qapviz.api.problem import instance_of
from qapviz.islands.model import IslandModel
from qapviz.model.run_spec import RunSpec
from qapviz.model.settings import METHODS, Settings
from tests.helpers import brute_force, plain_cost, problems


def paper(problem="hospital", **settings):
    return solve(problem, **{"method": "paper", "seed": 1, "max_iterations": 3_000} | settings)


def of_kind(result, kind):
    return result.events[result.events.kind == kind]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_the_papers_example_is_solved_and_the_run_ends_by_itself(method):
    result = solve("paper", method=method, seed=1)
    assert (result.cost, result.assignment.tolist(), result.gap) == (32, [0, 2], 0)
    assert result.to_frame().to_dict("list") == {"plant": ["1", "2"], "site": ["1", "3"]}
    assert result.stop_reason == "converged"


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=60)
@given(problems(most=6))
def test_small_problems_of_every_kind_reach_the_optimum(method, problem):
    result = solve(
        problem, method=method, seed=1, islands=2, max_iterations=300 if method == "paper" else 10
    )
    assert result.cost == pytest.approx(brute_force(problem), abs=1e-9)
    assert result.cost == pytest.approx(plain_cost(problem, result.assignment), abs=1e-9)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("scale", [2**14, 2**26, 2**40])
def test_large_integers_give_the_exact_optimum(method, scale):
    rng = np.random.default_rng(1)
    problem = Problem(*(rng.integers(-scale, scale, (5, 5)) for _ in range(2)))
    assert solve(problem, method=method, seed=1, max_iterations=100).cost == brute_force(problem)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "most"), [("nug20", 1.2), ("nug30", 2)])
def test_the_mean_gap_after_20000_iterations(qaplib, name, most):
    assert np.mean([paper(name, seed=s, max_iterations=20_000).gap for s in range(10)]) <= most


def test_pollination_comes_every_p_iterations_from_the_best_to_the_worse():
    result = paper(pollination_interval=64, max_iterations=500)
    bests = result.history.pivot(index="iteration", columns="island", values="best")
    events = of_kind(result, "pollination")
    assert events.iteration.tolist() == list(range(64, 500, 64))
    assert any(events.gained)
    for event in events.itertuples():
        before = bests.loc[event.iteration]
        assert event.cost == before[event.island] == before.min()
        assert list(event.gained) == before.index[before > event.cost].tolist()
        assert (bests.loc[event.iteration + 1] <= event.cost).all()


def test_without_pollination_an_island_runs_as_it_would_alone():
    many, alone = paper(pollination_interval=0), paper(islands=1)
    assert "pollination" not in many.event_counts | alone.event_counts
    assert many.history.query("island == 0").best.tolist() == alone.history.best.tolist()


def test_without_second_chance_the_run_ends_when_all_have_halted():
    result = paper(second_chance=False, max_iterations=None)
    assert result.stop_reason == "converged"
    assert sorted(of_kind(result, "halted").island) == [0, 1, 2, 3]
    assert result.iterations == of_kind(result, "halted").iteration.max()
    assert "second_chance" not in result.event_counts


def test_agreement_must_survive_the_patience():
    hasty, patient = (paper("factories", patience=p, max_iterations=None) for p in (0, 5))
    assert hasty.stop_reason == patient.stop_reason == "converged"
    assert hasty.iterations < patient.iterations
    assert (patient.history.groupby("island").best.last() == patient.cost).all()
    fruitless = of_kind(patient, "second_chance").query(f"cost == {patient.cost}")
    assert fruitless.island.value_counts().min() > 5


def test_a_target_only_stops_the_run():
    free = paper(max_iterations=9_000)
    target = int(free.history.query("iteration <= 1500").best.min())
    aimed = paper(max_iterations=9_000, target=target)
    assert (aimed.stop_reason, aimed.cost <= target) == ("target", True)
    assert aimed.iterations <= 2_000
    shared = len(aimed.history) - 4
    assert aimed.history.best[:shared].tolist() == free.history.best[:shared].tolist()


def test_the_islands_are_not_told_the_target():
    problem = load("hospital")
    model = IslandModel(RunSpec(instance_of(problem), Settings.of({"target": 5})))
    assert {request.settings.target for request in model.start_requests()} == {None}


def test_the_time_limit_ends_a_run():
    result = paper("random-60", time_limit=0.3, max_iterations=None)
    assert result.stop_reason == "time_limit"
    assert 0 < result.time_to_best <= result.runtime >= 0.3


def test_the_record_agrees_with_the_result():
    result = paper(max_iterations=1_001)
    improvements = of_kind(result, "improvement")
    assert result.history.groupby("island").iteration.last().tolist() == [1_001] * 4
    assert result.history.best.min() == improvements.cost.iloc[-1] == result.cost
    assert (improvements.cost.diff().dropna() < 0).all()
    assert result.time_to_best == improvements.seconds.iloc[-1]
    assert result.event_counts == result.events.kind.value_counts().to_dict()


def test_the_gap_is_in_percent_and_undefined_for_an_optimum_of_zero(qaplib):
    result = paper("nug12", max_iterations=0)
    assert result.gap == pytest.approx(100 * (result.cost / 578 - 1))
    assert result.gap > 1
    assert paper("esc16f", max_iterations=0).gap is None
