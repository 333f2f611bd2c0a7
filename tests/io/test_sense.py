"""What is doubtful, only partly understood or left out is named, and the advice is true."""

import warnings
import zipfile

import pytest

from qapviz import InputError, load
from qapviz.api.problem import instance_of
from qapviz.io.questions import Question
from tests.io.test_workbooks import DISTANCE, FLOW, PLANTS, SITES, D, F, assert_right, edited

pytestmark = pytest.mark.filterwarnings("error")

PIN = [["Plant", "Site"], ["Saw", "Bay 1"]]
ROOMS = [["Room", "x", "y"], *([f"R{k}", k, 0] for k in range(5))]
ONE_WAY = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    "name",
    ["No longer fixed", "Formerly fixed", "Not forbidden", "Allowed - old", "Fixed summary"],
)
def test_a_name_whose_meaning_is_changed_does_not_count(workbook, name):
    with pytest.warns(UserWarning, match=f"{name!r} may mean something other than"):
        problem = load(workbook(Flow=F, Distance=D, **{name: PIN}))
    assert (problem.fixed, problem.allowed) == ({}, None)


def test_a_title_can_revoke_a_sheets_rule_and_a_heading_a_columns(workbook):
    with pytest.warns(UserWarning, match="'No longer fixed' may mean"):
        assert not load(workbook(Flow=F, Distance=D, Fixed=[["No longer fixed"], *PIN])).fixed
    flagged = [[*PIN[0], "Was fixed"], [*PIN[1], "no"]]
    with pytest.warns(UserWarning, match="under 'Was fixed' were left out"):
        assert load(workbook(Flow=F, Distance=D, Fixed=flagged), fixed="Fixed").fixed == {0: 0}


@pytest.mark.parametrize("name", ["Fixed machines", "Fixed - do not move", "Pinned 2027"])
def test_a_name_with_harmless_words_counts(workbook, name):
    assert load(workbook(Flow=F, Distance=D, **{name: PIN})).fixed == {0: 0}


def test_old_sizes_and_notes_that_may_be_rules_are_left_out_with_a_warning(workbook):
    old = [["Plant", "Size"], *zip(PLANTS, (1, 2, 1), strict=True)]
    seats = [["Site", "Seats"], *zip(SITES, (2, 2, 2), strict=True)]
    path = workbook(Flow=F, Distance=D, Old_sizes=old, Capacities=seats, Not_fixed_notes=PIN)
    with pytest.warns(UserWarning, match="'Old sizes'.* The same goes for 'Not fixed notes'"):
        assert load(path).sizes is None


def test_a_rule_whose_name_has_unknown_words_is_a_question(workbook):
    path = workbook(Flow=F, Distance=D, Fixed_if_funded=PIN)
    with pytest.raises(Question, match="'if' and 'funded' is not understood") as asked:
        load(path)
    assert [load(path, **answer).fixed for answer in asked.value.answers] == [{0: 0}, {}]


def test_distances_with_a_doubtful_name_never_replace_coordinates_unasked(workbook):
    sites = [["Site", "x", "y"], *zip(SITES, (0, 1, 9), (0, 0, 0), strict=True)]
    with pytest.warns(UserWarning, match="'Max distance' may mean"):
        problem = load(workbook(Flow=F, Sites=sites, Max_distance=D), metric="manhattan")
    assert problem.distance[0].tolist() == [0, 1, 9]
    with pytest.raises(Question, match="'safety' is not understood"):
        load(workbook(Flow=F, Sites=sites, Safety_distance=D))
    with pytest.warns(UserWarning, match=r"'safety' is not understood. It was read as the dist"):
        assert_right(load(workbook(Flow=F, Safety_distance=D)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("From,To,Trips\nDoor,Door,4\n", "only one plant, 'Door'"),
        ("From,To,Trips\na,b,0\nb,c,0\n", "no flow at all"),
        (",a,b,c\na,0,-4,-2\nb,-4,0,-1\nc,3,-1,0\n", "5 are negative.* maximize"),
        (",a,b,c\na,,4,2\nb,,,1\nc,,,\n", "triangle of flows, but the distances differ"),
        ("0,1,2\n3,0,4\n5,6,0\n", "same numbers.* one side of the diagonal"),
        ("From,To,Max trips\na,b,1\nb,a,5\n", "'Max trips' was read as the flows"),
    ],
)
def test_flows_that_make_little_sense_get_a_warning_with_the_cause(write, text, cause):
    distance = write("\n".join(",".join(map(str, row)) for row in ONE_WAY), "d.csv")
    with pytest.warns(UserWarning, match=cause):
        load(flow=write(text, "f.csv"), distance=distance)


def test_a_negative_distance_gets_a_warning(write):
    with pytest.warns(UserWarning, match="negative distances, such as from 'a' to 'b'"):
        load(flow=[[0]], distance=write(",a,b\na,0,-1\nb,-1,0\n", "d.csv"))


