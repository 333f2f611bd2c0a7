import csv
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from qapviz import InputError, Problem, load, solve
from qapviz.api.problem import instance_of, wrapped
from qapviz.io.files import InputFile
from qapviz.io.load import read_from
from qapviz.io.reading import Reading
from qapviz.io.tables.ledger import Ledger
from qapviz.model import key, label
from qapviz.model.instance import is_cached
from qapviz.planning.bounds import best_bound
from tests.helpers import planning_case

HOSTILE = ["<img src=x onerror=alert(1)>", "=1+1", "$$x$$", "@SUM(A1)", "Café"]


@pytest.fixture(scope="module")
def result():
    rng = np.random.default_rng(1)
    flow = pd.DataFrame(rng.integers(1, 9, (5, 5)), HOSTILE, HOSTILE)
    distance = pd.DataFrame(rng.integers(1, 9, (5, 5)), HOSTILE, HOSTILE)
    return solve(
        Problem(flow, distance, name="=2+2"), initial=[0, 1, 2, 3, 4], seed=1, max_iterations=5
    )


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json", ".sln"])
def test_an_exported_layout_reads_back(result, tmp_path, suffix):
    result.export(tmp_path / f"layout{suffix}")
    again = solve(result.problem, initial=tmp_path / f"layout{suffix}", seed=1, max_iterations=0)
    assert (again.assignment.tolist(), again.saving) == (result.assignment.tolist(), 0)


def all_cells(path):
    for sheet in openpyxl.load_workbook(path):
        for row in sheet:
            yield from row


def test_names_stay_text_in_spreadsheets_and_pages(result, tmp_path):
    for name in ("a.xlsx", "a.csv", "a.json"):
        result.export(tmp_path / name)
    result.problem.export(tmp_path / "problem.xlsx")
    for name in ("a.xlsx", "problem.xlsx"):
        cells = all_cells(tmp_path / name)
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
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
    np.testing.assert_equal(
        instance_of(again).provenance.initial, instance_of(problem).provenance.initial
    )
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


SCALES = st.sampled_from([1, 1, 1e-10, 1 / 3, 10**6, 10**15 + 1, 1e15 / 7, 1e20])
TRICKY = [
    "Sum", "Total", "Average", "Notes", "From", "To", "plant", "site", "size", "x", "y", "A", "E",
    "'=2", "=2", "''-3", "x_x000D_y", "_x005F_", "_x0041", "\x01", "a, b", "Unit:", "(blank)",
    "0", "1", "2", "1.5", "1e3", "-", "#N/A", "nan", "TRUE", "1:30", "PT1H00M00S", "5 kg",
]  # fmt: skip
NAMES = st.sampled_from(TRICKY) | st.text(
    st.characters(exclude_categories=["Cs", "Cn"]), max_size=5
).filter(label)


@st.composite
def named_problems(draw):
    """Problems with any constraints, awkward names, and numbers of any size."""
    given, run = planning_case(draw(st.integers(0, 10**6)))
    m = len(given["flow"])
    n = len(given["distance"])
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    plants = draw(st.lists(NAMES, min_size=m, max_size=m, unique_by=key))
    sites = draw(st.lists(NAMES, min_size=n, max_size=n, unique_by=key))
    if draw(st.booleans()):
        points = rng.integers(-9, 9, (n, 2)) * draw(SCALES)
        given["coordinates"] = points
        if draw(st.booleans()):
            given["distance"] = abs(points[:, None] - points).sum(axis=2)
    for part, names in (("flow", plants), ("distance", sites)):
        values = draw(st.sampled_from([np.asarray, np.triu]))(given[part]) * draw(SCALES)
        given[part] = pd.DataFrame(values, names, names)
    if "fixed" in given:
        given["fixed"] = {plants[p]: sites[s] for p, s in given["fixed"].items()}
    try:
        problem = Problem(**given)
    except InputError:  # Its rules cannot all hold.
        reject()
    return wrapped(instance_of(problem).with_provenance(initial=run.get("initial")))


