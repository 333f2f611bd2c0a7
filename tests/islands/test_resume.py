"""Resuming, replaying, schedules and checkpoints."""

import logging
import shutil

import pytest

import qapviz
from qapviz import InputError, load, open_run, replay, resume, solve, start
from qapviz.api.arguments import saved_record
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.views.reproduction import reproduction
from tests.helpers import ENDLESS, assert_same_run, until

LENGTH = {"paper": 4_200, "memetic": 600}
RUN = {"seed": 3, "islands": 2, "pollination_interval": 150, "time_limit": None, "patience": 999}
PAPER = RUN | {"method": "paper"}


def steered(method, problem="hospital"):
    """The result of a run whose settings are changed twice while it is running."""
    with start(problem, method=method, pace=1, **RUN) as run:
        for changes in (
            {"pollination_interval": 7},
            {"mutation_rate": 1, "pollination_interval": 0},
        ):
            run.step(60)
            run.update(**changes)
        run.update(pace=None)
        run.resume()
        until(lambda: run.result(wait=False).iterations > 250)
    return run.result()


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("share", [0, 1 / 2, 0.337])
def test_saving_halfway_and_resuming_equals_the_unbroken_run(method, share, tmp_path):
    settings = RUN | {"method": method, "seeding": "biased"}
    length = LENGTH[method]
    half = solve("hospital", max_iterations=int(share * length), **settings)
    half.save(tmp_path / "half.qaprun")
    resumed = resume(open_run(tmp_path / "half.qaprun"), max_iterations=length)
    whole = solve("hospital", max_iterations=length, **settings)
    assert_same_run(resumed, whole)
    assert (resumed.settings, resumed.event_counts) == (whole.settings, whole.event_counts)
    assert resumed.history.groupby("island").seconds.is_monotonic_increasing.all()
    assert resumed.runtime > half.runtime


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_run_in_full_flight_can_be_resumed_with_its_constraints(method):
    settings = RUN | {"method": method, "topology": "random", "pollination_interval": 900}
    with start("workshop", **settings | {"patience": 10**9}) as run:
        until(lambda: run.result(wait=False).iterations > 100)
        caught = run.result(wait=False)
    limits = {"max_iterations": caught.iterations + 200, "patience": 10**9}
    assert_same_run(resume(caught, **limits), solve("workshop", **settings | limits))


@pytest.mark.slow
def test_thinned_events_and_halted_islands_resume_too():
    for settings in ({"pollination_interval": 1}, {"second_chance": False, "stall_limit": 400}):
        whole = solve("keyboard", max_iterations=2_300, **PAPER | settings)
        halts = whole.events.query("kind == 'halted'").iteration
        middle = int(halts.min()) + 1 if len(halts) else 2_100
        half = solve("keyboard", max_iterations=middle, **PAPER | settings)
        assert_same_run(resume(half, max_iterations=2_300), whole)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_a_steered_run_is_given_again_by_replay_and_by_its_call(method, tmp_path):
    result = steered(method)
    assert result.event_counts["setting_changed"] == 3
    result.save(tmp_path / "run.qaprun")
    assert_same_run(replay(tmp_path / "run.qaprun"), result)

    names = {"qapviz": qapviz}
    exec(reproduction(saved_record(tmp_path / "run.qaprun")), names)
    assert_same_run(names["result"], result, stop_reasons=False)


def called(result, **names):
    """Run the code that a report gives for repeating a result, and return the new result."""
    names["qapviz"] = qapviz
    exec(reproduction(record_of(result)), names)
    return names["result"]


def test_the_call_for_a_run_has_its_warm_start():
    problem = load("hospital", maximize=True)
    settings = PAPER | {"max_iterations": 40}
    earlier = solve(problem, **settings | {"seed": 1, "max_iterations": 500})
    for start_from in ({"initial": earlier}, {"learn_from": earlier}):
        result = solve(problem, **settings, **start_from)
        assert result.cost != solve(problem, **settings).cost
        assert_same_run(called(result, problem=problem, earlier=earlier), result)
    by_name = solve("hospital", initial=earlier, **settings)
    assert_same_run(called(by_name), by_name)


def test_a_results_problem_keeps_todays_layout_and_not_what_the_run_learnt_from(tmp_path):
    settings = PAPER | {"max_iterations": 40}
    today = list(range(25))
    earlier = solve("hospital", **settings | {"seed": 1, "max_iterations": 500})
    learnt = solve("hospital", learn_from=earlier, initial=today, **settings)
    path = tmp_path / "learnt.qaprun"
    learnt.save(path)
    for problem in (learnt.problem, open_run(path).problem, load(path)):
        assert_same_run(solve(problem, **settings), solve("hospital", initial=today, **settings))
    assert_same_run(replay(path), learnt)


