"""Nothing that a run writes replaces its inputs, or another run that is not finished."""

import os

import pytest
from typer.testing import CliRunner

from qapviz import InputError, load, open_run, resume, solve, start, sweep
from qapviz.cli import app
from tests.helpers import ENDLESS, assert_same_run

SHORT = {"method": "paper", "seed": 1, "islands": 1, "max_iterations": 20}
SLOWLY = ENDLESS | {"islands": 1, "pace": 1}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working directory with problems, layouts and saved runs, none of which may change."""
    monkeypatch.chdir(tmp_path)
    load("workshop").export("plan.xlsx")
    result = solve("plan.xlsx", **SHORT)
    for name in ("today.csv", "today.json", "today.sln"):
        result.export(name)
    result.save("run.qaprun")
    result.save("run.html")
    (tmp_path / "flow.csv").write_text("from,to,loads\na,b,3\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    yield tmp_path
    assert {path: path.read_bytes() for path in before} == before


def stopped(path, iterations=30, **changes):
    """The result of a run that is stopped after so many iterations, before any limit."""
    with start("hospital", checkpoint=path, **SLOWLY | changes) as run:
        run.step(iterations)
    return run.result()


@pytest.mark.parametrize(
    "line",
    [
        "solve plan.xlsx --output plan.xlsx",
        "solve plan.xlsx --output ../{}/plan.xlsx",
        "solve --flow flow.csv --grid 2x2 --output flow.csv",
        "solve --flow flow.csv!A1:C2 --grid 2x2 --output flow.csv",
        "solve plan.xlsx --initial today.csv --output today.csv",
        "solve plan.xlsx --initial today.json --output today.json",
        "solve plan.xlsx --initial today.sln --output today.sln",
        "solve plan.xlsx --initial run.qaprun --checkpoint run.qaprun",
        "solve run.qaprun --output plan.xlsx",
        "sweep --flow flow.csv --grid 2x2 --output flow.csv",
        "report run.html",
    ],
)
def test_a_command_refuses_to_replace_an_input_before_it_solves(folder, line, monkeypatch):
    monkeypatch.setattr("qapviz.parallel.job.Job.start", None)
    done = CliRunner().invoke(app, line.format(folder.name).split())
    assert done.exit_code == 2
    assert "is an input" in done.stderr


@pytest.mark.parametrize("command", ["solve", "sweep"])
def test_a_command_refuses_to_write_one_file_twice(folder, command):
    done = CliRunner().invoke(app, f"{command} paper --output a.csv --checkpoint ./a.csv".split())
    assert done.exit_code == 2
    assert "--output and --checkpoint are both" in done.stderr


def test_no_method_replaces_an_input_under_any_name(folder, monkeypatch):
    os.link("plan.xlsx", "linked.xlsx")
    problem = load("plan.xlsx")
    result = solve(problem, initial="today.csv", learn_from="run.qaprun", **SHORT)
    found = sweep(open_run("run.html").problem, {}, seeds=1, **SHORT)
    monkeypatch.chdir(folder.parent)
    for write, name in (
        (problem.export, "plan.xlsx"),
        (result.export, "linked.xlsx"),
        (result.export, "today.csv"),
        (result.save, "run.qaprun"),
        (resume(result, max_iterations=30).export, "plan.xlsx"),
        (found.report, "run.html"),
    ):
        with pytest.raises(InputError, match="is an input"):
            write(folder / name)


@pytest.mark.parametrize("writer", ["solve", "resume", "save"])
def test_every_writer_keeps_another_unfinished_run(tmp_path, writer):
    path = tmp_path / "b.qaprun"
    theirs = stopped(path)
    ours = stopped(None, seed=2)
    write = {
        "solve": lambda: solve("paper", checkpoint=path, max_iterations=1),
        "resume": lambda: resume(ours, checkpoint=path, max_iterations=40),
        "save": lambda: ours.save(path),
    }[writer]
    with pytest.warns(UserWarning, match="kept as b-unfinished.qaprun"):
        write()
    assert_same_run(open_run(tmp_path / "b-unfinished.qaprun"), theirs)
    assert open_run(path).seed != theirs.seed


def test_a_run_replaces_its_own_past_but_not_its_future_or_another_branch(tmp_path):
    path = tmp_path / "run.qaprun"
    early = stopped(None, 10)
    early.save(path)
    stopped(None, 30).save(path)
    assert list(tmp_path.iterdir()) == [path]
    for other in (early, stopped(None, 50, schedule={5: {"mutation_rate": 1}})):
        with pytest.warns(UserWarning, match="unfinished"):
            other.save(path)


def test_two_live_runs_cannot_share_a_checkpoint(tmp_path, script, monkeypatch):
    monkeypatch.setattr("qapviz.io.run_file.LOCK_SECONDS", 0)
    path = tmp_path / "run.qaprun"
    other = solve("paper", **SHORT)
    with start("hospital", checkpoint=path, **SLOWLY) as run:
        run.result(wait=False).save(path)
        for write in (lambda: solve("paper", checkpoint=path), lambda: other.save(path)):
            with pytest.raises(InputError, match="a run that is going on"):
                write()
        elsewhere = script("qapviz.solve('paper', checkpoint='run.qaprun')")
        assert "a run that is going on" in elsewhere.communicate()[1]
    assert_same_run(open_run(path), run.result())


def test_a_killed_run_leaves_its_checkpoint_free(tmp_path, script):
    code = (
        f"run = qapviz.start('paper', checkpoint='run.qaprun', **{SLOWLY})\nprint()\nrun.result()"
    )
    process = script(code)
    process.stdout.readline()
    process.kill()
    process.wait()
    assert solve("paper", checkpoint=tmp_path / "run.qaprun", **SHORT).iterations == 20
