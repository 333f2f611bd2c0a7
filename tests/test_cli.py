"""The `qapviz` command, run in this process."""

import json
import re
import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import qapviz
from qapviz.cli import app
from qapviz.cli.lab import is_tutorial, put_tutorials
from qapviz.model.settings import SETTINGS


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), env={"COLUMNS": "200"})


def test_json_is_one_object_that_agrees_with_python():
    options = "--method paper --seed 5 --max-iterations 300 --islands 2 --no-second-chance"
    printed = json.loads(run("solve", "hospital", "--json", *options.split()).stdout)
    result = qapviz.solve("hospital", **printed["settings"])
    assert result.seed == 5
    assert result.settings["islands"] == 2
    assert result.settings["second_chance"] is False
    assert printed["cost"] == result.cost
    assert printed["assignment"] == result.assignment.tolist()


def test_printed_sites_count_from_one_and_progress_goes_to_stderr():
    done = run("solve", "paper", "--method", "paper", "--pace", 10, "--max-iterations", 10)
    assert "Best cost 32, gap 0 to the optimum 32" in done.stdout
    assert "from 1: 1 3" in done.stdout
    assert "Iteration" in done.stderr
    assert "Iteration" not in done.stdout


def test_every_setting_has_an_option():
    shown = run("solve", "--help").stdout
    missing = [name for name in SETTINGS if f"--{name.replace('_', '-')} " not in shown]
    assert missing == ["selection", "mutation"]  # Their only other values are Python functions.


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing[b].dat"], "no file or example 'missing[b].dat'"),
        (["solve", "paper", "--islands", "0"], "--islands must be a whole number from 1 to 256"),
        (["solve", "paper", "--time-limit", "soon"], "not 'soon'"),
        (["check", "paper", "missing\x1b[2J.sln"], r"missing\x1b[2J.sln cannot be read"),
    ],
)
def test_bad_input_exits_2_with_one_line(arguments, message):
    done = run(*arguments)
    assert done.exit_code == 2
    assert done.stdout == ""
    assert done.stderr.count("\n") == 1
    assert message in done.stderr


def test_check_recomputes_a_solution(qaplib):
    done = run("check", qaplib / "kra32.dat", qaplib / "kra32.sln")
    assert "valid layout and costs 88,700, not the stated 88,900" in done.stdout
    assert done.stderr.startswith("Warning:")


def test_lab_never_overwrites_a_tutorial(tmp_path):
    notebook = put_tutorials(tmp_path / "notebooks") / "01_explore.ipynb"
    assert "qapviz.explore()" in notebook.read_text(encoding="utf-8")
    assert is_tutorial(notebook)
    notebook.write_bytes(notebook.read_bytes().replace(b"island", b"isle"))
    assert is_tutorial(notebook)
    notebook.write_bytes(notebook.read_bytes().replace(b"explore()", b"explore('paper')"))
    assert not is_tutorial(notebook)
    notebook.write_text("mine")
    assert not is_tutorial(notebook)
    put_tutorials(tmp_path / "notebooks")
    assert notebook.read_text() == "mine"


def test_the_template_is_solved_and_its_layout_is_checked(tmp_path):
    book = tmp_path / "plan.xlsx"
    layout = tmp_path / "layout.csv"
    qapviz.load("workshop").export(book)
    solved = run("solve", book, "--seed", 1, "--max-iterations", 50, "--output", layout).stdout
    for part in ("lower cost than today", "both rules kept", "optimal", "Main flows"):
        assert part in solved

    checked = run("check", book, layout)
    cost = solved.split("The cost is ")[1].split(", ")[0]
    assert "Fixed: Receiving on Bay A1" in checked.stdout
    assert f"valid layout and costs {cost}" in checked.stdout

    swapped = {"Receiving,": "Saws,", "Saws,": "Receiving,"}
    layout.write_text(re.sub("Receiving,|Saws,", lambda name: swapped[name[0]], layout.read_text()))
    broken = run("check", book, layout)
    assert broken.exit_code == 1
    assert "'Receiving' is fixed to 'Bay A1', but" in broken.stdout


def test_names_are_not_interpreted_as_markup_or_control_codes(write):
    flow = write("from,to,n\n[bold]a[/bold],:smile:,1\n\x1b[2J,=1+1,2\n", "f.csv")
    for command in (["solve", "--max-iterations", 1], ["check"]):
        printed = run(*command, "--flow", flow, "--grid", "2x2").stdout
        assert all(name in printed for name in ("[bold]a[/bold]", ":smile:", r"\x1b[2J", "=1+1"))
        assert "\x1b" not in printed


