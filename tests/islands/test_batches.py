"""How many batches the host keeps in flight, and that this changes no run."""

import pytest

from qapviz import solve, start
from qapviz.islands.model import IslandModel
from qapviz.parallel import choice
from qapviz.parallel.inline import InlineBackend
from qapviz.parallel.local import LOCAL
from tests.helpers import assert_same_run

RUN = {"method": "paper", "seed": 2, "islands": 2, "max_iterations": 1_300}
SMALL_INTERVALS = [
    {"pollination_interval": 1},
    {"pollination_interval": 3, "topology": "random", "islands": 3, "stall_limit": 40},
    {"pollination_interval": 2, "topology": "ring", "second_chance": False},
    {"pollination_interval": 5, "topology": "hypercube", "migrants": 3, "emigrants": "random"},
    {"pollination_interval": 1, "schedule": {333: {"pollination_interval": 7, "mutation_rate": 1}}},
]


@pytest.fixture
def in_flight(monkeypatch):
    """A list that gets the number of batches in flight whenever one has been planned."""
    counts = []
    plan = IslandModel.plan

    def counting_plan(model, *arguments, **keywords):
        requests = plan(model, *arguments, **keywords)
        counts.append(model.in_flight)
        return requests

    monkeypatch.setattr(IslandModel, "plan", counting_plan)
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("settings", SMALL_INTERVALS, ids=str)
def test_a_small_interval_gives_the_same_run_in_processes_and_inline(settings, monkeypatch):
    in_processes = solve("hospital", **RUN | settings)
    monkeypatch.setattr(choice, "LOCAL", InlineBackend())
    assert_same_run(solve("hospital", **RUN | settings), in_processes)


def test_at_full_speed_as_many_batches_are_in_flight_as_the_back_end_allows(in_flight):
    solve("hospital", **RUN, pollination_interval=0)
    assert max(in_flight) == LOCAL.requests_ahead > 1


def test_a_pollination_waits_for_all_reports(in_flight):
    solve("hospital", **RUN | {"max_iterations": 50}, pollination_interval=1)
    assert in_flight == [1] * 50


def test_one_batch_is_in_flight_under_a_pace(in_flight):
    solve("hospital", **RUN, pollination_interval=0, pace=10_000)
    assert set(in_flight) == {1}


def test_one_batch_is_in_flight_during_steps(in_flight):
    with start("hospital", **RUN, pollination_interval=0, pace=1) as run:
        run.pause()
        run.update(pace=None)
        run.step(300)
    assert set(in_flight) == {1}
