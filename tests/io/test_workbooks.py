"""Files with several tables: finding their roles, picking them, and the features of each format."""

import datetime
import json
import warnings
import zipfile
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
import xlsxwriter
import xlwt

from qapviz import InputError, load
from tests.io.planner_files import Cells, save

pytestmark = pytest.mark.filterwarnings("error")

FLOW = [[0, 4, 1], [0, 0, 7], [2, 0, 0]]
DISTANCE = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
PLANTS = ("Saw", "Drill", "Pack")
SITES = ("Bay 1", "Bay 2", "Bay 3")


def labelled(names, values):
    return [[None, *names], *([name, *row] for name, row in zip(names, values, strict=True))]


# The two matrices as rows of cells.
F = labelled(PLANTS, FLOW)
D = labelled(SITES, DISTANCE)


def assert_right(problem):
    assert (problem.plants, problem.flow.tolist()) == (PLANTS, FLOW)
    assert (problem.sites, problem.distance.tolist()) == (SITES, DISTANCE)


def beside(left, right, gap=1):
    return [
        [*one, *[None] * (4 + gap - len(one)), *other]
        for one, other in zip(left, right, strict=True)
    ]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Current_flows": F, "Distances_between_sites": D},
        {"Trips": F, "Walking_times": D},
        {"Materialfluss": F, "Entfernungen": D},
        {"Sheet1": [["Distance"], *D], "Sheet2": [["Pallets per week"], [], *F]},
        {"Flow_and_distance": [["Plant study"], [], ["Distances"], *D, [], ["Flows"], *F]},
        {"Data": [["Flow"], *F, ["Distance"], *D]},
        {"Data": beside([["Flow"], *F], [["Distance"], *D])},
        {"Data": beside([["Flow"], *F], [["Distance"], *D], gap=0)},
        {"Data": [["From-to matrix", *PLANTS], *F[1:], ["Distance matrix", *SITES], *D[1:]]},
        {"Flow": [*F, [], ["Distance"], *D], "Fixed": [["None so far"]]},
    ],
)
def test_roles_are_told_by_sheet_names_titles_and_corners(workbook, sheets):
    assert_right(load(workbook(**sheets)))


@pytest.mark.parametrize(
    ("extra", "notice"),
    [
        ({"Flow_x_Distance": F}, "passed over 'Flow x Distance', A1:D4"),
        ({"Cost_per_trip": F}, "passed over 'Cost per trip'"),
        ({"Trips_2019": F}, "'Trips 2019'.* looks like flow"),
        ({"Restrictions": [["Plant", "Site"], ["Saw", "Bay 1"]]}, "passed over 'Restrictions'"),
        (
            {"Layout": [["Saw", "Drill", "Pack"], ["Aisle", "Aisle", "Door"]]},
            "'Layout', A1:C2 was passed over",
        ),
        ({"Fixed_costs": [["Item", "Amount"], ["Rent", 9]]}, "names no site"),
        ({"Closed": [["Site"], ["Bay 2"]]}, "passed over 'Closed', A1:A2"),
        ({"Sites": [["Site", "Owner"], ["Bay 1", "us"]]}, "passed over 'Sites'"),
    ],
)
def test_a_table_that_is_left_out_is_named(workbook, extra, notice):
    with pytest.warns(UserWarning, match=notice):
        assert_right(load(workbook(Flow=F, Distance=D, **extra)))


def test_untitled_tables_are_a_question_that_ranges_answer(workbook, monkeypatch):
    path = workbook(Sheet_1=[*F, [], *D])
    with pytest.raises(InputError) as error:
        load(path)
    assert "Sheet 1!A6:D9: 4 x 4, beginning with 'Bay 1', 'Bay 2' and 'Bay 3'" in str(error.value)
    assert "flow='Sheet 1!A1:D4', distance='Sheet 1!A6:D9'" in str(error.value)
    assert_right(load(path, flow="Sheet 1!A1:D4", distance="'sheet 1'!$A$6:$Z$99"))
    assert_right(load(flow=f"{path}!A1:D4", distance=f"{path}!Sheet 1!A6:D9"))
    with pytest.warns(UserWarning, match="taken as distance, being the only table left"):
        assert_right(load(path, flow="A1:D4"))
    with pytest.warns(UserWarning, match="A1:C3 is only a part of A1:D4"):
        assert load(path, flow="A1:C3", distance="A6:D9").plants == PLANTS[:2]
    with pytest.raises(InputError, match=r"no sheet or range 'Shet 1'. Did you mean 'Sheet 1'"):
        load(path, flow="Shet 1")


