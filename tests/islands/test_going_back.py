"""Branching a run from an earlier iteration, and listing its populations."""

import pytest
from typer.testing import CliRunner

from qapviz import InputError, open_run, resume, solve
from qapviz.cli import app
from qapviz.model.settings import METHODS
from tests.helpers import assert_same_run, plain_cost

RUN = {
    "seed": 3,
    "islands": 2,
    "pollination_interval": 90,
    "max_iterations": 400,
    "time_limit": None,
}
PAPER = RUN | {"method": "paper"}


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("at", [0, 137, 180])
def test_a_branch_is_the_run_with_the_same_schedule(method, at):
    settings = RUN | {"method": method, "patience": 999}
    change = {"pollination_interval": 50}
    schedule = {100: {"mutation_rate": 0.9}, 180: {"mutation_rate": 0}}
    first = solve("hospital", schedule=schedule, **settings)
    past = {when: changes for when, changes in schedule.items() if when < at}
    expected = solve("hospital", schedule=past | {at: change}, **settings)
    assert_same_run(resume(first, from_iteration=at, **change), expected)


def test_the_way_back_has_no_pace_and_no_time_limit_and_ends_where_asked(tmp_path):
    path = tmp_path / "run.qaprun"
    solve("hospital", **PAPER).save(path)
    back = resume(path, from_iteration=333, time_limit=0.001, pace=0.1)
    assert_same_run(back, solve("hospital", **PAPER | {"max_iterations": 333}), stop_reasons=False)
    line = f"solve {path} --from-iteration 7 --max-iterations 9 --checkpoint {path}"
    assert CliRunner().invoke(app, line.split()).exit_code == 0
    assert open_run(path).iterations == 9
    with pytest.raises(InputError, match="from_iteration must be a whole number from 0 to 9"):
        resume(path, from_iteration=10)


@pytest.mark.parametrize(
    "settings", [PAPER, PAPER | {"population_size": 150}, RUN | {"horizon": 0.4}]
)
@pytest.mark.slow
def test_a_population_has_every_member_with_the_best_first(settings):
    result = solve("workshop", **settings)
    members = result.population(1)
    assert list(members) == ["cost", "assignment"]
    if result.settings["method"] == "paper":
        assert len(members) == result.settings["population_size"]
    costs = [plain_cost(result.problem, sites) for sites in members.assignment]
    assert members.cost.tolist() == costs == sorted(costs)
    assert costs[0] == result.history.query("island == 1").best.min()
    with pytest.raises(InputError, match="island must be a whole number from 0 to 1"):
        result.population(2)
