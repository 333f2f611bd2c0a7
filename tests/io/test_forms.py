"""Lists, routes, charts, units, ratings and floors are read as the problem that they describe."""

import warnings

import pytest

from qapviz import InputError, load

pytestmark = pytest.mark.filterwarnings("error")

ONE = [[0]]
ROUTED = {("Saw", "Drill"): 10, ("Drill", "Pack"): 14, ("Saw", "Pack"): 3}
CHART = ",Saw,Drill,Pack\nSaw,-,A,X\nDrill,,-,E/2\nPack,,,-\n"
FLOORS = "Room,Floor,x,y\nG1,{},0,0\nG2,{},10,0\nU1,{},0,0\n"


@pytest.fixture
def flows(write):
    def read(text, **options):
        problem = load(flow=write(text, "flow.csv"), grid="3x3", **options)
        names = problem.plants
        flow = problem.flow
        return {(names[i], names[j]): flow[i, j] for i, j in zip(*flow.nonzero(), strict=True)}

    return read


@pytest.fixture
def distances(write):
    def read(text, role="distance", **options):
        return load(flow=ONE, **{role: write(text, "table.csv")}, **options).distance[0].tolist()

    return read


@pytest.mark.parametrize(
    "headings",
    [
        "From,To,Pallets per day,Distance (m)",
        "Dept from,Dept to,Loads,Walking time",
        "Department A,Department B,Trips,Aisle width",
        "node_start,node_finish,flow,distance_ft",
        "Von,Nach,Menge,Entfernung",
    ],
)
def test_the_amounts_are_known_by_their_heading_and_other_numbers_are_named(flows, headings):
    with pytest.warns(UserWarning, match="were left out") as caught:
        assert flows(f"{headings}\nSaw,Drill,10,7\nDrill,Saw,4,8\n") == {
            ("Saw", "Drill"): 10,
            ("Drill", "Saw"): 4,
        }
    assert repr(headings.split(",")[3]) in str(caught[0].message).split("values under")[1]


@pytest.mark.parametrize(
    "others", ["Loads,Cost per load", "Pallets,Weight (kg)", "Trips,Pallets", "Jan,Feb"]
)
def test_two_possible_amounts_are_a_question_that_its_option_answers(flows, others):
    text = f"From,To,{others}\nSaw,Drill,10,7\n"
    second = others.split(",")[1]
    with pytest.raises(InputError, match="A1:D2 is ambiguous") as error:
        flows(text)
    assert f"columns={{'flow': ['From', 'To', {second!r}]}}" in str(error.value)
    for picked in (["From", "To", second], ["A", "B", "D"]):
        assert flows(text, columns={"flow": picked}) == {("Saw", "Drill"): 7}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": ["From", "To", "a"]}, "by its role"),
        ({"columns": {"flows": ["From"]}}, "columns has 'flows'"),
        (
            {"columns": {"flow": ["From", "To", "c"]}},
            "no column 'c'.* Its columns are 'From', 'To'",
        ),
        ({"columns": {"flow": ["From", "To", "a", "b"]}}, "must be from, to and amount"),
        ({"ratings": {"A": "much"}}, "each letter a number"),
        ({"floor_distance": -1}, "0 or more"),
    ],
)
def test_a_bad_option_is_refused(flows, options, message):
    with pytest.raises(InputError, match=message):
        flows("From,To,a,b\nSaw,Drill,10,7\n", **options)


@pytest.mark.parametrize(
    "option", [{"floor_distance": 5}, {"ratings": {"A": 1}}, {"columns": {"sites": ["x", "y"]}}]
)
def test_an_option_without_effect_is_named(flows, option):
    with pytest.warns(UserWarning, match="had no effect"):
        assert flows("Saw,Drill,10", **option) == {("Saw", "Drill"): 10}


