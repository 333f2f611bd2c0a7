"""`.qaprun` files."""

import io
import json
import random
import shutil
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from qapviz import InputError, Problem, load, open_run, replay, resume, solve, start, sweep
from qapviz.api.result import record_of
from qapviz.io.saved_run import VERSION
from tests.helpers import STORED, assert_same_run, problems


@pytest.fixture(scope="module")
def result():
    return solve("workshop", method="paper", seed=1, islands=2, max_iterations=30)


@pytest.fixture
def saved(result, tmp_path):
    path = tmp_path / "run.qaprun"
    result.save(path)
    return path


def rewritten(path, change):
    """Change the members of a saved run, and leave it a valid zip file."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    document = json.loads(members["run.json"])
    change(document, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"run.json": json.dumps(document)}).items():
            archive.writestr(name, content)
    return path


def assert_whole(opened, result):
    assert_same_run(opened, result)
    pd.testing.assert_frame_equal(opened.events, result.events)
    pd.testing.assert_frame_equal(opened.history, result.history)
    assert opened._repr_html_() == result._repr_html_()
    assert opened.problem._repr_html_() == result.problem._repr_html_()
    assert (opened.settings, opened.cost) == (result.settings, result.cost)
    for name in ("flow", "distance", "site_cost", "allowed", "coordinates"):
        np.testing.assert_array_equal(
            getattr(opened.problem, name), getattr(result.problem, name), strict=True
        )
    for name in ("initial", "learn_from"):
        np.testing.assert_array_equal(
            getattr(record_of(opened).spec, name),
            getattr(record_of(result).spec, name),
            strict=True,
        )


def test_a_run_opens_whole(saved, result):
    assert_whole(open_run(saved), result)
    assert load(saved).fixed == result.problem.fixed != {}
    assert [path.name for path in saved.parent.iterdir()] == ["run.qaprun"]


@pytest.mark.slow
@settings(max_examples=25)
@given(problems())
def test_a_run_of_any_problem_opens_whole(tmp_path, problem):
    result = solve(problem, method="paper", seed=2**70, islands=2, max_iterations=5)
    result.save(tmp_path / "any.qaprun")
    assert_whole(open_run(tmp_path / "any.qaprun"), result)


def test_odd_names_maximising_and_a_step_are_kept(tmp_path):
    names = ["7", "1", "<b>", "$$x$$", "é\U0001f3ed", "array"]
    rng = np.random.default_rng(1)
    flow = pd.DataFrame(rng.random((6, 6)), names, names)
    distance = pd.DataFrame(rng.random((6, 6)), names, names)
    problem = Problem(flow, distance, fixed={"7": "1"}, maximize=True, name="\udcff")
    with start(problem, method="paper", pace=1) as run:
        run.step(2)
        run.result().save(tmp_path / "odd.qaprun")
        opened = open_run(tmp_path / "odd.qaprun")
        assert_whole(opened, run.result())
        np.testing.assert_equal(
            record_of(opened).islands[3].trace, record_of(run.result()).islands[3].trace
        )


@pytest.mark.slow
@pytest.mark.parametrize("version", range(1, VERSION + 1))
@pytest.mark.parametrize(("method", "cost"), [("paper", 5584), ("memetic", 4414)])
def test_each_format_version_opens_resumes_and_replays(version, method, cost, tmp_path):
    stored = open_run(STORED / f"version-{version}-{method}.qaprun")
    assert (stored.cost, stored.iterations, stored.problem.name) == (cost, 20, "workshop")
    assert record_of(stored).changes == {8: {"mutation_rate": 0.9}}
    assert stored.settings.get("edition") == (min(version, 2) if method == "memetic" else None)
    assert_same_run(replay(stored), stored, dyes=version > 1, album=version > 2)
    further = resume(stored, max_iterations=60)
    assert record_of(further).changes[30] == {"pollination_interval": 4}
    assert_same_run(replay(further), further, dyes=version > 1, album=version > 2)
    stored.report(tmp_path / "report.html")


@pytest.mark.slow
def test_a_stored_run_with_rules_and_a_floor_plan_opens_resumes_and_replays():
    stored = open_run(STORED / "version-3-rules.qaprun")
    problem = record_of(stored).problem
    assert (stored.cost, len(record_of(stored).moved), stored.proven) == (175, 4, True)
    assert [rule.text for rule in problem.broken_rules(problem.provenance.initial)] == [
        "Saw and Pack together",
        "Weld at least 10 from Paint",
        "Ship at most 5 from Dry",
    ]
    assert (len(problem.rules), problem.nouns.plant) == (5, "machine")
    assert (2.5 * problem.provenance.floor_plan.steps == problem.distance).all()
    assert_same_run(replay(stored), stored)
    further = resume(stored, max_iterations=40)
    assert_same_run(replay(further), further)


def test_a_run_that_rounded_a_capacity_up_opens_as_it_ran_and_says_so():
    with pytest.warns(UserWarning, match="took the capacity 99.99 for 100.* Solve your problem"):
        stored = open_run(STORED / "version-2-rounded-capacity.qaprun")
    assert (stored.cost, stored.problem.capacities.tolist()) == (0, [100, 10])
    assert_same_run(replay(stored), stored, album=False)


@pytest.mark.filterwarnings("error")
def test_a_fractional_capacity_is_saved_as_it_is(tmp_path):
    problem = Problem(1 - np.eye(2), 1 - np.eye(2), sizes=[60, 40], capacities=[99.99, 99.99])
    path = tmp_path / "run.qaprun"
    solve(problem, seed=1).save(path)
    assert open_run(path).problem.capacities.tolist() == [99.99, 99.99]


def test_a_sweep_reuses_no_run_that_rounded_a_capacity_up(tmp_path):
    path = shutil.copy(STORED / "version-1-rounded-capacity.jsonl", tmp_path)
    for capacity, cost, lines in ((100, 0, 3), (99.99, 2, 4)):
        problem = Problem(1 - np.eye(2), 1 - np.eye(2), sizes=[60, 40], capacities=capacity)
        settings = {"method": "paper", "max_iterations": 5, "seeds": 1, "checkpoint": path}
        assert sweep(problem, {"islands": [1]}, **settings).table.cost.tolist() == [cost]
        assert Path(path).read_text().count("\n") == lines


def test_damage_anywhere_is_refused_or_harmless(saved, result):
    sound = saved.read_bytes()
    rng = random.Random(1)
    refused = 0
    for trial in range(300):
        at = rng.randrange(len(sound))
        flipped = bytes([sound[at] ^ (1 << rng.randrange(8))])
        if trial % 4 == 0:
            saved.write_bytes(sound[:at])
        else:
            saved.write_bytes(sound[:at] + flipped + sound[at + 1 :])
        try:
            opened = open_run(saved)
        except InputError as error:
            if "damaged" in str(error) and "run.qaprun" in str(error):
                refused += 1
        else:
            assert_whole(opened, result)
    assert refused > 200


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda doc, _: doc.update(version=VERSION + 1, record=0),
            f"version {VERSION + 1}.*Upgrade qapviz",
        ),
        (lambda doc, _: doc.update(format="other"), "not a saved run"),
        (lambda doc, _: doc["islands"].pop(), "damaged .an island is missing"),
        (lambda doc, _: doc["settings"].update(islands=0), "damaged .islands must be"),
        (lambda _, members: members.pop("0.npy"), "damaged"),
    ],
)
def test_a_newer_or_incomplete_file_is_refused(saved, change, message):
    with pytest.raises(InputError, match=message):
        open_run(rewritten(saved, change))


def test_a_pickle_inside_is_not_loaded(saved, tmp_path):
    class Trap:
        def __reduce__(self):
            return Path.touch, (tmp_path / "sprung",)

    pickled = io.BytesIO()
    np.save(pickled, np.array([Trap()]), allow_pickle=True)
    with pytest.raises(InputError, match="damaged"):
        open_run(rewritten(saved, lambda _, members: members.update({"0.npy": pickled.getvalue()})))
    assert not (tmp_path / "sprung").exists()


def test_other_files_are_neither_opened_nor_overwritten(result, write, tmp_path):
    plan = write("my only copy", "plan.csv")
    with pytest.raises(InputError, match="not a saved run"):
        open_run(plan)
    with pytest.raises(InputError, match="exists, and is not a saved run"):
        result.save(plan)
    assert plan.read_text() == "my only copy"
    with pytest.raises(InputError, match="cannot be read"):
        open_run(tmp_path / "missing.qaprun")
    with pytest.raises(InputError, match="is a folder"):
        result.save(tmp_path)
    for _ in range(2):
        result.save(tmp_path / "any name")
    assert open_run(tmp_path / "any name").cost == result.cost


def test_a_constraint_of_a_later_qapviz_is_not_ignored(saved):
    later = rewritten(saved, lambda run, _: run["problem"].update(more={"unheard_of": [[0, 1]]}))
    with pytest.raises(InputError, match=r"has 'unheard_of', which this qapviz does not.*Upgrade"):
        open_run(later)
