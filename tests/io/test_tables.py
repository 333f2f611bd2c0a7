"""Untidy tables give the same problem as clean ones, or an error that names the cause."""

import numpy as np
import pandas as pd
import pytest

from qapviz import InputError, load
from qapviz.io import files
from qapviz.io.tables.read import workbook as workbooks

pytestmark = pytest.mark.filterwarnings("error")  # An unexpected warning fails the test.

NAMES = ("Café", "NA", "Saws", "Paint")
FLOW = [[0, 1200, 0, 2.5], [3, 0, 40, 0], [0, 5, 0, 6], [7, 0, 0, 0]]
CLEAN = ",Café,NA,Saws,Paint\nCafé,0,1200,0,2.5\nNA,3,0,40,0\nSaws,0,5,0,6\nPaint,7,0,0,0\n"
BARE = "0,1200,0,2.5\n3,0,40,0\n0,5,0,6\n7,0,0,0\n"
LIST = (
    "from,to,amount\nCafé,NA,1200\nCafé,Paint,2.5\nNA,Café,3\nNA,Saws,40\n"
    "Saws,NA,5\nSaws,Paint,6\nPaint,Café,7\n"
)
SEMICOLONS = CLEAN.replace(",", ";").replace("2.5", "2,5")
TOTALS = (
    ",Café,NA,Saws,Paint,Total\nCafé,0,1200,0,2.5,1202.5\nNA,3,0,40,0,43\nSaws,0,5,0,6,11\n"
    "Paint,7,0,0,0,7\nTotal,10,1205,40,8.5,1263.5\n"
)
TURNED = "Café,0,3,0,7\nNA,1200,0,5,0\nSaws,0,40,0,0\nPaint,2.5,0,6,0\n"
DISTANCE = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]
ONE = [[0]]


def numbered(text):
    for number, name in enumerate(NAMES, 101):
        text = text.replace(name, str(number))
    return text


