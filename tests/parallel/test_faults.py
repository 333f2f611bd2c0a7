"""Workers that die, hang or raise."""

import logging
import os
import random
from contextlib import closing
from dataclasses import replace

import psutil
import pytest

from qapviz import Result, resume, solve, start
from qapviz.api.result import record_of
from qapviz.model.island_state import EvolveRequest, Snapshot
from qapviz.model.settings import METHODS
from qapviz.parallel import local, supervisor
from qapviz.parallel.local import LOCAL, WorkerProcess
from qapviz.parallel.spawning import spawn
from tests.helpers import ENDLESS, assert_same_run, killed_at, pids, until

RUN = {"seed": 2, "islands": 2, "pollination_interval": 70, "time_limit": None, "patience": 999}
SHORT = RUN | {"method": "paper", "max_iterations": 400}

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("method", METHODS)
def test_killed_workers_change_nothing_but_are_reported(method, caplog):
    settings = RUN | {"method": method, "max_iterations": {"paper": 9_000, "memetic": 600}[method]}
    moments = sorted(random.Random(1).sample(range(settings["max_iterations"] // 2), 3))
    with caplog.at_level(logging.WARNING, "qapviz"):
        result = killed_at(moments, "hospital", **settings)
    assert_same_run(result, solve("hospital", **settings))
    lost = result.events.query("kind == 'island_lost'")
    assert len(lost) == caplog.text.count("A new worker goes on from its last state") == 3
    assert lost.cause.str.startswith("died with exit code").all()


def test_a_worker_that_is_killed_as_it_starts_is_replaced_too(monkeypatch):
    started = []
    connect = LOCAL.connect

    def ill_fated(*arguments):
        worker = connect(*arguments)
        started.append(worker)
        if len(started) <= 5:
            psutil.Process(worker._process.pid).kill()
        return worker

    expected = solve("hospital", **SHORT)
    monkeypatch.setattr(LOCAL, "connect", ill_fated)
    result = solve("hospital", **SHORT)
    assert_same_run(result, expected)
    assert result.event_counts["island_lost"] == 5


def test_a_hung_worker_is_replaced(monkeypatch):
    expected = solve("hospital", **SHORT)
    with start("hospital", pace=1, **SHORT) as run:
        run.step(30)
        hung = psutil.Process(pids(run)[1])
        hung.suspend()
        monkeypatch.setattr(LOCAL, "patience", 1)
        run.update(pace=None)
        run.resume()
        result = run.result()
    assert_same_run(result, expected)
    lost = result.events.query("kind == 'island_lost'").iloc[0]
    assert (lost.island, lost.cause.startswith("gave no answer")) == (1, True)
    assert not hung.is_running()


@pytest.mark.logs_error("TypeError")
def test_a_worker_that_raises_once_is_replaced(monkeypatch):
    expected = solve("hospital", **SHORT)
    send = WorkerProcess.send
    garbled = []

    def garbling(worker, request):
        if isinstance(request, EvolveRequest) and request.until > 200 and not garbled:
            request = request._replace(until="soon")
            garbled.append(request)
        send(worker, request)

    monkeypatch.setattr(WorkerProcess, "send", garbling)
    result = solve("hospital", **SHORT)
    assert_same_run(result, expected)
    assert result.events.query("kind == 'island_lost'").cause.item().startswith("failed with Type")


@pytest.mark.logs_error("TypeError")
def test_repeated_failure_ends_the_run_with_the_cause_and_the_best_so_far():
    half = solve("hospital", **SHORT)
    spoilt = record_of(half).islands[1]._replace(snapshot=Snapshot({"rng": None}))
    with pytest.warns(RuntimeWarning, match="Island 2 was lost again and again.*TypeError"):
        result = resume(
            Result(replace(record_of(half), islands=(record_of(half).islands[0], spoilt))),
            max_iterations=800,
        )
    assert (result.stop_reason, result.cost) == ("failed", half.cost)
    assert result.event_counts["island_lost"] == 3
    assert solve("paper", max_iterations=5).cost == 32


@pytest.mark.logs_error("lost again and again")
def test_kills_without_end_give_up_with_a_result_that_can_be_resumed(monkeypatch):
    connect = LOCAL.connect

    def ill_fated(*arguments):
        worker = connect(*arguments)
        psutil.Process(worker._process.pid).kill()
        return worker

    with start("hospital", pace=1, **SHORT) as run, monkeypatch.context() as patch:
        run.step(100)
        patch.setattr(LOCAL, "connect", ill_fated)
        patch.setattr(supervisor, "MOST_SECONDS_OF_LOSSES", 0)
        psutil.Process(pids(run)[0]).kill()
        run.resume()
        with pytest.warns(RuntimeWarning, match="Island 1 .* died with exit code"):
            failed = run.result()
    assert (run.state, failed.cost) == ("failed", failed.history.best.min())
    assert_same_run(resume(failed), solve("hospital", **SHORT))


def test_stop_does_not_wait_for_a_hung_worker(monkeypatch):
    monkeypatch.setattr(LOCAL, "patience", 10**6)
    with start("hospital", **ENDLESS) as run:
        hung = psutil.Process(pids(run)[0])
        hung.suspend()
    assert run.result().stop_reason == "stopped"
    until(lambda: not hung.is_running())


def test_a_state_too_large_to_send_often_is_made_up_for_by_the_requests_since():
    settings = {"seed": 1, "islands": 1, "max_iterations": 40, "time_limit": None}
    with start("random-600", pace=1, **settings) as run:
        run.pause()
        run.step(3)
        early = run.result()
    snapshot = record_of(early).islands[0].snapshot
    assert not snapshot.arrays or snapshot.requests
    assert_same_run(resume(early), solve("random-600", **settings))


def test_an_early_death_is_noticed_even_if_its_pipe_stays_open_as_on_windows(monkeypatch):
    heard = []
    kept_open = []

    def ill_fated(requests, reports, *others):
        kept_open.append(os.dup(reports.connection.fileno()))
        process = spawn(requests, reports, *others)
        psutil.Process(process.pid).kill()
        return process

    monkeypatch.setattr(local, "spawn", ill_fated)
    with closing(WorkerProcess(heard.append, logging.NullHandler())):
        assert until(lambda: heard)[0].cause.startswith("died with exit code")
    os.close(*kept_open)