@pytest.mark.parametrize(
    "text",
    [
        "Part,Route,Volume\nHinge,Saw-Drill-Pack,10\nPin,Drill-Pack,4\nRod,Saw-Pack,3\n",
        "Teil,Weg,Stück\na,Saw > Drill > Drill > Pack,10\nb,Drill > Pack,4\nc,Saw > Pack,3\n",
        "Part,Route,Volume\nHinge,Saw;Drill;Pack,10\nPin,Drill;Pack,4\nRod,Saw;Pack,3\n",
        "Sequence,Demand\nSaw Drill Pack,10\nDrill Pack,4\nSaw Pack,3\n",
        "Part,Qty,Op 1,Op 2,Op 3\nHinge,10,Saw,Drill,Pack\nPin,4,Drill,Pack\nRod,3,Saw,-,Pack\n",
        "Part,1,2,3,Qty\nHinge,Saw,Drill,Pack,10\nPin,Drill,Pack,,4\nRod,Saw,Pack,,3\n",
        "Part,Qty,Route,,\nHinge,10,Saw,Drill,Pack\nPin,4,Drill,Pack,\nRod,3,Saw,Pack,\n",
        "Part,Step,Machine,Qty\nHinge,20,Drill,10\nHinge,10,Saw,10\nHinge,30,Pack,10\n"
        "Pin,1,Drill,4\nPin,2,Pack,\nRod,1,Saw,3\nRod,2,Pack,3\n",
        "Pair,Count\nSaw - Drill,10\nDrill - Pack,14\nSaw - Pack,3\n",
    ],
)
def test_routes_add_up_to_flows(flows, text):
    assert flows(text) == ROUTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Part,Route,Qty\na,Desk-X-ray-Ward,1\nb,Ward-Desk,2\n", "'ray' could be a stop"),
        (
            "Part,Route,Qty\na,Saw > Pack,1\nb,Pack > Saw,1\nc,Saw/Pack,2\n",
            "different separator from the other routes",
        ),
        ("Part,Route,Qty\na,Goods in Saw,1\nb,Saw Pack,2\n", "stops of 'Goods in Saw' are unclear"),
        ("Osa,Reitti,Määrä\na,Saw-Drill-Pack,1\nb,Saw-Pack,2\n", r"\['Reitti', 'Määrä'\]"),
        ("Part,Machine,Qty\na,Saw,1\nb,Pack,2\n", "one row for each part"),
        ("Name,Area,Staff\nSaw,1,2\nPack,2,3\nDrill,4,4\nOven,1,1\n", "does not look like a list"),
    ],
)
def test_what_only_resembles_a_list_is_not_read_as_one(flows, text, message):
    with pytest.raises(InputError, match=message):
        flows(text)


def test_letters_may_be_routes_and_pairs(flows):
    assert flows("pair,count\nth,9\nhe,6\n") == {("t", "h"): 9, ("h", "e"): 6}
    assert flows("Product,Routing,Qty\n1,ACB,2\n2,AB,3\n") == {
        ("A", "C"): 2,
        ("C", "B"): 2,
        ("A", "B"): 3,
    }


def test_a_column_of_units_counts_and_one_of_flags_is_named(flows):
    assert flows("From,To,Load,Unit\na,b,1.5,t\nb,a,400,kg\n") == {
        ("a", "b"): 1500,
        ("b", "a"): 400,
    }
    with pytest.raises(InputError, match="for different periods, under 'Per'"):
        flows("From,To,Trips,Per\na,b,3,day\nb,a,4,week\n")
    with pytest.warns(UserWarning, match="values under 'Active' were left out"):
        flows("From,To,Trips,Active\na,b,3,yes\nb,a,4,no\n")


def test_a_log_of_trips_is_counted(flows):
    with pytest.warns(UserWarning, match="each row was counted as 1"):
        assert flows("Date,From,To\n2026-01-05,a,b\n2026-01-06,a,b\n") == {("a", "b"): 2}


@pytest.mark.parametrize("slip", ["Lathes.", "Lathse", "Laths", "Lathe s", "Lathez", "Lathe"])
def test_a_typo_in_a_name_is_pointed_out(flows, slip):
    with pytest.warns(UserWarning, match=f"'Lathes' and '{slip}' were read as two names"):
        flows(f"from,to,n\nLathes,Paint,1\nPaint,{slip},2\n")


def test_names_that_differ_on_purpose_are_not_typos(flows):
    names = ["Ward A", "Ward B", "Bay 1", "Bay 11", "1.12", "11.2", "LineA", "LineB"]
    assert len(flows("from,to,n\n" + "".join(f"{name},Hall,1\n" for name in names))) == 8


@pytest.mark.parametrize(
    "text",
    [
        "From/To,Drill,Pack\nSaw,10,3\nDrill,,14\n",
        ",Drill,Pack,Outflow\nSaw,10,3,13\nDrill,,14,14\n",
        ",Saw,Drill,Pack\nSaw,,10,3\nDrill,,,14\n",
        "From \\ To,Pack,Drill,Ulos\nSaw,3,10,13\nDrill,14,,14\n",
    ],
)
def test_a_chart_needs_no_empty_row_or_column(flows, text):
    with warnings.catch_warnings(action="ignore"):
        assert flows(text) == ROUTED


