import logging
import os

import pytest

from qapviz import InputError, solve, start
from qapviz.islands import pacing
from qapviz.model.settings import METHODS
from tests.helpers import ENDLESS, assert_same_run, pids, until


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_pauses_steps_pace_and_batch_length_change_nothing(method, monkeypatch):
    length = {"paper": 2_500, "memetic": 600}[method]
    settings = {
        "method": method,
        "time_limit": None,
        "seed": 7,
        "max_iterations": length,
        "pollination_interval": 170,
    }
    plain = solve("hospital", islands=3, **settings)
    assert plain.event_counts["pollination"]
    assert plain.event_counts["second_chance"]

    monkeypatch.setattr(pacing, "BATCH_SECONDS", 0.003)
    with start("hospital", islands=3, pace=20, **settings) as run:
        run.pause()
        for steps in (1, 1, 168, 7):
            run.step(steps)
        run.update(pace=length)
        run.resume()
        run.pause()
        run.resume()
        assert_same_run(run.result(), plain)


def test_a_run_without_a_seed_reports_one_that_repeats_it():
    first, second = (solve("hospital", method="paper", max_iterations=200) for _ in range(2))
    assert first.assignment.tolist() != second.assignment.tolist()
    assert_same_run(first, solve("hospital", **first.settings))


def test_a_pause_holds_the_clock_and_a_step_is_one_iteration():
    with start("hospital", **ENDLESS) as run:
        run.pause()
        before = run.result()
        assert (run.state, before.stop_reason) == ("paused", None)
        assert run.result().runtime == before.runtime
        run.step()
        assert (run.state, run.result().iterations) == ("paused", before.iterations + 1)
    assert (run.state, run.result().stop_reason) == ("finished", "stopped")


def test_live_changes_act_from_their_recorded_iteration():
    with start("hospital", pollination_interval=0, mutation_rate=0, pace=1, **ENDLESS) as run:
        run.pause()
        run.step(20 - run.result().iterations)
        run.update(pollination_interval=7, mutation_rate=1)
        run.step(20)
        result = run.result()
    changes = result.events.query("kind == 'setting_changed'")[["iteration", "setting", "value"]]
    assert changes.to_numpy().tolist() == [
        [20, "pollination_interval", 7],
        [20, "mutation_rate", 1],
    ]
    assert result.events.query("kind == 'pollination'").iteration.tolist() == [21, 28, 35]
    spent = result.history.query("island == 0").evaluations.diff().dropna()
    assert spent.tolist() == [6] * 20 + [7] * 20


def test_a_bad_command_leaves_the_run_going():
    with start("hospital", **ENDLESS) as run:
        with pytest.raises(InputError, match="mutation_rate"):
            run.update(pollination_interval=5, mutation_rate=2)
        with pytest.raises(InputError, match="iterations"):
            run.step(0)
        run.step(3)
        assert "setting_changed" not in run.result().event_counts


def test_each_island_has_a_process_whose_log_arrives_and_which_stays_warm(caplog):
    with caplog.at_level(logging.INFO, "qapviz"), start("hospital", **ENDLESS) as run:
        first = set(pids(run))
        until(lambda: {record.process for record in caplog.records} >= first)
    assert len(first - {os.getpid()}) == 4
    with start("keyboard", **ENDLESS) as run:
        assert set(pids(run)) == first


def test_two_runs_at_once_do_not_disturb_each_other():
    settings = {"method": "paper", "seed": 3, "islands": 2, "max_iterations": 2_000}
    with start("hospital", **settings) as one, start("keyboard", **settings) as other:
        assert_same_run(other.result(), solve("keyboard", **settings))
        assert_same_run(one.result(), solve("hospital", **settings))


def test_batches_keep_their_length_when_messages_are_slow_and_the_pace_is_not_made_up_for():
    pacer, now = pacing.Pacer(), 0.0
    for _ in range(20):
        pacer.started(now)
        length = pacer.length(None, 99)
        pacer.finished(length, work=length / 2**17, seconds=(now := now + 0.25))
    assert (length, pacer.length(400, 99)) == (int(2**17 * pacing.BATCH_SECONDS), 100)
    assert (pacer.due(None), pacer.due(1)) == (0, now - 0.25 + 1)