def assert_same_problem(again, problem):
    for part in ("plants", "sites", "fixed", "maximize"):
        assert getattr(again, part) == getattr(problem, part), part
    for part in ("flow", "distance", "site_cost"):
        np.testing.assert_array_equal(getattr(again, part), getattr(problem, part), strict=True)
    if problem.coordinates is not None:  # They serve only to draw, and are read as floats.
        np.testing.assert_array_equal(again.coordinates, problem.coordinates)
    np.testing.assert_equal(instance_of(again).permitted, instance_of(problem).permitted)
    np.testing.assert_equal(instance_of(again).bins, instance_of(problem).bins)
    np.testing.assert_equal(
        instance_of(again).provenance.initial, instance_of(problem).provenance.initial
    )


@pytest.mark.slow
@pytest.mark.filterwarnings("error", "ignore:.*(are 0 apart|by the diagonal)")
@settings(max_examples=200)
@given(named_problems())
def test_any_exported_problem_loads_as_itself(tmp_path, problem):
    path = tmp_path / "a.xlsx"
    problem.export(path)
    assert_same_problem(load(path), problem)

    uploaded = read_from([InputFile(path.name, path.read_bytes())], {}, Ledger(Reading()))
    assert_same_problem(wrapped(uploaded), problem)


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)
    return path


def test_an_edited_export_is_read_as_any_other_workbook(tmp_path):
    def add_totals(book):
        book["Flow"].append(["Total", *problem.flow.sum(axis=0).tolist()])

    def strike_out(book):
        book["Flow"]["C2"].font = openpyxl.styles.Font(strike=True)

    problem = load("workshop")
    path = tmp_path / "a.xlsx"
    for change, warning in ((add_totals, "left out as totals"), (strike_out, "struck")):
        problem.export(path)
        with pytest.warns(UserWarning, match=warning):
            assert_same_problem(load(edited(path, change)), problem)


@pytest.mark.filterwarnings("error", "ignore:.*passed over 'Capacities'")
def test_options_act_on_an_export_as_on_any_other_workbook(tmp_path):
    path = tmp_path / "a.xlsx"
    for name, options in (
        ("workshop", {"fixed": {}, "maximize": True, "metric": "euclidean"}),
        ("workshop", {"columns": {"flow": ["columns", "rows"]}}),
        ("floors", {"capacities": 500}),
        ("floors", {"capacities": "capacity"}),
    ):
        load(name).export(path)
        exported = load(path, **options)
        unsigned = edited(path, lambda book: book.remove(book["Read me"]))
        assert_same_problem(exported, load(unsigned, **options))


@pytest.mark.filterwarnings("error")
def test_tiny_values_are_not_taken_for_totals(write):
    values = np.random.default_rng(1).random((4, 4)) * 1e-10
    path = write("\n".join(",".join(map(repr, row)) for row in values.tolist()), "tiny.csv")
    assert load(flow=[[0]], distance=path).distance.tolist() == values.tolist()


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_layout_with_escaped_names_reads_back(tmp_path, suffix):
    names = ["'=2", "=2", "''-3", "x_x000D_y", "a\x01b"]
    table = pd.DataFrame(np.arange(25).reshape(5, 5), names, names)
    result = solve(Problem(table, table), seed=1)
    path = tmp_path / f"layout{suffix}"
    result.export(path)
    again = solve(result.problem, initial=path, max_iterations=0, method="paper")
    assert (again.cost, again.saving) == (result.cost, 0)


@pytest.mark.parametrize("name", ["", "\udcff", "x" * 40_000], ids=["blank", "surrogate", "long"])
def test_a_name_that_no_workbook_can_hold_is_refused(tmp_path, name):
    names = pd.Index([name, "Paint"], dtype=object)
    with pytest.raises(InputError, match="cannot hold the name"):
        Problem(pd.DataFrame(1, names, names), np.eye(2)).export(tmp_path / "a.xlsx")


def test_no_workbook_or_report_waits_for_the_bound_of_a_large_problem(tmp_path):
    problem = Problem(*np.random.default_rng(1).integers(9, size=(2, 320, 320)))
    result = solve(problem, method="paper", islands=1, population_size=6, max_iterations=0)
    result.export(tmp_path / "a.xlsx")
    result.report(tmp_path / "a.html")
    assert not is_cached(instance_of(problem), best_bound)
    bound = f"{result.bound:,}"
    result.export(tmp_path / "a.xlsx")
    assert bound in pd.read_excel(tmp_path / "a.xlsx", "Summary", engine="openpyxl").iloc[-1, 0]