def test_a_name_on_one_side_only_is_pointed_out_or_refused(flows):
    with pytest.warns(UserWarning, match="only a row for 'In'.* only a column for 'Out'"):
        assert flows(",a,b,Out\nIn,1,0,0\na,0,2,0\nb,3,0,4\n")["b", "Out"] == 4
    with pytest.raises(InputError, match="the column 'Crew' has no row"):
        flows("Dept,Crew,a,b\na,50,0,1\nb,60,3,0\n")
    with pytest.raises(InputError, match="no column 'Store'"):
        flows(",a,Depot,b\na,0,1,2\nStore,3,0,4\nb,5,6,0\n")


def test_the_direction_is_asked_for_where_it_matters(write):
    tables = {"flow": write("To/From,a,b\na,0,1\nb,2,0\n", "f.csv"), "distance": [[0, 3], [4, 0]]}
    with pytest.raises(InputError, match=r"columns=\{'flow': \['columns', 'rows'\]\}"):
        load(**tables)
    for axes, first in ((["rows", "columns"], 1), (["columns", "rows"], 2)):
        assert load(**tables, columns={"flow": axes}).flow[0, 1] == first


@pytest.mark.parametrize("corner", ["0", "3", "-"])
def test_numbers_along_both_edges_may_be_labels(flows, corner):
    text = f"{corner},1,2,3\n1,0,9,0\n2,0,0,8\n3,7,0,0\n"
    with pytest.raises(InputError, match="labels=True"):
        flows(text)
    assert flows(text, labels=True) == {("1", "2"): 9, ("2", "3"): 8, ("3", "1"): 7}


def test_distances_along_a_line_are_not_taken_for_labels(distances):
    with pytest.warns(UserWarning, match="were read as values"):
        assert distances("0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0\n") == [0, 1, 2, 3]


@pytest.mark.parametrize("text", ["3\n5 4\n9 8 7\n", "3 5 9\n4 8\n7\n", "3,,\n5,4,\n9,8,7\n"])
def test_a_bare_triangle_may_lack_its_diagonal(distances, text):
    with pytest.warns(UserWarning, match=r"without its diagonal|mirrored"):
        assert distances(text) == [0, 3, 5, 9]


@pytest.mark.parametrize(
    ("near", "far", "read"),
    [
        ("850 m", "1.2 km", [850, 1200]),
        ("850m", '"1,2 km"', [850, 1200]),
        ("6 ft", "1 yd", [6, 3]),
        ("45 mins", "1 hour 5 mins", [45, 65]),
        ("30 s", "1.5 min", [30, 90]),
        ("0:45", "0:01:30", [45, 90]),
    ],
)
def test_units_are_converted_to_the_smallest(distances, near, far, read):
    assert distances(f",a,b,c\na,0,{near},{far}\nb,{near},-,{far}\nc,{far},{far},0\n")[1:] == read


@pytest.mark.parametrize(
    ("other", "message"),
    [("850", "has no unit"), ("5 min", "cannot be converted"), ("3 leagues", "not a number")],
)
def test_values_that_cannot_be_compared_are_refused(distances, other, message):
    with pytest.raises(InputError, match=rf"B3\): '{other}' .*{message}"):
        distances(f",a,b\na,0,1.2 km\nb,{other},0\n")


@pytest.mark.parametrize(
    "text", [CHART, "Dept 1,Dept 2,Closeness\nSaw,Drill,A\nSaw,Pack,X\nDrill,Pack,E\n"]
)
def test_closeness_letters_have_a_stated_default(flows, text):
    with pytest.warns(UserWarning, match="A = 16, E = 8, I = 4, O = 2, U = 0, X = -16.* ratings"):
        assert flows(text) == {("Saw", "Drill"): 16, ("Saw", "Pack"): -16, ("Drill", "Pack"): 8}
    own = flows(text, ratings={"a": 4, "e": 3, "x": -1})
    assert own == {("Saw", "Drill"): 4, ("Saw", "Pack"): -1, ("Drill", "Pack"): 3}
    with pytest.raises(InputError, match="'X' is not one of the ratings A, E"):
        flows(text, ratings={"A": 4, "E": 3})


