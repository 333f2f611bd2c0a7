import pytest

from qapviz import solve
from qapviz.islands import host, model
from tests.helpers import assert_same_run

CASES = [
    {"pollination_interval": 1},
    {"pollination_interval": 3, "topology": "random", "islands": 3, "stall_limit": 40},
    {"pollination_interval": 2, "topology": "ring", "second_chance": False},
    {"pollination_interval": 1, "schedule": {333: {"pollination_interval": 7, "mutation_rate": 1}}},
]


@pytest.mark.slow
@pytest.mark.parametrize("settings", CASES, ids=str)
def test_looking_ahead_changes_no_run(settings, monkeypatch):
    settings = {"method": "paper", "seed": 2, "islands": 2, "max_iterations": 1_300} | settings
    spans, plan = [], model.IslandModel.plan_foreseen
    monkeypatch.setattr(host, "MESSAGE_SECONDS", 1)
    monkeypatch.setattr(
        model.IslandModel, "plan_foreseen", lambda *a: spans.append(len(a[1])) or plan(*a)
    )
    ahead = solve("hospital", **settings)
    assert max(spans) > 3
    monkeypatch.setattr(host, "MESSAGE_SECONDS", 0)
    assert_same_run(ahead, solve("hospital", **settings))
