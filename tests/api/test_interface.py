"""The public interface: what it has, and what editors know about it."""

import dataclasses
import inspect
import os
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from typing import get_args, get_type_hints

import numpy as np
import pytest
from IPython.core.completer import IPCompleter, provisionalcompleter
from typer.testing import CliRunner

import qapviz
from qapviz.api.keywords import LiveSettings, ResumeSettings, RunSettings
from qapviz.cli import app
from qapviz.explorer.widget import Explorer
from qapviz.model.parts import PARTS
from qapviz.model.settings import LIMITS, LIVE, OPERATORS, SETTINGS
from qapviz.views.picture import Picture

ROOT = Path(__file__).parents[2]
TAKE_SETTINGS = ["solve", "start", "sweep", "explore"]


def public(thing):
    fields = getattr(thing, "__dataclass_fields__", ())
    if thing is qapviz.Result:
        fields = vars(qapviz.solve("paper", method="paper", max_iterations=0))
    return " ".join(sorted({name for name in (*vars(thing), *fields) if name[0] != "_"}))


def test_the_public_interface_is_this_and_is_documented():
    """Programs rely on all of it, so a name may come but never go."""
    names = "ExactResult InputError Problem Result Run Sweep __version__"
    functions = "compare explore load open_run replay resume savings solve solve_exact start sweep"
    assert " ".join(dir(qapviz)) == f"{names} {functions}"
    classes = {
        qapviz.Problem: "allowed best_known capacities coordinates cost distance export fixed flow "
        "maximize name plants site_cost sites sizes violations",
        qapviz.Result: "alternatives assignment bound cost costliest_flows event_counts events "
        "export gap history iterations plot population problem proven report runtime save saving "
        "seed settings stop_reason time_to_best to_frame",
        qapviz.Run: "pause result resume state step stop update",
        qapviz.Sweep: "best compare plot report summary table",
        qapviz.ExactResult: "assignment bound cost proven runtime",
        Explorer: "close result",
        Picture: "save",
    }
    classes[qapviz.Problem] = " ".join(sorted({*classes[qapviz.Problem].split(), *PARTS}))
    assert {each: public(each) for each in classes} == classes
    assert all(getattr(qapviz, name).__doc__ for name in dir(qapviz))
    for each, names in classes.items():
        for name in names.split():
            assert f"{name}: " in each.__doc__ or getattr(each, name).__doc__, name


def test_the_version_is_the_installed_one():
    assert qapviz.__version__ == version("qapviz")
    printed = CliRunner().invoke(app, ["--version"])
    assert (printed.exit_code, printed.stdout) == (0, f"qapviz {version('qapviz')}\n")


def flattened(hint):
    """A type with all the types and literal values that it is made of."""
    return [hint, *(part for argument in get_args(hint) for part in flattened(argument))]


def test_the_typed_keywords_are_the_declared_settings():
    assert set(LiveSettings.__annotations__) == set(LIVE)
    assert set(ResumeSettings.__annotations__) == {*LIVE, *LIMITS, *OPERATORS}
    hints = get_type_hints(RunSettings)
    assert hints.keys() == SETTINGS.keys()
    for name, declared in SETTINGS.items():
        parts = flattened(hints[name])
        assert {part for part in parts if isinstance(part, str)} == set(declared.choices), name
        assert declared.choices or declared.kind in parts, name
        assert (type(None) in parts) == bool(declared.none or name == "seed"), name


@pytest.mark.parametrize("name", TAKE_SETTINGS)
def test_a_notebook_completes_the_settings(name):
    assert SETTINGS.keys() <= inspect.signature(getattr(qapviz, name)).parameters.keys()
    completer = IPCompleter(namespace={"qapviz": qapviz})
    typed = f"qapviz.{name}('hospital', {{}}, pollin"
    with provisionalcompleter():
        offered = [each.text for each in completer.completions(typed, len(typed))]
    assert "pollination_interval=" in offered


def test_a_signature_states_no_default_that_may_be_wrong():
    assert repr(inspect.signature(qapviz.explore).parameters["method"].default) == "<default>"