def test_a_file_wins_over_a_sheet_of_its_name(workbook, write, monkeypatch, tmp_path):
    path = workbook(a=F, b=D)
    assert_right(load(path, flow="a", distance="b"))
    monkeypatch.chdir(tmp_path)
    write("p,q,9\n", "a")
    with pytest.warns(UserWarning, match="passed over 'a'"):
        assert load(path, flow="a", distance="b").plants == ("p", "q")


def test_allowed_and_not_allowed_hold_together_and_may_use_codes(workbook):
    coded = [["Code", "Name", "S", "D", "P"], *([row[0][0], *row] for row in F[1:])]
    rules = {"Allowed": [["Saw", "Bay 1"], ["S", "Bay 2"]], "Not_allowed": [["P", "Bay 1"]]}
    problem = load(workbook(Flow=coded, Distance=D, **rules))
    assert_right(problem)
    assert np.argwhere(~problem.allowed).tolist() == [[0, 2], [2, 0]]


def test_what_is_hidden_is_named(workbook):
    path = workbook(Flow=F, Distance=D, Flow_old=D)
    book = openpyxl.load_workbook(path)
    book["Flow"].row_dimensions[3].hidden = True
    book["Distance"].column_dimensions["C"].hidden = True
    book["Flow old"].sheet_state = "hidden"
    book.save(path)
    with pytest.warns(UserWarning, match="hidden|Flow old") as caught:
        assert_right(load(path))
    for part in ("hidden rows (3)", "hidden columns (C)", "passed over 'Flow old'"):
        assert part in " ".join(str(warning.message) for warning in caught)


def edited(path, member, old, new):
    """Replace the first occurrence of some bytes in one member of a zipped workbook."""
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data.replace(old, new, 1) if name == member else data)
    return path


def test_an_ods_file_tells_its_errors_and_hidden_rows(tmp_path):
    def book(old, new):
        path = save(tmp_path / "plan.ods", {"Flow": Cells(F), "Distance": Cells(D)})
        return edited(path, "content.xml", old, new)

    with pytest.warns(UserWarning, match=r"hidden rows \(1\)"):
        assert_right(
            load(book(b"<table:table-row>", b'<table:table-row table:visibility="filter">'))
        )
    seven = b'office:value-type="float" office:value="7"><text:p>7'
    error = b'office:value-type="string" office:string-value="" xmlns:c="c" c:value-type="error">'
    with pytest.raises(InputError, match=r"D3\): '#REF!' is a spreadsheet's error"):
        load(book(seven, error + b"<text:p>#REF!"))


def test_an_xls_file_tells_its_errors_times_and_hidden_rows(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Any")
    for row in (0, 1):
        sheet.write(row, row, 0)
        sheet.write(row, 1 - row, datetime.time(0, 1, 30), xlwt.easyxf(num_format_str="h:mm:ss"))
    sheet.row(1).hidden = True
    path = tmp_path / "old.xls"
    book.save(path)
    with pytest.warns(UserWarning, match=r"hidden rows \(2\)"):
        assert load(flow=[[0]], distance=path).distance[0, 1] == 90
    book = xlwt.Workbook()
    book.add_sheet("Any").row(0).set_cell_error(0, "#DIV/0!")
    book.save(path)
    with pytest.raises(InputError, match="error value"):
        load(flow=path, grid="1x1")


@pytest.mark.parametrize(("saved", "amount"), [(0, None), (200, 200)])
def test_a_formula_that_no_spreadsheet_calculated_is_never_zero(tmp_path, saved, amount):
    path = tmp_path / "flow.xlsx"
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["a", "b"])
        sheet.write_formula(0, 2, "=40*5", None, saved)
    if amount:
        assert load(flow=path, grid="1x2").flow[0, 1] == amount
    else:
        with pytest.raises(InputError, match=r"C1\): '=40\*5' is a formula with no saved value"):
            load(flow=path, grid="1x2")


