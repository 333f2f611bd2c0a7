import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from qapviz import InputError, Problem, load, solve
from qapviz.model.provenance import provenance_of

HOSTILE = ["<img src=x onerror=alert(1)>", "=1+1", "$$x$$", "@SUM(A1)", "Café"]


@pytest.fixture(scope="module")
def result():
    rng = np.random.default_rng(1)
    flow, distance = (pd.DataFrame(rng.integers(1, 9, (5, 5)), HOSTILE, HOSTILE) for _ in range(2))
    return solve(
        Problem(flow, distance, name="=2+2"), initial=[0, 1, 2, 3, 4], seed=1, max_iterations=5
    )


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".sln"])
def test_an_exported_layout_reads_back(result, tmp_path, suffix):
    result.export(tmp_path / f"layout{suffix}")
    again = solve(result.problem, initial=tmp_path / f"layout{suffix}", seed=1, max_iterations=0)
    assert (again.assignment.tolist(), again.saving) == (result.assignment.tolist(), 0)


def test_names_stay_text_in_spreadsheets_and_pages(result, tmp_path):
    for name in ("a.xlsx", "a.csv", "a.json"):
        result.export(tmp_path / name)
    result.problem.export(tmp_path / "problem.xlsx")
    for name in ("a.xlsx", "problem.xlsx"):
        book = openpyxl.load_workbook(tmp_path / name)
        assert {
            c.data_type for sheet in book for row in sheet for c in row if c.value == "=1+1"
        } == {"s"}
    assert pd.read_excel(tmp_path / "a.xlsx", engine="openpyxl").plant.tolist() == HOSTILE
    rows = list(csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:]] == [HOSTILE[0], "'=1+1", "$$x$$", "'@SUM(A1)", "Café"]
    assert list(json.loads((tmp_path / "a.json").read_text())["layout"]) == HOSTILE
    for page in (result._repr_html_(), result.problem._repr_html_()):
        assert "&lt;img" in page
        assert "<img" not in page
        assert "$$" not in page


@pytest.mark.parametrize("name", ["workshop", "factories", "paper"])
@pytest.mark.filterwarnings("error")
def test_an_exported_problem_reads_back_whole(tmp_path, name):
    problem = load(name)
    problem.export(tmp_path / "a.xlsx")
    again = load(tmp_path / "a.xlsx")
    parts = ("flow", "distance", "site_cost", "allowed", "coordinates", "plants", "sites", "fixed")
    np.testing.assert_equal(provenance_of(again).initial, provenance_of(problem).initial)
    for part in parts:
        np.testing.assert_equal(getattr(again, part), getattr(problem, part), part)


def test_the_costliest_flows_add_up_and_the_moves_are_marked(result):
    flows = result.costliest_flows(25)
    assert flows.cost.sum() == result.cost
    assert flows.cost.is_monotonic_decreasing
    assert result.to_frame().moved.tolist() == (result.assignment != np.arange(5)).tolist()
    assert result.saving == result.problem.cost(range(5)) - result.cost > 0


@pytest.mark.parametrize(("name", "message"), [("a.pdf", "must end in"), ("no/a.csv", "no folder")])
def test_a_bad_path_is_refused(result, tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        result.export(tmp_path / name)


def test_an_exported_problem_keeps_every_digit(tmp_path):
    problem = Problem(*np.random.default_rng(1).random((2, 6, 6)))
    problem.export(tmp_path / "a.xlsx")
    assert load(tmp_path / "a.xlsx").flow.tolist() == problem.flow.tolist()
