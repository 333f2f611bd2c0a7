"""How many members travel at a pollination, which ones, and where to."""

import json

import numpy as np
import pytest
from typer.testing import CliRunner

from qapviz import InputError, load, open_run, replay, resume, solve, sweep
from qapviz.api.result import record_of
from qapviz.cli import app
from qapviz.islands import launch
from qapviz.model.events import BY_MIGRANT
from qapviz.model.settings import METHODS
from qapviz.parallel.inline import InlineBackend
from qapviz.views.reproduction import reproduction
from tests.helpers import ENDLESS, assert_same_run

P = 40
RUN = ENDLESS | {"pollination_interval": P, "max_iterations": P + 1}
CUBE = {(a, b) for a in range(8) for b in range(8) if (a ^ b) in (1, 2, 4)}


@pytest.fixture(autouse=True)
def _inline(monkeypatch):
    """Islands that take turns give the same runs, and need no processes."""
    monkeypatch.setattr(launch, "backend_for", lambda _: InlineBackend())


def run(problem="hospital", **settings):
    return solve(problem, **RUN | settings)


def flights(result):
    return record_of(result).history.album.flights_before(result.iterations)


def layouts(result, island):
    return [tuple(sites) for sites in record_of(result).islands[island].members.sites.tolist()]


@pytest.mark.parametrize(
    ("topology", "islands", "routes"),
    [
        ("hypercube", 8, CUBE),
        ("hypercube", 2, {(0, 1), (1, 0)}),
        ("ring", 3, {(0, 1), (1, 2), (2, 0)}),
        ([(0, 1), (2, 1), (0, 1)], 4, {(0, 1), (2, 1)}),
        (np.array([[3, 0]]), 4, {(3, 0)}),
    ],
)
def test_each_island_receives_the_best_members_of_its_givers_alone(topology, islands, routes):
    settings = {"topology": topology, "islands": islands, "migrants": 2, "mutation_rate": 0}
    before = run(**settings, max_iterations=P)
    after = run(**settings)
    found = {
        (giver, taker): sorted(map(layouts(before, giver).index, shared))
        for giver in range(islands)
        for taker in range(islands)
        if giver != taker and (shared := {*layouts(before, giver)} & {*layouts(after, taker)})
    }
    assert found == {route: [0, 1] for route in routes}
    assert sorted((each.giver, each.taker) for each in flights(after)) == sorted([*routes] * 2)


def test_random_emigrants_are_different_members_from_all_over_the_population():
    settings = {"topology": "ring", "migrants": 8, "emigrants": "random"}
    before = run(**settings, max_iterations=P)
    ranks = {giver: [] for giver in range(4)}
    for flight in flights(run(**settings)):
        ranks[flight.giver].append(layouts(before, flight.giver).index(tuple(flight.sites)))
    assert [len(set(own)) for own in ranks.values()] == [8] * 4
    assert len({tuple(own) for own in ranks.values()}) == 4
    assert 35 < np.mean([*ranks.values()]) < 65


def test_without_a_pollination_the_new_settings_change_nothing():
    changed = run(migrants=7, emigrants="random", topology="hypercube", pollination_interval=0)
    assert_same_run(changed, run(pollination_interval=0))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("emigrants", ["best", "random"])
def test_the_events_name_exactly_the_islands_that_gained(method, emigrants):
    problem = load("random-40", maximize=True)
    settings = {"topology": "hypercube", "islands": 4, "migrants": 3, "emigrants": emigrants}
    result = run(problem, method=method, **settings, pollination_interval=8, max_iterations=100)
    history = record_of(result).history
    gains = history.gains[history.gains["origin"] == BY_MIGRANT]
    winners = [each for each in history.album.flights if each.gained]
    assert winners
    told = sorted((each.iteration, each.taker, each.cost) for each in winners)
    assert told == gains[["iteration", "island", "cost"]].tolist()
    assert all(problem.cost(each.sites) == each.cost for each in history.album.flights)
    events = result.events.query("kind == 'pollination'")
    assert events.gained.map(len).sum() == len(winners)


@pytest.mark.parametrize("method", METHODS)
def test_a_run_with_pairs_is_saved_resumed_and_repeated(method, tmp_path):
    settings = {"method": method, "islands": 3, "topology": [(2, 0), (1, 0)], "migrants": 4}
    settings |= {"emigrants": "random", "pollination_interval": 7}
    whole = run("workshop", **settings, max_iterations=60)
    run("workshop", **settings, max_iterations=29).save(tmp_path / "part.qaprun")
    part = open_run(tmp_path / "part.qaprun")
    assert part.settings["topology"] == [(2, 0), (1, 0)]
    assert_same_run(resume(part, max_iterations=60, topology=[[2, 0], [1, 0]]), whole)
    assert_same_run(replay(part), part)

    names = {}
    exec(f"import qapviz\n{reproduction(record_of(whole))}", names)
    assert_same_run(names["result"], whole)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"topology": "hypercube", "islands": 6}, "power of two.* 6 islands.* 4 or 8"),
        ({"topology": [(0, 4)]}, r"island 5 \(index 4\), and the run has 4"),
        ({"topology": [(1, 1)]}, "sends to itself"),
        ({"topology": []}, "no pairs"),
        ({"topology": (0, 1)}, r"\(giver, taker\) pairs.* It has 0"),
        ({"topology": [(0, 1, 2)]}, r"It has \(0, 1, 2\)"),
        ({"topology": [(0, -1)]}, r"It has \(0, -1\)"),
        ({"topology": [(0, 1.5)]}, r"It has \(0, 1.5\)"),
        ({"topology": {0: 1}}, r"or a list of \(giver, taker\) pairs, not \{0: 1\}"),
        ({"migrants": 0}, "migrants must be a whole number from 1"),
        ({"migrants": 11, "population_size": 10}, "11 migrants.* only 10 members"),
        ({"emigrants": "worst"}, "emigrants must be 'best' or 'random'"),
    ],
)
def test_a_bad_migration_is_refused_with_its_cause(settings, message):
    with pytest.raises(InputError, match=message):
        run(**settings)


def test_the_shell_counts_islands_from_one():
    command = ["solve", "hospital", "--method=paper", "--max-iterations=1", "--json"]
    done = CliRunner().invoke(app, [*command, "--topology", "1>2>3, 4:1", "--migrants", "2"])
    settings = json.loads(done.stdout)["settings"]
    assert (settings["topology"], settings["migrants"]) == ([[0, 1], [1, 2], [3, 0]], 2)

    refused = CliRunner().invoke(app, [*command, "--topology", "0>1"])
    assert refused.exit_code == 2
    assert "counted from 1" in " ".join(refused.output.split())


@pytest.mark.slow
def test_a_sweep_varies_topologies_and_finds_them_in_its_checkpoint(tmp_path, monkeypatch):
    monkeypatch.undo()
    grid = {"topology": ["hypercube", [(0, 1), (1, 2)]], "migrants": [1, 5]}
    fixed = RUN | {"max_iterations": 200, "checkpoint": tmp_path / "sweep.jsonl"}
    found = sweep("hospital", grid, seeds=2, **fixed)
    assert found.summary.topology.tolist() == ["hypercube"] * 2 + ["1→2 / 2→3"] * 2
    last = {"topology": [[0, 1], [1, 2]], "migrants": 5}
    assert found.table.cost.iloc[-1] == run(**last, seed=2, max_iterations=200).cost
    assert len(found.compare(last)) == 3
    assert sweep("hospital", grid, seeds=2, **fixed).table.equals(found.table)
