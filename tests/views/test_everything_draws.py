"""Draws every view, report and export for random kinds of problem and of run."""

import json
import math
from dataclasses import replace
from itertools import product

import numpy as np
import openpyxl
import pytest

from qapviz import Problem, Result, explore, solve
from qapviz.api.arguments import spec_of
from qapviz.api.result import record_of
from qapviz.model.settings import METHODS
from qapviz.views.canvas import Canvas
from qapviz.views.layout_files import LAYOUT_FORMATS
from qapviz.views.plots.catalogue import RUN_VIEWS
from qapviz.views.plots.pairing import FEW_MOVES
from qapviz.views.plots.view import Scene

pytestmark = pytest.mark.slow

# The numbers of plants, sites and moves. Where the moves are None, today's layout is unknown.
SHAPES = [
    (1, 1, None),
    (1, 1, 0),
    (1, 3, 1),
    (7, 9, None),
    (7, 9, 0),
    (7, 9, 1),
    (7, 9, 5),
    (30, 31, 0),
    (30, 31, FEW_MOVES),
    (30, 31, FEW_MOVES + 1),
    (200, 201, None),
    (200, 201, 0),
    (200, 201, 1),
    (200, 201, 150),
]
CASES = [(*shape, shared) for shape, shared in product(SHAPES, (False, True))]
# A report and an explorer take seconds to build their figures. So only every fifth case gets them.
# Those cases have every number of plants, shared and single sites, and none, few or many moves.
SLOW_CASES = CASES[2::5]


def random_problem(rng, m, n, shared):
    """A problem with m plants and n sites, or a third as many sites if they are `shared`."""

    def sometimes():
        return rng.random() < 0.4

    def matrix(rows, columns):
        lowest = -9 if sometimes() else 0
        values = rng.integers(lowest, 10, (rows, columns))
        unit = rng.choice([1, 0.37, 1e-10])
        is_kept = rng.random(values.shape) < rng.random()
        return np.where(is_kept, values * unit, 0)

    if shared and m > 1:
        n = math.ceil(n / 3)
    points = rng.random((n, 2))
    return Problem(
        matrix(m, m),
        np.linalg.norm(points[:, None] - points, axis=2) if sometimes() else abs(matrix(n, n)),
        site_cost=matrix(m, n) if sometimes() else None,
        fixed={0: 0} if sometimes() else None,
        sizes=rng.choice([0.5, 1], m) if shared else None,
        capacities=4.5 if shared else None,
        maximize=sometimes(),
        coordinates=points if sometimes() else None,
    )


def with_moves(result, moves):
    """The same run, with an initial layout in which the first `moves` plants stand elsewhere."""
    if moves is None:
        return result
    run = record_of(result)
    problem = result.problem
    today = run.assignment.copy()
    if problem.capacities is not None:
        today[:moves] = (today[:moves] + 1) % len(problem.sites)
    elif moves:
        free = np.setdiff1d(range(len(problem.sites)), today)[0]
        today[:moves] = [*today[1:moves], free]
    return Result(replace(run, spec=replace(run.spec, initial=today)))


@pytest.fixture(scope="module")
def canvases():
    return {name: Canvas(view()) for name, view in RUN_VIEWS.items()}


@pytest.mark.parametrize(("m", "n", "moves", "shared"), CASES)
def test_everything_is_drawn(canvases, tmp_path, m, n, moves, shared):
    rng = np.random.default_rng(CASES.index((m, n, moves, shared)))
    problem = random_problem(rng, m, n, shared)
    method = str(rng.choice(METHODS))
    settings = {"seed": 1, "islands": 2, "population_size": 6, "max_iterations": 3}
    result = with_moves(solve(problem, method=method, **settings), moves)
    assert len(record_of(result).moved) == (moves or 0)

    check_views(canvases, result)
    check_files_and_cards(result, tmp_path)
    if (m, n, moves, shared) in SLOW_CASES:
        check_report_and_plot(result, tmp_path)
        check_explorer(result.problem)
        check_explorer(result)


def check_views(canvases, result):
    run = record_of(result)
    before = spec_of(result.problem)
    for large, scene in product((False, True), (Scene(before), Scene(run.spec, run))):
        for canvas in canvases.values():
            canvas.show(replace(scene, large=large))

    layout = canvases["layout"].channel
    arrows = len(layout.data_arrows["text"])
    assert arrows == (len(run.moved) if len(run.moved) <= FEW_MOVES else 0)


def check_report_and_plot(result, tmp_path):
    result.plot("layout").close()
    result.report(tmp_path / "report.html")
    assert "Bokeh" in (tmp_path / "report.html").read_text(encoding="utf-8")


def check_files_and_cards(result, tmp_path):
    run = record_of(result)
    for suffix in LAYOUT_FORMATS:
        result.export(tmp_path / f"layout{suffix}")
    assert len(json.loads((tmp_path / "layout.json").read_text())["moved"]) == len(run.moved)
    sheet = openpyxl.load_workbook(tmp_path / "layout.xlsx")["Layout"]
    assert sheet.max_row == len(result.problem.plants) + 1

    assert "<table" in result._repr_html_()
    assert "plant" in result.problem._repr_html_()


def check_explorer(source):
    explorer = explore(source)
    status = explorer._status.widget.value
    explorer.close()
    assert "qapviz-error" not in status