def flows(source, **options):
    problem = load(flow=source, grid="2x2", **options)
    return problem.flow.tolist(), problem.plants


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", "   "),
        CLEAN[1:],
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS,
        SEMICOLONS.replace("1200", "1.200"),
        SEMICOLONS.replace("1200", "1\N{NO-BREAK SPACE}200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.replace("1200", "1'200"),
        CLEAN.replace("2.5", '"2,5"'),
        CLEAN.replace("1200", "1.2e3"),
        CLEAN.replace("40", "\uff14\uff10"),
        "Flows in 2026\nPallets a week\n\n" + CLEAN + "\nSource: the ledger\n",
        "Flows,,,,\n,,To,,\nFrom" + CLEAN,
        "\n,,,,\n" + CLEAN.replace("\nSaws", "\n,,,,\n\nSaws") + ",,,,\n",
        CLEAN.replace(",", ",,"),
        "".join(f",{line},\n" for line in CLEAN.splitlines()),
        CLEAN.replace(",0", ","),
        CLEAN.replace(",0", ",-"),
        CLEAN.replace("é,0", "é,\N{EM DASH}").replace("3,0", "3,x"),
        CLEAN.replace(",", " , ").replace(" Saws ", " SAWS "),
        "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
        ",Paint,NA,Café,Saws\nCafé,2.5,1200,0,0\nNA,0,0,3,40\nSaws,6,5,0,0\nPaint,0,0,7,0\n",
        "Café,NA,Saws,Paint\n" + BARE,
        CLEAN.split("\n", 1)[1],
        LIST,
        LIST.split("\n", 1)[1],
        "Weekly flows\n" + LIST.replace("from,to,amount", "Von,Nach,Menge"),
        LIST.replace("from,to,amount", "Lähtö,Kohde,Määrä"),
        LIST.replace("from,to,amount", "起点,终点,数量"),
        LIST.replace("\nSaws,NA", "\n\nNight shift,,\nSaws,NA"),
        LIST.replace("\nCafé,NA", "\n,,[pallets a day]\nCafé,NA"),
        LIST.replace("\n", "\n\n"),
        "| from | to | amount |\n|---|---|---|\n"
        + "".join(f"| {line.replace(',', ' | ')} |\n" for line in LIST.splitlines()[1:]),
        CLEAN + "\nUnit:,pallets\n",
        ",,Café,NA,Saws,Paint\n,,1,2,3,4\n"
        + "".join(
            line.replace(",", f",{k},", 1) + "\n"
            for k, line in enumerate(CLEAN.splitlines()[1:], 1)
        ),
        "Plants,,Totals\n" + LIST.replace("from,to,amount", "Wer,Wohin,Wieviel"),
        CLEAN.replace("Paint\nCafé", "Paint\n,-,-,-,-\nCafé"),
        CLEAN.replace(",40,0", ",40,0,,,Counted in March"),
        CLEAN.replace("Paint\n", "Paint,Notes\n").replace("2.5", "2.5,estimate"),
        ",To Café,To NA,To Saws,To Paint\n"
        + "".join(f"From {line}\n" for line in CLEAN.splitlines()[1:]),
        "Code,Name,C,N,S,P\nC,Café,0,1200,0,2.5\nN,NA,3,0,40,0\nS,Saws,0,5,0,6\nP,Paint,7,0,0,0\n",
        "No,Name,1,2,3,4\n"
        + "".join(f"{k},{line}\n" for k, line in enumerate(CLEAN.splitlines()[1:], 1)),
        "".join(",".join([*line.split(",")[::-1], "note"]) + "\n" for line in LIST.splitlines()),
    ],
)
def test_a_variation_gives_the_clean_flows(write, content):
    assert flows(write(content, "flow.csv")) == (FLOW, NAMES)


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        (CLEAN.encode("cp1252"), "read as cp1252. If 'Café' looks wrong"),
        (TOTALS, "'Total' was left out"),
        (TOTALS.rsplit("Total", 1)[0], "'Total' was left out"),
        (CLEAN + "Sum,10,1205,40,8.5\n", "'Sum' was left out"),
        (TOTALS.replace("Total", "Yhteensä"), "totals at the table's end"),
        (LIST + "Total,,1263.5\n", "row of totals"),
        (LIST.replace("Saws,NA,5", "Saws,NA,2\nSaws,NA,3"), "amounts were added"),
        ("Year,2026\n" + CLEAN, "passed over as a title"),
        (LIST.replace(",Saws", ", saws"), "'Saws' and 'saws' differ only in case"),
        (
            LIST.replace("\nCafé,Paint", "\n,Paint")
            .replace("\nNA,Saws", "\n,Saws")
            .replace("\nSaws,Paint", "\n,Paint"),
            "blank names were taken from the rows above",
        ),
        (LIST + "Saws,Café,\n", r"C9\): a blank amount counts as 0"),
        (CLEAN + "\nShifts,2\n", r"passed over A7:B7 \('Shifts 2'\)"),
        (CLEAN.replace(",Café,NA,Saws,Paint", "Plant,1,2,3,4"), "'1' was taken as 'Café'"),
        (CLEAN.replace(",Café,NA,Saws,Paint", ",Caf,NA,Sw,Pnt"), "'Caf' was taken as 'Café'"),
        (CLEAN + "Area (m2),10,20,30,40\n", "'Area .m2.' was left out"),
        (
            "To \\ From,Café,NA,Saws,Paint\n" + TURNED,
            "from its columns to its rows",
        ),
        (
            "From →  To ↓,Café,NA,Saws,Paint\n" + TURNED,
            "from its columns to its rows",
        ),
        ("To/From" + CLEAN, "The rows were taken, which changes no cost"),
    ],
)
def test_what_is_assumed_is_announced(write, content, notice):
    with pytest.warns(UserWarning, match=notice):
        assert flows(write(content, "flow.csv")) == (FLOW, NAMES)


