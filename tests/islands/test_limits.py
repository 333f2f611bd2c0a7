"""Time and memory: what counts against a limit, and what is refused."""

import os
import signal
from types import SimpleNamespace

import pytest

from qapviz import InputError, Result, load, resume, solve, sweep
from qapviz.api.arguments import spec_of
from qapviz.islands import host
from qapviz.islands.model import IslandModel
from qapviz.parallel import clock
from qapviz.parallel.inline import InlineBackend
from qapviz.search.ga import algorithm
from tests.helpers import ENDLESS, assert_same_run, plain_cost

SHORT = {"method": "paper", "seed": 1, "islands": 2, "max_iterations": 1_500}


def inline(problem, *watchers, initial=None, **settings):
    model = IslandModel(spec_of(load(problem), initial, settings=settings))
    job = host.Host(model, InlineBackend(*watchers))
    job.run()
    return Result(job.record())


def test_drawing_in_pieces_gives_the_same_run(monkeypatch):
    whole = solve("workshop", **SHORT)
    monkeypatch.setattr(algorithm, "DRAWING_STEPS", 20_000)
    monkeypatch.setattr(host, "DRAWING_SECONDS", 1e-4)
    assert_same_run(inline("workshop", **SHORT), whole)
    assert whole.event_counts["second_chance"]


def test_a_run_that_ends_on_half_a_population_has_a_result_and_can_go_on(monkeypatch, tmp_path):
    monkeypatch.setattr(algorithm, "DRAWING_STEPS", 0)
    monkeypatch.setattr(host, "DRAWING_SECONDS", 0)
    cut = inline("random-300", **SHORT | {"time_limit": 0.001, "max_iterations": 5})
    assert (cut.stop_reason, cut.history.evaluations.max() < 100) == ("time_limit", True)
    assert cut.cost == plain_cost(cut.problem, cut.assignment) == cut.history.best.min()
    cut.save(tmp_path / "cut.qaprun")
    further = resume(tmp_path / "cut.qaprun", max_iterations=5)
    assert_same_run(further, solve("random-300", **SHORT | {"max_iterations": 5}))


@pytest.mark.slow
def test_the_time_limit_holds_while_a_huge_population_is_drawn():
    result = solve("random-1500", **SHORT | {"population_size": 10_000, "time_limit": 0.5})
    assert (result.stop_reason, result.history.evaluations.max() < 10_000) == ("time_limit", True)


@pytest.mark.parametrize("method", ["paper", "memetic"])
def test_what_cannot_fit_in_the_memory_is_refused_at_once(monkeypatch, method):
    monkeypatch.setattr("qapviz.parallel.local.free_bytes", lambda: 4e9)
    monkeypatch.setattr("qapviz.parallel.job.Job.start", None)
    settings = {"method": method, "islands": 256, "population_size": 10_000}
    for call in (solve, lambda problem, **more: sweep(problem, {}, **more)):
        with pytest.raises(InputError, match=r"256 islands of 10,000 members on 300 sites .* GB"):
            call("random-300", **settings)


def test_a_stopwatch_counts_work_and_short_waits_but_no_suspension(monkeypatch):
    now = SimpleNamespace(wall=0.0, processor=0.0)
    fake = SimpleNamespace(perf_counter=lambda: now.wall, process_time=lambda: now.processor)
    monkeypatch.setattr(clock, "time", fake)
    (watch := clock.Stopwatch()).run()
    for waited, worked, expected in ((0.5, 0, 0.5), (0, 30, 30.5), (3_600, 0.25, 30.75)):
        now.wall += waited + worked
        now.processor += worked
        assert watch.seconds == expected


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "killpg"), reason="Suspends as a POSIX terminal does.")
def test_a_suspended_run_keeps_its_time(script):
    process = script(
        f"run = qapviz.start('hospital', **{ENDLESS | {'time_limit': 1.5}})\n"
        "print(run.result(wait=False).iterations)\n"
        "result = run.result()\nprint(result.runtime, result.history.seconds.max())"
    )
    process.stdout.readline()
    os.killpg(process.pid, signal.SIGSTOP)
    with pytest.raises(Exception, match="timed out"):
        process.wait(4)  # the suspension itself
    os.killpg(process.pid, signal.SIGCONT)
    assert all(float(seconds) < 4 for seconds in process.stdout.read().split() or ["inf"])


def test_a_new_limit_makes_a_converged_run_go_on():
    converged = solve("factories", method="paper", seed=1, patience=1)
    further = resume(converged, time_limit=converged.runtime + 0.3)
    assert (converged.stop_reason, further.stop_reason) == ("converged", "time_limit")
    assert further.iterations > converged.iterations


def test_a_resumed_run_that_cannot_go_on_says_why():
    halted = solve("factories", method="paper", seed=1, second_chance=False)
    with pytest.warns(UserWarning, match="did not go on.*halts for good"):
        resume(halted, time_limit=60)
    with pytest.warns(UserWarning, match="did not go on.*count from the run's beginning"):
        resume(solve("hospital", **ENDLESS | {"time_limit": 0.05}), time_limit=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"method": "paper", "tolerance": 0}, "stall_limit"),
        ({"method": "paper", "tolerance": 0.5}, "tolerance"),
        ({"horizon": 0.05, "max_iterations": 100}, "epoch"),
    ],
)
def test_a_second_chance_has_its_cause(settings, cause):
    result = solve("hospital", **{"seed": 1, "islands": 1, "max_iterations": 6_000} | settings)
    assert set(result.events.query("kind == 'second_chance'").cause) == {cause}