@pytest.mark.slow
def test_a_checkpoint_is_resumed_and_reported(tmp_path):
    saved = tmp_path / "run.qaprun"
    options = ["--method", "paper", "--seed", 1]
    run("solve", "hospital", *options, "--max-iterations", 50, "--checkpoint", saved)
    printed = json.loads(run("solve", saved, "--max-iterations", 99, "--json").stdout)
    whole = qapviz.solve("hospital", method="paper", seed=1, max_iterations=99)
    assert (printed["iterations"], printed["assignment"]) == (99, whole.assignment.tolist())
    assert run("solve", saved, "--maximize").exit_code == 2

    assert run("report", saved).exit_code == 0
    assert f"cost {qapviz.open_run(saved).cost:,}" in (tmp_path / "run.html").read_text("utf-8")
    saved.write_bytes(saved.read_bytes()[:-99])
    refused = run("report", saved)
    assert refused.exit_code == 2
    assert "cut short" in refused.stderr


def test_a_sweep_writes_the_table_that_python_gives(tmp_path):
    options = "--method paper --max-iterations 50 --seeds 2 --vary second-chance=on,off"
    more = ["--vary", "stall-limit=9,none", "--output", tmp_path / "runs.csv"]
    done = run("sweep", "hospital", *options.split(), *more)
    grid = {"second_chance": [True, False], "stall_limit": [9, None]}
    table = qapviz.sweep("hospital", grid, seeds=2, method="paper", max_iterations=50).table
    assert pd.read_csv(tmp_path / "runs.csv").cost.tolist() == table.cost.tolist()
    assert done.exit_code == 0
    assert "no evidence of a difference" in done.stdout


@pytest.mark.parametrize("vary", ["islands", "ilands=1", "islands=1,x", "topology=star"])
def test_a_bad_grid_exits_with_2(vary):
    refused = run("sweep", "paper", "--vary", vary)
    assert refused.exit_code == 2
    assert refused.stderr.startswith("Error:")


def test_check_shows_each_table_and_offers_its_answers_as_options(workbook):
    flows = [["From", "To", "Loads", "Cost, per load"], ["a", "b", 40, 2]]
    book = workbook(Trips=flows, Distance=[["p", "q"], [0, 7], [7, 0]], Scratch=[[1, 2]])
    asked = run("check", book)
    options = [shlex.split(line) for line in asked.stderr.splitlines() if "--columns" in line]
    assert asked.exit_code == 2
    assert len(options) == 2
    for option, amount in zip(options, (40, 2), strict=True):
        shown = run("check", book, *option).stdout
        assert re.search(rf"'Trips', A1:D2\n.*'From', 'To' and.*\n.*\na +b +{amount}\n", shown)
    assert re.search("Warning: .* passed over 'Scratch', A1:B1", shown)


def test_solve_writes_a_plan_to_hand_over_and_report_adds_the_search(tmp_path):
    page = tmp_path / "plan.html"
    saved = tmp_path / "run.qaprun"
    book = tmp_path / "plan.xlsx"
    files = ["--report", page, "--checkpoint", saved, "--output", book]
    done = run("solve", "workshop", "--max-iterations", 5, "--title", "Joinery", *files)
    assert not re.search("seed|iteration", done.output, re.IGNORECASE)
    assert "<h1>Joinery</h1>" in page.read_text(encoding="utf-8")
    assert "<h2>The search" not in page.read_text(encoding="utf-8")
    assert "is a valid layout" in run("check", "workshop", book).stdout
    assert qapviz.solve("workshop", initial=book, max_moves=0, max_iterations=1).saving == 0

    for options, has_search in (([], True), (["--no-search"], False)):
        run("report", saved, "-o", page, "--title", "Again", *options)
        assert "<h1>Again</h1>" in page.read_text(encoding="utf-8")
        assert ("<h2>The search" in page.read_text(encoding="utf-8")) == has_search


def test_a_report_is_refused_before_the_search_if_it_cannot_be_written(tmp_path):
    book = tmp_path / "plan.xlsx"
    qapviz.load("workshop").export(book)
    (tmp_path / "link.html").hardlink_to(book)
    refusals = {
        "must end in .html": ["--report", tmp_path / "plan.pdf"],
        "there is no folder": ["--report", tmp_path / "absent" / "plan.html"],
        "is an input": ["--report", tmp_path / "link.html"],
        "Add --report": ["--title", "Joinery"],
    }
    for message, options in refusals.items():
        done = run("solve", book, *options)
        assert (done.exit_code, done.stdout) == (2, "")
        assert message in done.stderr