def test_a_legend_of_ratings_is_used_and_crosses_alone_are_no_ratings(flows):
    legend = "\nCode,Meaning,Value\nA,must,9\nE,should,5\nU,any,0\nX,never,-2\n"
    assert flows(CHART + legend) == {("Saw", "Drill"): 9, ("Saw", "Pack"): -2, ("Drill", "Pack"): 5}
    with pytest.raises(InputError, match="'x' is not a number"):
        flows(",a,b,c\na,,x,\nb,,,x\nc,,,\n")


@pytest.mark.parametrize(
    ("floors", "climbed"),
    [
        ((0, 0, 2), 50),
        (("Ground", "G", "1st"), 25),
        (("B1", "B1", "Level 1"), 50),
        (("Old", "Old", "New"), 25),
    ],
)
def test_floors_need_their_distance(distances, floors, climbed):
    text = FLOORS.format(*floors)
    with pytest.raises(InputError, match=r"on 2 floors.*\n.*\n  floor_distance=25"):
        distances(text, "sites", metric="manhattan")
    for columns in (None, {"sites": ["Room", "x", "y"]}, {"sites": ["Room", "x", "y", "Floor"]}):
        found = distances(text, "sites", metric="manhattan", floor_distance=25, columns=columns)
        assert found == [0, 10, climbed]


def test_floors_are_drawn_apart_and_one_floor_needs_nothing(write, distances):
    sites = write(FLOORS.format(0, 0, 1), "s.csv")
    drawn = load(flow=ONE, sites=sites, metric="manhattan", floor_distance=1).coordinates
    assert len({tuple(point) for point in drawn}) == 3
    with pytest.warns(UserWarning, match="'G1' and 'U1' are 0 apart"):
        assert distances(FLOORS.format(1, 1, 1), "sites", metric="manhattan") == [0, 10, 0]


@pytest.mark.parametrize(("metric", "far"), [("manhattan", 11), ("euclidean", 7)])
@pytest.mark.parametrize(
    "text",
    [
        "Rack,x,y,z\na,0,0,0\nb,2,3,6\n",
        "Rack,pos_x (m),pos_y (m),pos_z (km)\na,0,0,0\nb,2,3,0.006\n",
    ],
)
def test_a_third_coordinate_counts(distances, text, metric, far):
    assert distances(text, "sites", metric=metric) == [0, far]
    assert load(flow=ONE, sites=[[0, 0, 0], [2, 3, 6]], metric=metric).distance[0, 1] == far


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Length,Width\na,8,4\nb,6,6\n", "look like sizes"),
        ("Name,x1,y1,x2,y2\na,0,0,1,1\nb,1,0,2,1\n", "more than one column for a coordinate"),
        ("a,0,0,0\nb,1,1,1\n", "more than two columns of numbers"),
        ("0.5,0,0\n1.5,1,1\n", "more than two columns of numbers"),
    ],
)
def test_numbers_that_may_not_be_coordinates_are_a_question(distances, text, message):
    with pytest.raises(InputError, match=f"(?s){message}.*columns="):
        distances(text, "sites", metric="manhattan")


PAIRS = "Saw,Drill,10\nDrill,Pack,14\nSaw,Pack,3\n"


@pytest.mark.parametrize("ends", ["Customer,Supplier", "Drop-off,Pick-up", "Recipient,Sender"])
def test_other_words_for_the_ends_tell_the_direction(flows, ends):
    assert flows(f"{ends},Trips\nDrill,Saw,10\nPack,Drill,14\nPack,Saw,3\n") == ROUTED


def test_supplier_and_customer_may_be_the_plants_of_a_chart(flows):
    text = ",Supplier,Store,Customer\nSupplier,,5,\nStore,1,,4\nCustomer,,,\n"
    assert flows(text) == {
        ("Supplier", "Store"): 5,
        ("Store", "Supplier"): 1,
        ("Store", "Customer"): 4,
    }


def test_an_assumed_direction_gets_a_warning_if_it_changes_the_cost(write):
    flow = write(f"Eins,Zwei,Trips\n{PAIRS}", "flow.csv")
    one_way = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]
    with pytest.warns(UserWarning, match="taken to go from 'Eins' to 'Zwei'"):
        assumed = load(flow=flow, distance=one_way)
    picked = load(flow=flow, distance=one_way, columns={"flow": ["Eins", "Zwei", "Trips"]})
    assert (
        assumed.flow.tolist() == picked.flow.tolist() == load(flow=flow, grid="1x3").flow.tolist()
    )