def test_other_code_pages_are_detected_or_can_be_named(write):
    russian = "from,to,amount\nСклад,Сборочный цех,1\nПокраска,Приёмка товара,2\n"  # noqa: RUF001
    with pytest.warns(UserWarning, match="cp1251"):
        assert flows(write(russian.encode("cp1251"), "flow.csv"))[1][0] == "Склад"
    polish = CLEAN.replace("Café", "Łódź").encode("cp1250")
    assert flows(write(polish, "flow.csv"), encoding="cp1250")[1][0] == "Łódź"


@pytest.mark.parametrize("content", [CLEAN, "id" + CLEAN.replace(",0", ","), LIST])
def test_labels_may_be_numbers(write, content):
    assert flows(write(numbered(content), "flow.csv")) == (FLOW, ("101", "102", "103", "104"))


@pytest.mark.parametrize(
    "content",
    [BARE, BARE.replace(",", " "), "Flows\n" + BARE + ",,,\n", ",1200,,2.5\n3,,40,\n,5,,6\n7,,,\n"],
)
def test_a_matrix_needs_no_labels(write, content):
    assert flows(write(content, "flow.csv")) == (FLOW, ("1", "2", "3", "4"))


def test_a_bare_triangle_keeps_its_empty_row_and_column(write):
    with pytest.warns(UserWarning, match="were kept"):
        assert flows(write(",1,2\n,,3\n,,\n", "flow.csv"))[0] == [[0, 1, 2], [0, 0, 3], [0, 0, 0]]


def test_an_ambiguous_number_is_settled_by_the_option(write):
    path = write(SEMICOLONS.replace("2,5", "2").replace("1200", "1.200"), "flow.csv")
    with pytest.raises(InputError, match=r"cell C2\): '1.200' could mean .* option decimal"):
        flows(path)
    assert [flows(path, decimal=mark)[0][0][1] for mark in ".,"] == [1.2, 1200]