def test_an_option_settles_what_would_make_little_sense(write):
    negative = write(",a,b\na,0,-4\nb,-1,0\n", "f.csv")
    assert not load(flow=negative, grid="1x2", maximize=False).maximize
    triangle = write(",a,b,c\na,,4,2\nb,,,1\nc,,,\n", "f.csv")
    picked = load(flow=triangle, distance=ONE_WAY, columns={"flow": ["rows", "columns"]})
    assert picked.flow.sum() == 7


def test_a_column_of_the_problems_names_is_not_left_out_unasked(write):
    path = write("From,Then,To,Trips\nSaw,Drill,Pack,3\nDrill,Pack,Saw,2\n", "f.csv")
    with pytest.raises(Question, match="under 'Then' stand for") as asked:
        load(flow=path, grid="2x2")
    flows = [load(flow=path, grid="2x2", **answer).flow.sum() for answer in asked.value.answers]
    assert flows == [5, 10]


def test_most_rows_are_not_left_out_unasked(write):
    lone = "".join(f"Stand {letter},,\n" for letter in "ABCDEF")
    with pytest.raises(Question, match="2 rows of A1:C9 would be read, and 6 left out"):
        load(flow=write(f"From,To,Trips\na,b,1\n{lone}b,c,2\n", "f.csv"), grid="2x2")


def test_warnings_of_one_kind_are_merged(workbook):
    scraps = {f"Scrap_{k}": [["p", "q"], [k, 1], [], [], ["Shifts", 2]] for k in range(60)}
    with warnings.catch_warnings(record=True, action="always") as heard:
        assert_right(load(workbook(Flow=F, Distance=D, Fixed_old=PIN, **scraps)))
    changed, unknown = (str(each.message) for each in heard)
    assert "'Fixed old'" in changed
    assert "The same goes for" in unknown
    assert len(unknown) < 600