def test_a_stray_cell_far_away_takes_no_memory(workbook):
    path = workbook(Flow=F, Distance=D, Scratch=[[1]])
    book = openpyxl.load_workbook(path)
    book["Scratch"]["XFD1048576"] = 1
    book["Flow"]["Z1048576"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    with pytest.warns(UserWarning, match="'Scratch' reaches to row 1,048,576 .* left out"):
        assert_right(load(path))
    with pytest.raises(InputError, match="the limit is 2,000 sites"):
        load(path, flow="Scratch")


@pytest.mark.parametrize("suffix", [".xlsx", ".xls"])
def test_far_cells_on_many_sheets_share_one_limit(tmp_path, suffix):
    path = tmp_path / f"plan{suffix}"
    book = xlwt.Workbook() if suffix == ".xls" else xlsxwriter.Workbook(path)
    add = book.add_sheet if suffix == ".xls" else book.add_worksheet
    for number in range(30):
        add(f"Scratch {number}").write(39_999, 249, 1)
    for title, rows in (("Flow", F), ("Distance", D)):
        sheet = add(title)
        for row, column in np.ndindex(4, 4):
            sheet.write(row, column, rows[row][column])
    if suffix == ".xls":
        book.save(path)
    else:
        book.close()
    with pytest.warns(UserWarning, match="Scratch") as told:
        assert_right(load(path))
    (message,) = (str(each.message) for each in told if "past its limit" in str(each.message))
    assert message.count("sheet 'Scratch") == 9
    assert message.endswith("and 20 more.")
    with pytest.raises(InputError, match="'Scratch 7' reaches to row 40,000 and column IP"):
        load(path, flow="Scratch 7")


@pytest.mark.parametrize(
    ("sheets", "cell"),
    [
        (20, 'office:value-type="float" office:value="1">'),
        (20, 'table:formula="of:=1">'),
        (1, f'office:value-type="string"><text:p>{"x" * 9_000}</text:p>'),
        (1, 'office:value-type="float" office:value="1" table:number-rows-spanned="3000" '
            'table:number-columns-spanned="3000">'),
    ],
    ids=["numbers", "formulas", "long text", "merged"],
)  # fmt: skip
def test_a_small_ods_file_cannot_expand_to_too_many_cells(tmp_path, sheets, cell):
    tables = "".join(
        f'<table:table table:name="S{number}"><table:table-row table:number-rows-repeated="3000">'
        f'<table:table-cell table:number-columns-repeated="3000" {cell}</table:table-cell>'
        "</table:table-row></table:table>"
        for number in range(sheets)
    )
    path = save(tmp_path / "plan.ods", {"Flow": Cells(F), "Distance": Cells(D)})
    end = b"</office:spreadsheet>"
    with pytest.raises(InputError, match=r"sheet 'S\d+' reaches .* past its limit of 12,100,000"):
        load(edited(path, "content.xml", end, tables.encode() + end))


@pytest.mark.parametrize("orient", ["records", "split", "columns", "values", "lines"])
def test_json_as_pandas_writes_it(write, orient):
    rows = [(PLANTS[i], PLANTS[j], FLOW[i][j]) for i, j in np.argwhere(FLOW)]
    frame = pd.DataFrame(rows, columns=["from", "to", "n"])
    if orient == "lines":
        text = frame.to_json(orient="records", lines=True)
    else:
        text = frame.to_json(orient=orient)
    problem = load(flow=write(text, "flow.json"), grid="1x3")
    assert (problem.plants, problem.flow.tolist()) == (PLANTS, FLOW)


def test_an_object_of_objects_says_which_way_it_was_read(write):
    text = pd.DataFrame(FLOW, PLANTS, PLANTS).to_json(orient="index")
    with pytest.warns(UserWarning, match="from its outer keys to its inner keys"):
        assert load(flow=write(text, "flow.json"), grid="1x3").flow.tolist() == FLOW


def test_one_json_or_npz_file_may_hold_both_tables(write, tmp_path):
    np.savez(tmp_path / "both.npz", flow=FLOW, distance=DISTANCE)
    for path in (
        tmp_path / "both.npz",
        write(json.dumps({"flow": FLOW, "dist": DISTANCE}), "a.json"),
    ):
        assert (load(path).flow.tolist(), load(path).distance.tolist()) == (FLOW, DISTANCE)
    scipy.sparse.save_npz(tmp_path / "sparse.npz", scipy.sparse.csr_array(FLOW))
    assert load(flow=tmp_path / "sparse.npz", grid="1x3").flow.tolist() == FLOW


def test_pickles_are_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array(FLOW, object))
    np.savez(tmp_path / "a.npz", flow=np.array(FLOW, object))
    for name in ("a.npy", "a.npz"):
        with pytest.raises(InputError, match="pickled objects"):
            load(flow=tmp_path / name, grid="1x3")