def test_ambiguous_labels_are_settled_by_the_option(write):
    path = write(",1,2\n1,,7\n2,7,\n", "flow.csv")
    with pytest.raises(InputError, match=r"could be numeric labels or values.*option labels"):
        flows(path)
    assert flows(path, labels=True)[0] == [[0, 7], [7, 0]]
    assert flows(path, labels=False)[0] == [[0, 1, 2], [1, 0, 7], [2, 7, 0]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("\n,,\n", "is empty"),
        (CLEAN.replace("40", "NaN"), r"row 3, column 4 \(cell D3\): 'NaN' is a missing value"),
        (CLEAN.replace("40", "inf"), r"D3\): 'inf' is infinite"),
        (CLEAN.replace("40", "1e999"), r"D3\): '1e999' is infinite"),
        (CLEAN.replace("40", "#DIV/0!"), r"D3\).* error value"),
        (CLEAN.replace("40", "forty"), r"D3\): 'forty' is not a number"),
        (CLEAN.replace("40", '"4,5"'), r"D3\): '4,5' does not match the table's decimal mark"),
        (BARE.replace("1200", "nan"), r"B1\): 'nan' is a missing value"),
        (CLEAN.replace("40,0", "40"), "row 3: the rows differ in length. This row has 4 cells"),
        (CLEAN.replace("40,0", "40,0,9"), "row 3: the rows differ in length. This row has 6 cells"),
        (CLEAN[:-5], "row 5: .* cut short"),
        (CLEAN.rsplit("Paint", 1)[0], r"E1\): the column 'Paint' has no row. Add what is missing"),
        (BARE[:-8], "must be square, but it is 3 x 4"),
        (LIST[:-3], "row 8: .* cut short"),
        (CLEAN.replace("Saws", "na"), r"A4\): the label 'na' is a duplicate of row 3"),
        (
            CLEAN.replace("\nSaws", "\nSwas"),
            r"A4\): there is no column 'Swas'. Did you mean 'Saws'",
        ),
        (CLEAN.replace("\nSaws", "\n"), r"A4\): a name is missing"),
        (CLEAN.replace("40", '"40'), "row 3: a quotation mark"),
        ("from,to,trips,weight\na,b,1,2\n", "ambiguous: the amounts could be under 'trips' and"),
        ("b,c,d,From/To\n1,2,3,a\n0,3,1,b\n4,0,2,c\n", "'a' is not a number"),
        ("to,n,m\na,1,5\nb,2,6\na,3,7\nc,4,8\n", "does not look like a list"),
        ("1,2\n,3\n", "unclear where the matrix begins"),
        ("0," * 5_000, "limit is 2,000 sites"),
        ("from,to,n\n" + "".join(f"a{i},b,1\n" for i in range(2_001)), "limit of 2,000"),
        (b"\xd0\xcf\x11\xe0", "is damaged, is encrypted"),
        (LIST.encode() + b"\xff", "cannot be read as utf-8"),
        (b"PK\x03\x04 and no more", "is damaged"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_bad_table_is_refused_with_its_place_and_cause(write, content, message):
    with pytest.raises(InputError, match=f"flow.csv.*{message}"):
        flows(write(content, "flow.csv"))


@pytest.mark.parametrize(
    "content",
    [
        ",a,b,c\na,0,3,5\nb,,0,4\nc,,,0\n",
        ",a,b,c\na,-,,\nb,3,-,\nc,5,4,-\n",
        ",a,b,c\na,0\nb,3,0\nc,5,4,0\n",
        ",a,b,c\na,0,3,5\nb,0,0,4\nc,0,0,0\n",
        "0\n3 0\n5 4 0\n",
        "from,to,distance\na,b,3\nb,c,4\nc,a,5\n",
        ",a,b\nb,3,\nc,5,4\n",
        ",b,c\na,3,5\nb,,4\n",
        "0 3 5\n0 4\n0\n",
        "3\n0 3 5\n0 4\n0\n",
        "a b c\na 0 3 5\nb 0 4\nc 0\n",
    ],
)
def test_a_triangle_of_distances_is_mirrored_with_a_notice(write, content):
    with pytest.warns(UserWarning, match="mirrored"):
        assert load(flow=ONE, distance=write(content, "d.csv")).distance.tolist() == DISTANCE


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",a,b,c\na,0,3,5\nb,3,0,\nc,5,4,0\n", r"D3\): the distance from 'b' to 'c' is missing"),
        ("from,to,km\na,b,3\nb,c,4\n", "from 'a' to 'c' is missing"),
        ("from,to,km\na,b,3\na,b,4\n", r"C3\): this pair is listed before"),
    ],
)
def test_any_other_missing_distance_is_an_error(write, content, message):
    with pytest.raises(InputError, match=message):
        load(flow=ONE, distance=write(content, "d.csv"))


@pytest.mark.parametrize(("metric", "far"), [("manhattan", 7), ("Euclidean", 5)])
@pytest.mark.parametrize(
    "content", ["name,x,y\na,1,0\nb,4,4\n", "Y;X;Site\n0;1;a\n4;4;b\n", "a,1,0\nb,4,4"]
)
def test_sites_by_coordinates(write, content, metric, far):
    problem = load(flow=ONE, sites=write(content, "s.csv"), metric=metric)
    assert (problem.sites, problem.distance[0, 1]) == (("a", "b"), far)
    assert problem.coordinates.tolist() == [[1, 0], [4, 4]]


def test_latitude_and_longitude_give_great_circles_in_km(write):
    sites = write("site,lon,lat\nPole,0,90\nEquator,20,0\nOpposite,-160,0\n", "s.csv")
    quarter = np.pi / 2 * 6_371.0088
    assert load(flow=ONE, sites=sites).distance[1].tolist() == pytest.approx(
        [quarter, 0, 2 * quarter]
    )
    with pytest.raises(InputError, match="site a: 95 is no latitude"):
        load(flow=ONE, sites=write("site,lat,lon\na,95,0\n", "s.csv"))


