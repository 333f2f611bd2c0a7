"""A real scheduler, and two worker processes, on loopback."""

import gc
import os
from contextlib import closing

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from qapviz import InputError, explore, replay, resume, solve, start, sweep
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.parallel.backend import WorkerError
from qapviz.parallel.dask import DaskBackend
from tests.explorer.screen import Screen
from tests.helpers import ENDLESS, assert_same_run, killed_at, pids, until
from tests.operators import OWN

RUN = {"seed": 5, "islands": 3, "pollination_interval": 130, "time_limit": None}
LENGTH = {"paper": 1_500, "memetic": 300}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster_client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def client(cluster_client):
    cluster_client.wait_for_workers(2)
    return cluster_client


@pytest.mark.parametrize("method", METHODS)
def test_three_islands_on_two_workers_run_as_on_local_processes(client, method, monkeypatch):
    settings = RUN | {"method": method, "max_iterations": LENGTH[method]}
    sent = []
    scatter = client.scatter

    def recording_scatter(*arguments, **keywords):
        sent.append(keywords["workers"])
        return scatter(*arguments, **keywords)

    monkeypatch.setattr(client, "scatter", recording_scatter)
    with start("hospital", client=client, **settings) as run:
        result = run.result()
        assert set(pids(run)) == set(client.run(os.getpid).values())
    assert_same_run(result, solve("hospital", **settings))
    assert sorted(sent) == [[address] for address in sorted(client.nthreads())]

    def cluster_holds_no_data():
        gc.collect()
        return not any(client.has_what().values())

    del run
    until(cluster_holds_no_data)


@pytest.mark.parametrize("method", METHODS)
def test_a_dask_worker_that_is_killed_midway_changes_nothing(client, method):
    settings = RUN | {"method": method, "max_iterations": LENGTH[method]}
    result = killed_at([LENGTH[method] // 2], "hospital", client=client, **settings)
    assert_same_run(result, solve("hospital", **settings))
    assert result.events.query("kind == 'island_lost'").cause.str.contains("Dask worker").all()


def test_a_pollination_in_every_iteration_runs_as_on_local_processes(client):
    settings = RUN | {"method": "paper", "pollination_interval": 1, "max_iterations": 40}
    assert_same_run(solve("hospital", client=client, **settings), solve("hospital", **settings))


def test_a_run_moves_between_processes_and_a_cluster(client):
    settings = RUN | {"method": "paper"}
    whole = solve("workshop", max_iterations=600, **settings)
    half = solve("workshop", max_iterations=300, **settings)
    assert_same_run(resume(half, max_iterations=600, client=client), whole)
    assert_same_run(replay(whole, client=client), whole)


def test_a_sweep_gives_the_same_table(client):
    arguments = (["hospital", "factories"], {"topology": ["hypercube", [(0, 2), (3, 2)]]})
    settings = {"seeds": 3, "method": "paper", "max_iterations": 200, "pollination_interval": 9}
    settings |= {"migrants": 3, "emigrants": "random"}
    times = ["runtime", "time_to_best"]
    remote = sweep(*arguments, client=client, **settings).table.drop(columns=times)
    local = sweep(*arguments, **settings).table.drop(columns=times)
    pd.testing.assert_frame_equal(remote, local)


def test_the_explorer_steps_on_a_cluster(client):
    with closing(explore(client=client, seed=1)) as explorer:
        Screen(explorer).press("Step")
        until(lambda: explorer.result and record_of(explorer.result).islands[0].trace)
        local = solve("hospital", method="paper", seed=1, max_iterations=1)
        assert explorer.result.history.best.equals(local.history.best)


@pytest.mark.logs_error("scheduler at .* is lost")
def test_a_run_waits_for_a_worker_and_ends_with_its_best_when_the_cluster_goes():
    with (
        LocalCluster(n_workers=0, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
    ):
        run = start("hospital", client=client, **ENDLESS)
        until(lambda: any("Waiting for" in r.getMessage() for r in run._host.log.records()))
        cluster.scale(1)
        until(lambda: run.result(wait=False).iterations)
    with pytest.warns(RuntimeWarning, match="connection to the Dask scheduler at .* is lost"):
        assert run.result().stop_reason == "failed"
    with pytest.raises(InputError, match="connected"):
        solve("paper", client=client)


SHORT = RUN | {"method": "paper", "max_iterations": 1_500}


def test_a_task_solves_the_same(client):
    task = client.submit(solve, "hospital", **SHORT)
    assert_same_run(task.result(), solve("hospital", **SHORT))


def test_a_long_trial_that_makes_progress_does_not_count_as_hung(client, monkeypatch, caplog):
    sweep("paper", {}, seeds=2, method="paper", max_iterations=1, client=client)
    monkeypatch.setattr(DaskBackend, "patience", 3)
    settings = {"method": "paper", "patience": 10**9, "time_limit": 5}
    assert len(sweep("hospital", {}, seeds=1, client=client, **settings).table) == 1
    assert "gave no answer" not in caplog.text


def test_a_worker_can_be_retired_in_mid_run():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
        start("hospital", client=client, pace=1, **SHORT) as run,
    ):
        run.step(300)
        assert len(client.retire_workers(list(client.nthreads())[:1])) == 1
        run.update(pace=None)
        run.resume()
        assert_same_run(run.result(), solve("hospital", **SHORT))
        assert run.result().event_counts["island_lost"] >= 1


@pytest.mark.parametrize(("workers", "least"), [(2, 1), (0, 0)])
def test_a_run_goes_on_while_a_cluster_adapts(workers, least):
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, **LOOPBACK) as cluster,
        Client(cluster) as client,
        start("hospital", client=client, pace=100, **SHORT) as run,
    ):
        if workers:
            run.result(wait=False)
        cluster.adapt(minimum=least, maximum=1, interval="0.3s")
        until(lambda: len(client.nthreads()) == 1)
        run.update(pace=None)
        assert_same_run(run.result(), solve("hospital", **SHORT))


@pytest.mark.logs_error("ZeroDivisionError")
def test_own_operators_run_the_same_and_fail_as_clearly(client):
    settings = SHORT | OWN | {"max_iterations": 150}
    assert_same_run(solve("workshop", client=client, **settings), solve("workshop", **settings))
    with pytest.raises(InputError, match=r"(?s)mutation own_function raised Zero.*1 / 0"):
        solve("workshop", client=client, **settings | {"mutation": lambda genes, rng: 1 / 0})


def test_a_scheduler_that_refuses_a_question_is_not_called_lost(client, monkeypatch):
    def refuse(*_, **__):
        raise TypeError("identity() got an unexpected keyword argument 'n_workers'")

    backend = DaskBackend(client)
    with monkeypatch.context() as patch:
        patch.setattr(client, "sync", refuse)
        with pytest.raises(WorkerError, match=r"could not list.*TypeError.*n_workers.*2025\.4"):
            backend.workers("running")