def test_a_resumed_run_keeps_its_steering_and_records_new_changes():
    first = steered("paper", "factories")
    further = resume(first, max_iterations=first.iterations + 100, pollination_interval=10)
    assert record_of(further).steering == {"pollination_interval": 10, "mutation_rate": 1}
    assert further.settings["pollination_interval"] == RUN["pollination_interval"]
    assert_same_run(replay(further), further)


def test_what_is_left_of_a_schedule_is_saved(tmp_path):
    settings = PAPER | {"schedule": {50: {"mutation_rate": 0}, 100: {"pollination_interval": 9}}}
    solve("hospital", max_iterations=100, **settings).save(tmp_path / "half.qaprun")
    whole = solve("hospital", max_iterations=200, **settings)
    assert record_of(whole).changes == settings["schedule"]
    assert_same_run(resume(tmp_path / "half.qaprun", max_iterations=200), whole)


def test_a_new_limit_lifts_the_one_that_was_reached_and_without_one_nothing_happens():
    timed = solve("hospital", **ENDLESS | {"time_limit": 0.05})
    assert_same_run(resume(timed), timed)
    further = resume(timed, max_iterations=timed.iterations + 500)
    assert (further.iterations, further.settings["time_limit"]) == (timed.iterations + 500, None)
    assert resume(further, time_limit=further.runtime + 0.3).stop_reason == "time_limit"


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"max_iterations": 5}, "has had 20 already"),
        ({"islands": 3}, "islands cannot change"),
        ({"max_iteration": 3}, "Did you mean 'max_iterations'"),
    ],
)
def test_resume_refuses_what_would_make_it_another_run(changes, message):
    with pytest.raises(InputError, match=message):
        resume(solve("hospital", max_iterations=20, **PAPER), **changes)


@pytest.mark.parametrize("bad", [[1], {5: {"islands": 2}}, {-1: {}}, {5: {"mutation_rate": 2}}])
def test_a_bad_schedule_is_refused(bad):
    with pytest.raises(InputError, match=r"schedule|mutation_rate"):
        solve("paper", schedule=bad)


@pytest.mark.slow
def test_a_checkpoint_is_written_during_the_run_and_at_its_end(tmp_path):
    path = tmp_path / "run.qaprun"
    with start("hospital", checkpoint=path, pace=500, **ENDLESS) as run:
        until(path.exists)
        early = open_run(path)
    assert early.stop_reason is None
    assert_same_run(open_run(path), run.result())


def test_a_new_run_keeps_the_unfinished_one_in_its_checkpoint(tmp_path):
    path = tmp_path / "run.qaprun"
    with start("hospital", checkpoint=path, pace=1, **ENDLESS) as run:
        run.step(50)
        run.result().save(tmp_path / "killed.qaprun")
    stopped = path.read_bytes()
    resume(path, checkpoint=path, max_iterations=60)
    solve("paper", checkpoint=path, max_iterations=1)
    assert sorted(each.stem for each in tmp_path.iterdir()) == ["killed", "run"]

    killed = (tmp_path / "killed.qaprun").read_bytes()
    for name, content in (("run-unfinished", stopped), ("run-unfinished-2", killed)):
        path.write_bytes(content)
        with pytest.warns(UserWarning, match=f"kept as {name}.qaprun"):
            solve("paper", checkpoint=path, max_iterations=1)
        assert (tmp_path / f"{name}.qaprun").read_bytes() == content
        assert open_run(path).problem.name == "paper"


def test_a_checkpoint_that_cannot_be_written_loses_nothing(tmp_path, caplog):
    folder = tmp_path / "gone"
    folder.mkdir()
    with pytest.raises(InputError, match="no folder"):
        solve("paper", checkpoint=folder / "deeper" / "run.qaprun")
    with (
        caplog.at_level(logging.WARNING),
        start("hospital", checkpoint=folder / "a.qaprun", **ENDLESS) as run,
    ):
        run.pause()
        shutil.rmtree(folder)
    with pytest.warns(RuntimeWarning, match="No checkpoint.*no folder"):
        assert run.result().stop_reason == "stopped"
    assert "No checkpoint" in caplog.text


@pytest.mark.slow
def test_killing_the_host_while_it_saves_leaves_the_previous_checkpoint(script, tmp_path):
    process = script(
        f"""
import os, threading
from qapviz.io import archive
pack = archive.pack

def stuck_halfway(document, file):
    pack(document, file)
    if os.path.exists("run.qaprun"):
        file.truncate(file.tell() // 2)
        print("saving")
        threading.Event().wait()

archive.pack = stuck_halfway
qapviz.islands.checkpoints.SECONDS_BETWEEN = 0.05
qapviz.solve("hospital", checkpoint="run.qaprun", pace=500, **{ENDLESS})
"""
    )
    assert process.stdout.readline() == "saving\n"
    process.kill()
    process.wait()
    saved = open_run(tmp_path / "run.qaprun")
    limit = {"max_iterations": saved.iterations + 100}
    assert_same_run(resume(saved, **limit), solve(load("hospital"), **ENDLESS | limit))
