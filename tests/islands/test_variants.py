"""Whole runs with other topologies, crossovers and seeding than the defaults."""

import numpy as np
import pytest

from qapviz import InputError, load, solve
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.model.events import ORIGINS, sampled
from qapviz.model.settings import CROSSOVERS, METHODS


def paper(problem="hospital", **settings):
    return solve(problem, **{"method": "paper", "seed": 1, "max_iterations": 500} | settings)


@pytest.mark.parametrize("topology", ["ring", "random"])
def test_an_island_gains_from_its_giver_alone(topology):
    result = paper(topology=topology, pollination_interval=20, islands=5)
    bests = result.history.pivot(index="iteration", columns="island", values="best")
    gains = record_of(result).history.gains
    migrants = gains[gains["origin"] == ORIGINS.index("migrant")]
    told = [
        (taker, event.iteration, giver)
        for event in result.events.query("kind == 'pollination'").itertuples()
        for taker, giver in zip(event.gained, event.givers, strict=True)
    ]
    assert migrants[["island", "iteration", "cost"]].tolist() == [
        (taker, at, bests.loc[at, giver]) for taker, at, giver in told
    ]
    steps = {(taker - giver) % 5 for taker, _, giver in told}
    assert steps == ({1} if topology == "ring" else {1, 2, 3, 4})


@pytest.mark.parametrize("crossover", CROSSOVERS[1:])
def test_each_crossover_gives_its_own_run_within_the_constraints(crossover):
    result = paper("workshop", crossover=crossover, seeding="biased", max_iterations=2_000)
    assert (
        result.history.worst.tolist()
        != paper("workshop", max_iterations=2_000).history.worst.tolist()
    )
    assert all(map(instance_of(result.problem).is_feasible, record_of(result).good_layouts))


def test_biased_seeding_acts_from_the_first_second_chance():
    plain, biased = (paper(islands=1, stall_limit=40, seeding=s) for s in ("random", "biased"))
    first = plain.events.query("kind == 'second_chance'").iteration.min()
    before, after = (
        [run.history.set_index("iteration").diversity[at] for run in (plain, biased)]
        for at in (first - 1, first)
    )
    assert before[0] == before[1]
    assert after[0] > after[1] + 0.08


@pytest.mark.parametrize("method", METHODS)
def test_an_earlier_result_biases_the_first_population(method, tmp_path):
    earlier = paper("random-200", islands=1, population_size=10, max_iterations=100, tolerance=0)
    earlier.save(tmp_path / "earlier.qaprun")
    settings = {"method": method, "seed": 2, "islands": 1, "max_iterations": 1}
    shared = [
        np.mean(solve("random-200", learn_from=source, **settings).assignment == earlier.assignment)
        for source in (None, tmp_path / "earlier.qaprun")
    ]
    assert shared[0] < 0.05 < 0.15 < shared[1]
    with pytest.raises(InputError, match="same plants and sites"):
        solve("hospital", learn_from=earlier)


@pytest.mark.parametrize("method", METHODS)
def test_the_layout_at_each_sampled_iteration_has_the_cost_that_was_best_then(method):
    problem = load("hospital", maximize=True, fixed={"Kitchen": "Room A1"})
    length = {"paper": 3_000, "memetic": 200}[method]
    result = solve(problem, method=method, seed=1, islands=2, max_iterations=length)
    bests = result.history.groupby("iteration").best.max()
    for iteration in {sampled(at) for at in range(result.iterations)}:
        assert problem.cost(record_of(result).history.layout_at(iteration)) == bests[iteration]
    for state in record_of(result).islands:
        assert state.members.costs.tolist() == [problem.cost(s) for s in state.members.sites]


def test_the_memetic_method_reports_the_origins_of_its_gains():
    result = solve(
        "random-40",
        seed=1,
        islands=2,
        max_iterations=700,
        horizon=0.3,
        pollination_interval=50,
        time_limit=None,
    )
    origins = {ORIGINS[origin] for origin in record_of(result).history.gains["origin"]}
    assert origins >= {"start", "crossover", "migrant"}
    never = solve("random-40", **result.settings | {"mutation_rate": 0, "second_chance": False})
    assert {ORIGINS[origin] for origin in record_of(never).history.gains["origin"]} <= origins - {
        "mutant",
        "second_chance",
    }
