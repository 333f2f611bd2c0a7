"""The commands that save and open a run, bring back an earlier one, and make downloads."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

from qapviz.examples.workshop import workshop
from qapviz.explorer.session.command import HAS_PROBLEM, HAS_RUN, IDLE, RECOMPUTED, Rule, command
from qapviz.explorer.session.state import Page, Picks
from qapviz.explorer.session.workspace import Workspace
from qapviz.io.export import problem_workbook
from qapviz.io.files import as_path
from qapviz.io.run_file import save_run
from qapviz.io.saved_run import SUFFIX, as_record, is_run
from qapviz.io.writing import unused
from qapviz.model import InputError, Instance, RunRecord, count
from qapviz.model.nouns import Nouns
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.report import OtherPlan, run_report

Deliver: TypeAlias = Callable[[str, bytes], None]  # takes a file's name and its content

HAS_PLAN = Rule(lambda state: state.run or state.plans, HAS_RUN.otherwise)


@command(HAS_RUN)
def save(work: Workspace) -> None:
    run = work.runs.record()
    assert run
    path = _path(work)
    first = path.with_stem(re.sub(r"-\d+$", "", path.stem))
    if path.exists():  # Then run-3 follows run-2, if that followed run.
        path = unused(first if first.exists() else path)
    save_run(run, path)
    work.look(file_name=str(path))
    work.say(f"The run was saved as {path}.")


@command(IDLE)
def open_run(work: Workspace) -> None:
    path = _path(work)
    _show_run(work, as_record(path))
    work.say(f"Opened {path}.")


@command(IDLE)
def recall(work: Workspace, run: RunRecord) -> None:
    """Make an earlier run the current one again."""
    _show_run(work, run)


@command(HAS_PLAN, RECOMPUTED)
def download_plan(work: Workspace, deliver: Deliver) -> None:
    """Deliver the layout that is on show."""
    run = work.state().shown
    assert run
    name = "plan"
    if run.spec.initial is not None:
        name += "-" + count(len(run.moved), "move").replace(" ", "-")
    suffix = work.viewpoint.layout_format
    deliver(_file_name(run.problem, name + suffix), LAYOUT_FORMATS[suffix](run))


@command(HAS_PLAN, RECOMPUTED)
def download_report(work: Workspace, deliver: Deliver) -> None:
    """Deliver a report on the layout that is on show.

    Unless it is asked for on the page Answer, it also has the run up to the iteration shown.
    """
    state = work.state()
    shown = state.shown
    assert shown
    run = state.past or state.run or shown
    plan = None
    if shown is not run or state.run is None:
        plan = OtherPlan(state.title, shown)
    search = state.run is not None and state.viewpoint.page is not Page.ANSWER
    deliver(_file_name(run.problem, "report.html"), run_report(run, plan, search=search))


@command(HAS_PROBLEM)
def download_problem(work: Workspace, deliver: Deliver) -> None:
    """Deliver the problem with the user's rules and today's layout."""
    problem = work.spec.problem_with_initial
    deliver(_file_name(problem, "problem.xlsx"), problem_workbook(problem))


@command()
def download_template(_work: Workspace, deliver: Deliver) -> None:
    example = workshop().with_provenance(nouns=Nouns())  # Its words would outlast its data.
    deliver("template.xlsx", problem_workbook(example))


def _show_run(work: Workspace, run: RunRecord) -> None:
    """Make a run the current one, with its problem and its settings."""
    work.form = work.form.like(run, work.operators)
    work.problems.choose_that_of(run)
    work.runs.open(run)
    work.look(picks=Picks(), rule=None, page=work.home)


def _path(work: Workspace) -> Path:
    name = work.viewpoint.file_name.strip()
    if not name:
        raise InputError(f"Enter a file name, such as run{SUFFIX}.")
    return as_path(name if is_run(name) else name + SUFFIX)


def _file_name(problem: Instance, ending: str) -> str:
    """Return a name for a download, such as hospital-report.html for the ending report.html."""
    prefix = re.sub(r"\W+", "-", problem.name or "").strip("-")
    return f"{prefix}-{ending}" if prefix else ending