def with_all_defaults(function, *arguments, **keywords):
    """Call a function as logging decorators and workflow libraries do."""
    call = inspect.signature(function).bind(*arguments, **keywords)
    call.apply_defaults()
    return function(*call.args, **call.kwargs)


def test_the_defaults_in_a_signature_can_be_passed_on():
    short = {"method": "paper", "seed": 1, "max_iterations": 5}
    result = with_all_defaults(qapviz.solve, "hospital", **short)
    assert result.settings == qapviz.solve("hospital", **short).settings
    assert with_all_defaults(qapviz.resume, result, max_iterations=9).iterations == 9

    found = with_all_defaults(qapviz.sweep, "hospital", {"patience": [5]}, seeds=1, **short)
    assert found.table.cost.tolist() == [result.cost]

    with with_all_defaults(qapviz.start, "hospital", method="paper", pace=1) as run:
        run.pause()
        with_all_defaults(run.update, mutation_rate=1)
        run.step(np.int64(2))
        assert run.result().events.setting.dropna().tolist() == ["mutation_rate"]

    explorer = with_all_defaults(qapviz.explore, result)
    explorer.close()
    assert explorer.result.cost == result.cost


def test_the_help_of_solve_describes_every_setting():
    text = " ".join(qapviz.solve.__doc__.split())
    for name, declared in SETTINGS.items():
        assert f"{name}: {declared.help} Give {declared.allowed}" in text
    assert "or None for no limit. Default: memetic: 10; paper: 900." in text


@pytest.mark.parametrize("command", ["solve", "sweep", "check"])
def test_a_commands_help_has_whole_names_in_a_narrow_terminal(command):
    words = [sys.executable, "-m", "qapviz", command, "--help"]
    environment = os.environ | {"COLUMNS": "80", "PYTHONUTF8": "1"}
    printed = subprocess.check_output(words, env=environment, encoding="utf-8")
    assert "--floor-distance" in printed
    assert "\N{HORIZONTAL ELLIPSIS}" not in printed


def test_a_saved_run_is_not_taken_for_a_damaged_workbook():
    saved = ROOT / "tests" / "io" / "stored" / "version-1-paper.qaprun"
    with pytest.raises(qapviz.InputError, match="is a saved run, not a table"):
        qapviz.load(flow=saved, grid="5x5")


def test_an_argument_of_the_wrong_class_is_named_by_its_class():
    exact = qapviz.solve_exact("paper")
    assert list(dataclasses.asdict(exact)) == ["cost", "assignment", "proven", "bound", "runtime"]
    with pytest.raises(qapviz.InputError, match="not ExactResult"):
        qapviz.resume(exact)
    with pytest.raises(qapviz.InputError, match="a Problem already"):
        qapviz.load(qapviz.load("paper"))
    with pytest.raises(qapviz.InputError, match="takes the path of a saved run, not Result"):
        qapviz.open_run(qapviz.solve("paper", initial=exact, method="paper", max_iterations=0))


@pytest.mark.slow
def test_a_type_checker_checks_the_settings(tmp_path):
    lines = [
        "import numpy as np, qapviz",
        "run: qapviz.Run = qapviz.start('a', seed=None, crossover=['pmx', lambda a, b, rng: a])",
        "found: qapviz.Sweep = qapviz.sweep(['a'], {}, method='paper', mutation_rate=[0, 0.5])",
        "flows: int = len(qapviz.solve('a', time_limit=None).problem.flow)",
        "qapviz.solve('a', seed=np.int64(1), mutation_rate=np.ones(2), pace=np.float32(9))",
        "grid = {'islands': [1], 'pace': [0.5]}; qapviz.sweep('a', grid, seeds=np.arange(3))",
        "qapviz.solve('a', island=2)",
        "qapviz.start('a', islands='two')",
        "qapviz.sweep('a', {}, topology='star')",
        "qapviz.explore(time_limits=3)",
        "run.update(islands=2)",
        "qapviz.slove('a')",
    ]
    (program := tmp_path / "program.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", program]
    printed = subprocess.run(command, capture_output=True, text=True, cwd=ROOT).stdout
    faulty = sorted({int(number) for number in re.findall(r"program.py:(\d+): error", printed)})
    assert faulty == [7, 8, 9, 10, 11, 12], printed