def styled(path, cells):
    """Write the usual workbook, with some distances struck out or given a number format."""
    if path.suffix == ".xls":
        book = xlwt.Workbook()
        add = book.add_sheet
        done = partial(book.save, path)

        def style(struck=False, shown="General"):
            return xlwt.easyxf(f"font: struck_out {struck}", shown)
    else:
        book = xlsxwriter.Workbook(path)
        add = book.add_worksheet
        done = book.close

        def style(struck=False, shown="General"):
            return book.add_format({"font_strikeout": struck, "num_format": shown})

    for title, rows, styles in (("Flow", F, {}), ("Distance", D, cells)):
        sheet = add(title)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value, style(**styles.get((r, c), {})))
    done()
    return path


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.xls"])
def test_struck_out_cells_and_mixed_unit_formats_get_a_warning(tmp_path, name):
    path = tmp_path / name
    metres = {"shown": '0 "m"'}
    converted = {"shown": '0.000,"km"'}
    assert_right(load(styled(path, {(0, 0): {"struck": True}, (1, 2): metres, (1, 3): converted})))
    with pytest.warns(UserWarning, match=r"'Distance', A1:D4 has cells that are struck out \(C2\)"):
        assert_right(load(styled(path, {(1, 2): {"struck": True}})))
    with pytest.warns(UserWarning, match="formatted to show 'm' and 'km'"):
        assert_right(load(styled(path, {(1, 2): metres, (1, 3): {"shown": r"#,##0.0\ \k\m"}})))


def test_an_amount_that_is_merged_over_two_pairs_is_named(workbook):
    path = workbook(Flow=F, Distance=D)
    book = openpyxl.load_workbook(path)
    book["Flow"].merge_cells("C2:D2")
    book.save(path)
    with pytest.warns(UserWarning, match="merged amount was counted for each"):
        assert load(path).flow[0].tolist() == [0, 4, 4]


def test_an_error_tells_what_was_left_out_before_it(workbook):
    distance = [[None, "N", "S", "Sum"], ["N", 0, 3, 5], ["S", 3, 0, 4], ["Sum", 5, 4, 0]]
    with pytest.raises(InputError, match=r"(?s)more plants than sites.*'Sum' was left out"):
        load(workbook(Flow=F, Distance=distance))


def test_a_librarys_warning_is_not_blamed_on_the_workbook(workbook, monkeypatch):
    def outdated(_archive):
        warnings.warn("This call is outdated.", DeprecationWarning, stacklevel=1)

    monkeypatch.setattr("qapviz.io.tables.read.workbook.scan_xlsx", outdated)
    with pytest.raises(DeprecationWarning, match="outdated"):  # Here, warnings are errors.
        load(workbook(Flow=FLOW, Distance=DISTANCE))