@pytest.mark.parametrize(
    ("name", "content", "advice"),
    [
        ("f.mat", b"MATLAB 5.0 MAT-file\0\x9c", "a MATLAB file.* scipy.io.loadmat"),
        ("f.bin", b"PAR1\x15\x04\0\xff", "a Parquet file.* pandas.read_parquet"),
        ("f.yml", b"flow:\n- [0, 1]\n- [1, 0]\n", "a YAML file.* JSON"),
        ("f.xls", b"<html><table></table></html>", "an HTML or XML file"),
        ("f.csv.gz", b"\x1f\x8b\x08\0", "compressed file.* Unpack"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_a_way_to_convert_it(write, name, content, advice):
    path = write(content, name)
    for keywords in ({"source": path}, {"flow": path, "grid": "2x2"}):
        with pytest.raises(InputError, match=advice):
            load(**keywords)


def test_a_binary_workbook_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "f.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    with pytest.raises(InputError, match=r"\(xlsb\).* save it as .xlsx"):
        load(tmp_path / "f.xlsb")


@pytest.mark.parametrize(
    ("text", "is_cut"),
    [("0,1,2\n3,0,4\n5,6", True), ("0,1,2\n3,0,4\n5,6\n", False), ("0,1,2\n3,0,4\n", False)],
)
def test_only_a_file_that_ends_within_a_row_is_said_to_be_cut_short(write, text, is_cut):
    with pytest.raises(InputError) as refused:
        load(flow=write(text, "f.csv"), grid="2x2")
    assert ("cut short" in str(refused.value)) == is_cut


@pytest.mark.parametrize(
    "text",
    [
        "# Trips a day\n0 4 1\n% the drill\n0 0 7\n2 0 0\n",
        "0,4,1  # Saw\n0,0,7 // Drill\n2,0,0 #Pack\n",
        "0 4 1 ; Saw\n0 0 7 ; Drill\n2 0 0 ; Pack\n",
        "inf 4 1\n0 inf 7\n2 0 Inf\n",
        "# plants\n3\n# pairs\n1 2 4\n1 3 1\n2 3 7\n3 1 2\n",
        "3 4\n1 2 4\n1 3 1\n2 3 7\n3 1 2\n",
        "3 3 4\n1 2 4\n1 3 1\n2 3 7\n3 1 2\n",
        "3 9\n0 4 1\n0 0 7\n2 0 0\n",
        "To,a,b,c\nFrom,,,\na,0,4,1\nb,0,0,7\nc,2,0,0\n",
        "From,a,b,c\nTo,,,\na,0,0,2\nb,4,0,0\nc,1,7,0\n",
        "target,a,b,c\nDepartment,,,\na,0,4,1\nb,0,0,7\nc,2,0,0\n",
    ],
)
def test_comments_counts_and_corners_are_not_data(write, text):
    warnings.filterwarnings("ignore", ".*(line of counts|three columns|columns to its rows)")
    assert load(flow=write(text, "f.txt"), grid="2x2").flow.tolist() == FLOW


def test_a_name_with_a_number_sign_is_no_comment(write):
    text = "From,To,Trips\n#1,Line 2 #b,4\nLine 2 #b,#1,3\n"
    assert load(flow=write(text, "f.csv"), grid="2x2").plants == ("#1", "Line 2 #b")


def test_two_matrices_may_follow_comments(write):
    rows = "\n".join(" ".join(map(str, row)) for row in FLOW + DISTANCE)
    problem = load(write(f"# A shop\n3 # plants\n{rows}\n", "shop.txt"))
    assert (problem.flow.tolist(), problem.distance.tolist()) == (FLOW, DISTANCE)


@pytest.mark.parametrize("cell", ['t="str"><f>3+4</f>', 't="b"><f>3+4</f>', 't="s"><f>3+4</f><v/>'])
def test_a_formula_without_a_value_is_refused_whatever_its_type(workbook, cell):
    path = workbook(Flow=F, Distance=D)
    edited(path, "xl/worksheets/sheet1.xml", b't="n"><v>7</v>', cell.encode())
    with pytest.raises(InputError, match=r"D3\): '=3\+4' is a formula with no saved value"):
        load(path)


def room(workbook, size, sizes, capacity, capacities):
    return workbook(
        Flow=F,
        Distance=D,
        Sizes=[["Plant", size], *zip(PLANTS, sizes, strict=True)],
        Capacities=[["Site", capacity], *zip(SITES, capacities, strict=True)],
    )


@pytest.mark.parametrize(
    ("size", "sizes", "capacity", "capacities"),
    [
        ("Size", ["1 m", "2 m", "1 m"], "Capacity", ["4 m", "200 cm", "1 m"]),
        ("Size (m)", [1, 2, 1], "Capacity (cm)", [400, 200, 100]),
        ("Area", ["1 m²", "2 m2", "1 sq m"], "Area", ["4 sqm", "2 m^2", "10000 cm²"]),
        ("Area (sq ft)", [9, 18, 9], "Area", ["4 yd²", "2 square yards", "1 yd2"]),
        ("Size", ["1 person", "2 people", "1 guest"], "Capacity", ["4 seats", "2 seats", "1 seat"]),
        ("Volume (litres)", [250, 500, 100], "Capacity (m3)", [1, 0.5, 0.1]),
        ("Size", [1, 2, 1], "Capacity", ["4 seats", "2 seats", "1 seat"]),
    ],
)
def test_sizes_and_capacities_share_one_unit(workbook, size, sizes, capacity, capacities):
    problem = load(room(workbook, size, sizes, capacity, capacities))
    assert (problem.sizes / problem.capacities).tolist() == [0.25, 1, 1]


def test_sizes_whose_unit_cannot_be_known_or_converted_are_refused(workbook):
    with pytest.raises(InputError, match="in 'cm' and 'm', but the sizes have no unit"):
        load(room(workbook, "Size", [1, 2, 1], "Capacity", ["4 m", "200 cm", "1 m"]))
    with pytest.raises(InputError, match="One cannot be converted to the other"):
        load(room(workbook, "Size", ["1 kg"] * 3, "Capacity", ["4 m"] * 3))


def today_of(problem):
    instance = instance_of(problem)
    return instance.named_layout(instance.provenance.initial)


@pytest.mark.parametrize("heading", ["Current department", "Occupant", "Used by"])
def test_rooms_may_name_their_occupants(workbook, heading):
    occupants = [heading, "Pack", None, "Saw", "vacant", "Drill"]
    rooms = [[*row, name] for row, name in zip(ROOMS, occupants, strict=True)]
    problem = load(workbook(Flow=F, Rooms=rooms), metric="manhattan")
    assert today_of(problem) == {"Pack": "R0", "Saw": "R2", "Drill": "R4"}


def test_rooms_with_plants_under_another_heading_are_a_question(workbook):
    owners = ["Owner", "Pack", None, "Saw", None, "Drill"]
    path = workbook(Flow=F, Rooms=[[*row, name] for row, name in zip(ROOMS, owners, strict=True)])
    with pytest.raises(Question, match="under 'Owner' stand for") as asked:
        load(path, metric="manhattan")
    left_out, as_layout = (load(path, metric="manhattan", **each) for each in asked.value.answers)
    assert instance_of(left_out).provenance.initial is None
    assert today_of(as_layout)["Saw"] == "R2"


def test_todays_layout_may_have_a_plant_more_or_a_plant_less(workbook):
    def today(*rows):
        path = workbook(Flow=F, Rooms=ROOMS, Today=[["Plant", "Room"], *rows])
        return today_of(load(path, metric="manhattan"))

    placed = [("Saw", "R4"), ("Drill", "R3")]
    with pytest.warns(UserWarning, match="also has 'Boiler', with no flows"):
        assert today(*placed, ("Pack", "R0"), ("Boiler", "R1"))["Boiler"] == "R1"
    for unplaced in ([], [("Pack", None)]):
        with pytest.warns(UserWarning, match=r"no site to 'Pack'.* has room: 'R2'"):
            assert today(*placed, *unplaced) == {"Saw": "R4", "Drill": "R3", "Pack": "R2"}
    with pytest.warns(UserWarning, match="also has 'Lab'|no site to 'Lab'"):
        assert "Lab" in today(*placed, ("Pack", "R0"), ("Lab", "new"))
    with pytest.raises(InputError, match=r"no plant 'Pakc'. Did you mean 'Pack'"):
        today(*placed, ("Pakc", "R0"))