@pytest.mark.parametrize(
    "column",
    [
        "Direction both one-way one-way",
        "Two-way x  ",
        "Mode crane cart cart",
        "Kind both both both",
    ],
)
def test_a_column_that_sets_some_rows_apart_is_named(flows, column):
    cells = column.split(" ")
    rows = f"From,To,Trips\n{PAIRS}".splitlines()
    with pytest.warns(UserWarning, match=f"values under {cells[0]!r} were left out"):
        assert flows("".join(f"{a},{b}\n" for a, b in zip(rows, cells, strict=True))) == ROUTED


def test_a_column_that_says_who_can_move_is_named(workbook):
    today = [["Plant", "Site", "Can move?"], ["Saw", "R1C1", "no"], ["Drill", "R1C2", "yes"]]
    plan = workbook(Flow=[["From", "To", "Trips"], ["Saw", "Drill", 1]], Current_layout=today)
    with pytest.warns(UserWarning, match="values under 'Can move"):
        assert not load(plan, grid="1x2").fixed


@pytest.mark.parametrize(
    "totals",
    [
        "Saw,Total,13\nDrill,Total,14\n",
        "All,Drill,10\nAll,Pack,17\nAll,All,27\n",
        ",,27",
        "Average,,9",
    ],
)
def test_totals_among_the_pairs_are_no_plant(flows, totals):
    with pytest.warns(UserWarning, match="totals"):
        assert flows(f"From,To,Trips\n{PAIRS}{totals}") == ROUTED


@pytest.mark.parametrize(("name", "read"), [("Total", "a name"), ("Drill; Pack", "one name")])
def test_a_name_that_may_be_a_total_or_several_names_is_pointed_out(flows, name, read):
    with pytest.warns(UserWarning, match=f"{name!r} was read as {read}"):
        assert flows(f"From,To,Trips\n{PAIRS}Saw,{name},2\n") == ROUTED | {("Saw", name): 2}


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Trips\nSaw,Drill,10\n\N{DITTO MARK},Pack,3\nDrill,Pack,14\n",
        "From,To,Trips\nSaw,Drill,10\nSaw,Pack,3\nFrom,To,Trips\nDrill,Pack,14\n",
        ",Saw,Drill,Pack,(blank)\nSaw,,10,3,\nDrill,,,14,\nPack,,,,\n(blank),,,,\n",
    ],
)
def test_ditto_marks_a_new_page_and_a_pivot_tables_blank_make_no_plants(write, flows, text):
    assert flows(text) == ROUTED
    assert load(flow=write(text, "flow.csv"), grid="3x3").plants == ("Saw", "Drill", "Pack")


@pytest.mark.parametrize("gap", ["", "\n\n\n"])
@pytest.mark.parametrize("remark", ["Above the diagonal: metres", "9 = no route here"])
def test_a_remark_that_qualifies_the_numbers_is_named(distances, gap, remark):
    with pytest.warns(UserWarning, match=remark):
        assert distances(f",A,B,C\nA,0,4,9\nB,1,0,2\nC,3,5,0\n{gap}{remark}\n") == [0, 4, 9]


def test_coordinates_that_are_given_as_distances_are_pointed_to_sites(distances):
    with pytest.raises(InputError, match=r"has coordinates, not distances\. Give it as sites"):
        distances("Room,x,y\nA,0,0\nB,3,4\nC,1,1\n")


def test_a_last_row_of_means_is_no_site(distances):
    with pytest.warns(UserWarning, match="row of totals was left out"):
        found = distances("Room,x,y\nA,0,0\nB,4,2\nAverage,2,1\n", "sites", metric="manhattan")
    assert found == [0, 6]


def test_times_in_a_route_are_pointed_out(flows):
    with pytest.warns(UserWarning, match="delete the numbers in brackets"):
        found = flows("Route,Volume\nSaw (5) > Pack (2),1\nSaw (7) > Pack (2),3\n")
    assert found == {("Saw (5)", "Pack (2)"): 1, ("Saw (7)", "Pack (2)"): 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "Link,Trips\nSaw <-> Drill,4\nDrill -> Pack,2\n",
            "goes both ways, but other rows go only one",
        ),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 1\n", "mmread"),
    ],
)
def test_a_file_that_would_be_misread_as_a_plain_list_is_refused(flows, text, message):
    with pytest.raises(InputError, match=message):
        flows(text)