def test_an_unnamed_metric_is_announced_and_a_grid_has_its_own():
    with pytest.warns(UserWarning, match="option metric"):
        assert load(flow=ONE, sites=[[0, 0], [3, 4]]).distance[0, 1] == 5
    problem = load(flow=ONE, grid=(2, 3))
    assert (problem.sites[-1], problem.distance[0, -1]) == ("R2C3", 3)
    with pytest.raises(InputError, match="more plants than sites"):
        load(flow=FLOW, grid="1x3")
    with pytest.raises(InputError, match="1 to 2,000 sites"):
        load(flow=ONE, grid="9999x9999")


def test_dataframes_and_workbooks_give_the_same_flows(workbook):
    frame = pd.DataFrame(FLOW, index=NAMES, columns=NAMES)
    listed = frame.stack().rename_axis(["from", "to"]).reset_index(name="amount")
    rows = [["Flows"], [], [None, None, *NAMES, "Total"]]
    rows += [[None, name, *row, "=SUM(C4:F4)"] for name, row in zip(NAMES, FLOW, strict=True)]
    for source in (frame, frame.replace(0, np.nan).iloc[:, ::-1], listed, frame.reset_index()):
        assert flows(source) == (FLOW, NAMES)
    with pytest.warns(UserWarning, match="totals"):
        assert flows(workbook(Sheet1=rows)) == (FLOW, NAMES)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=1+1", "formula with no saved value"),
        ("#REF!", "error value"),
        (pd.Timestamp("2026-05-01"), "not a number"),
    ],
)
def test_a_workbook_cell_without_a_number_is_never_zero(workbook, cell, message):
    with pytest.raises(InputError, match=rf"sheet 'Flow', row 2, column 3 \(cell C2\).*{message}"):
        flows(workbook(Flow=[[None, "a", "b"], ["a", 0, cell], ["b", 1, 0]]))


def test_a_workbooks_sheets_are_found_by_name(workbook):
    sheets = {"Flows_2026": FLOW, "Options": [["grid", "2x2"], ["maximize", "yes"]]}
    with pytest.warns(UserWarning, match="passed over 'Fixd'"):
        assert load(workbook(**sheets, Fixd=[[1, 1]])).maximize
    with pytest.raises(InputError, match="flow='Sheet1!A1:D4', grid='2x2'"):
        load(workbook(Sheet1=FLOW))
    with pytest.raises(InputError, match="flow='Flows 2026!A1:D4'\n  flow='Flow!A1:D4'"):
        load(workbook(**sheets, Flow=FLOW))


@pytest.mark.parametrize(("delimiter", "mark"), [(",", "."), (";", ","), ("\t", ".")])
@pytest.mark.parametrize("scale", [1, 0.25, np.pi])
def test_long_rows_read_in_bulk_are_read_right(tmp_path, delimiter, mark, scale):
    values = np.random.default_rng(1).integers(-2, 3, (64, 64)) * scale
    names = [f"P {index}" for index in range(64)]
    frame = pd.DataFrame(values, names, names).replace(0, np.nan)
    frame.iloc[:, ::-1].to_csv(tmp_path / "f.csv", sep=delimiter, decimal=mark)
    assert load(flow=tmp_path / "f.csv", grid="8x8").flow.tolist() == values.tolist()


@pytest.mark.parametrize(("cell", "message"), [("1-2", "not a number"), ("1e999", "infinite")])
def test_a_fault_in_a_long_row_is_still_placed(write, cell, message):
    rows = [["10"] * 40 for _ in range(40)]
    rows[7][35] = cell
    with pytest.raises(InputError, match=rf"cell AJ8\): .* {message}"):
        load(flow=write("\n".join(map(",".join, rows)), "f.csv"), grid="8x8")


def test_integers_beyond_a_floats_digits_stay_exact(write):
    assert flows(write(f"0,{2**60 + 1}\n1,0\n", "f.csv"))[0] == [[0, 2**60 + 1], [1, 0]]


def test_oversized_files_are_refused_before_they_are_read(write, workbook, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED", 1_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        load(workbook(Flow=FLOW))
    with write(b"", "huge.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 200 MB"):
        flows(file.name)
