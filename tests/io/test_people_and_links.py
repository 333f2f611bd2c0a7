"""Bare pairs, wishes, groups, lists of plants, links and letter pairs."""

import json
import warnings

import pandas as pd
import pytest

from qapviz import InputError, load, solve
from qapviz.io.questions import Question

pytestmark = pytest.mark.filterwarnings("error")

GUESTS = (
    "Guest,With 1,With 2\nAsh,Birch,\nBirch,,\nOld Scots Pine,,\nElm,Ash,Old Scots Pine\nFir,,\n"
)
WISHED = {("Ash", "Birch"): 1, ("Elm", "Ash"): 1, ("Elm", "Old Scots Pine"): 1}
TRIPS = "From,To,Trips\nSaw,Drill,4\nDrill,Pack,2\n"


def by_name(problem):
    names = problem.plants
    cells = zip(*problem.flow.nonzero(), strict=True)
    return {(names[i], names[j]): problem.flow[i, j] for i, j in cells}


@pytest.fixture
def loaded(write):
    return lambda text, name="flow.csv", **more: load(flow=write(text, name), grid="3x3", **more)


@pytest.mark.parametrize(
    "text",
    [
        "Saw,Pack\nPack,Oven\nSaw,Pack\n",
        "Saw Pack\nPack Oven\nSaw Pack\n",
        "Sender,Receiver\nSaw,Pack\nPack,Oven\nSaw,Pack\n",
        "Dept A,Dept B\nSaw,Pack\nPack,Oven\nSaw,Pack\n",
        ",Eka,Toka\n0,Saw,Pack\n1,Pack,Oven\n2,Saw,Pack\n",
        "From,To,Driver\nSaw,Pack,red\nPack,Oven,blue\nSaw,Pack,green\n",
    ],
)
def test_pairs_without_amounts_count_as_one_each(loaded, text):
    with pytest.warns(UserWarning, match="each row was counted as 1"):
        assert by_name(loaded(text, "flow.txt")) == {("Saw", "Pack"): 2, ("Pack", "Oven"): 1}


def test_a_first_row_that_could_be_a_couple_or_a_header_is_asked_about(loaded):
    text = "Ash,Birch\nElm,Fir\nOak,Yew\n"
    with pytest.raises(Question, match="could be headings or an entry") as asked:
        loaded(text)
    assert [len(loaded(text, **answer).plants) for answer in asked.value.answers] == [6, 4]


def test_row_numbers_are_not_taken_for_amounts(loaded):
    text = "1,Saw,Pack\n2,Pack,Oven\n3,Oven,Saw\n"
    with pytest.raises(Question, match="could be row numbers or amounts") as asked:
        loaded(text)
    assert [loaded(text, **answer).flow.sum() for answer in asked.value.answers] == [3, 6]
    with pytest.warns(UserWarning, match="count up like row numbers"):
        loaded("From,To,Trips\n" + "".join(f"P{k},P{k + 1},{k}\n" for k in range(1, 8)))


@pytest.mark.parametrize(
    "text",
    [
        GUESTS,
        GUESTS.replace(",,\n", "\n"),
        GUESTS.replace("Elm,Ash", "\nElm,Ash"),
        "Summer party\n\n" + GUESTS.replace("With", "Friend"),
        'Name,Sits with\nAsh,Birch\nBirch,\nOld Scots Pine,\nElm,"Ash, Old Scots Pine"\nFir,',
    ],
)
def test_wishes_go_from_each_name_and_a_name_without_any_is_kept(loaded, text):
    problem = loaded(text)
    assert problem.plants == ("Ash", "Birch", "Old Scots Pine", "Elm", "Fir")
    assert by_name(problem) == WISHED


def test_a_wish_for_someone_who_has_no_row_is_pointed_out(loaded):
    with pytest.warns(UserWarning, match="wishes for 'Holly', but no row"):
        assert loaded(GUESTS + "Oak,Holly,\n").plants[-1] == "Holly"


@pytest.mark.parametrize(
    "heading", ["Avoid", "Apart 1", "Must not sit with", "Not near", "Partner"]
)
def test_a_rule_beside_wishes_is_never_a_flow(loaded, heading):
    text = f"Guest,With,{heading}\nAsh,Birch,Elm\nBirch,Elm,\nElm,,Birch\n"
    warnings.filterwarnings("ignore", f".*Those under '{heading}' were read as rules")
    problem = loaded(text, capacities=3)
    assert problem.together if heading == "Partner" else problem.apart
    assert by_name(problem) == {("Ash", "Birch"): 1, ("Birch", "Elm"): 1}


def test_groups_add_to_the_flows_above_the_diagonal(write):
    lines = write("Order,SKU\n7,Pack\n7,Saw\n7,Saw\n8,Saw\n8,Pack\n8,Oven\n9,Drill\n", "lines.csv")
    shared = {("Saw", "Pack"): 2, ("Saw", "Oven"): 1, ("Pack", "Oven"): 1}
    problem = load(flow=write(TRIPS, "trips.csv"), groups=lines, grid="2x2")
    assert by_name(problem) == shared | {("Saw", "Drill"): 4, ("Drill", "Pack"): 2}
    order = ["Saw", "Pack", "Oven", "Drill"]
    for groups in (lines, pd.read_csv(lines)):
        assert by_name(load(groups=groups, plants=order, grid="2x2")) == shared


def test_groups_with_unknown_headings_are_asked_about(write):
    lines = write("Tuote,Tilaus\na,1\nb,1\nc,1\na,2\nd,2\n", "lines.csv")
    with pytest.raises(Question, match="which their members") as asked:
        load(groups=lines, grid="2x2")
    assert load(groups=lines, grid="2x2", **asked.value.answers[0]).plants == tuple("abcd")


def test_a_guest_list_with_families_is_enough_for_a_number_of_tables(workbook):
    guests = [["Guest", "Family"], ["Ash", "a"], ["Elm", "b"], ["Fir", None], ["Oak", "a"]]
    with pytest.warns(UserWarning, match="for each group under 'Family'"):
        problem = load(workbook(Guests=guests), sites=2, capacities=2)
    assert (len(problem.plants), by_name(problem)) == (4, {("Ash", "Oak"): 1})
    assert problem.distance.tolist() == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "Pack\nStaff room\nSaw\nDrill\n",
        "Department\nPack\nStaff room\nSaw\nDrill\n",
        "No,Name,Boss\n1,Pack,red\n2,Staff room,blue\n3,Saw,green\n4,Drill,grey\n",
    ],
)
def test_a_list_of_all_plants_gives_their_order_and_those_without_flows(loaded, write, text):
    problem = loaded(TRIPS, plants=write(text, "plants.txt"))
    assert problem.plants == ("Pack", "Staff room", "Saw", "Drill")
    assert by_name(problem) == {("Saw", "Drill"): 4, ("Drill", "Pack"): 2}


def test_a_list_of_plants_names_a_bare_matrix_and_must_have_every_plant(loaded):
    assert by_name(loaded("0,3\n0,0\n", plants=["a", "b"])) == {("a", "b"): 3}
    with pytest.raises(InputError, match="has 3 names, but the flows have 2 rows"):
        loaded("0,3\n0,0\n", plants=["a", "b", "c"])
    with pytest.raises(InputError, match=r"no plant 'Drill'. Did you mean 'Dril'"):
        loaded(TRIPS, plants=["Saw", "Dril", "Pack"])


def test_a_sheet_of_departments_adds_those_without_flows(workbook):
    flow = [line.split(",") for line in TRIPS.split()]
    path = workbook(Flow=flow, Departments=[["Saw"], ["Oven"], ["Drill"], ["Pack"]])
    with pytest.warns(UserWarning, match="also has 'Oven', with no flows"):
        assert load(path, grid="2x2").plants == ("Saw", "Drill", "Pack", "Oven")


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("a,b\nb,c\nb,d\n", [0, 1, 2, 2]),
        ('Room,Next to\na,b\nb,"c, d"\nc,d\nd,\n', [0, 1, 2, 2]),
        ("From,To,Metres\na,b,5\nb,c,2\nc,d,1\n", [0, 5, 7, 8]),
        ("Links\nFrom,To,Metres\na,b,5\nb,c,2\nc,d,1\nd,a,3\n", [0, 5, 4, 3]),
        ("From,To\na,b\nb,a\nb,c\nc,d\nd,a\n", [0, 1, 2, 3]),
    ],
)
def test_links_give_the_shortest_paths(write, text, row):
    with pytest.warns(UserWarning, match="shortest paths"):
        problem = load(flow=[[0]], distance=write(text, "d.csv"))
    assert [problem.distance[0, problem.sites.index(name)] for name in "abcd"] == row


def test_all_pairs_with_each_origin_written_once_are_no_links(write):
    rows = [
        f"{a if b == a + 1 else ''},{b},{(b - a) ** 2}" for a in range(6) for b in range(a + 1, 6)
    ]
    with pytest.warns(UserWarning, match="taken from the rows above|mirrored"):
        problem = load(flow=[[0]], distance=write("\n".join(["From,To,Metres", *rows]), "d.csv"))
    assert problem.distance[0].tolist() == [0, 1, 4, 9, 16, 25]


def test_links_that_do_not_reach_every_site_are_refused(write):
    with pytest.raises(InputError, match="no shortest path from 'a' to 'c'"):
        load(flow=[[0]], distance=write("From,To\na,b\nc,d\n", "d.csv"))


PAIRS = {"th": 9, "h,": 4, '"t': 2, "t-": 1, "hh": 3, "t:": 5}


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(PAIRS),
        "".join(f"{count} {pair}\n" for pair, count in PAIRS.items()),
        "".join(f"{pair}\t{count}\n" for pair, count in PAIRS.items()),
        "pair count\n" + "".join(f"{pair} {count}\n" for pair, count in PAIRS.items()),
    ],
)
def test_letter_pairs_may_have_any_punctuation(loaded, text):
    assert by_name(loaded(text, "pairs.txt")) == {tuple(pair): n for pair, n in PAIRS.items()}


@pytest.mark.parametrize(
    "text",
    [
        "aA 3\nA  2\n a 1\nbB 4\n",
        '{"aA": 3, "A ": 2, " a": 1, "bB": 4}',
        "first,second,count\na,A,3\nA, ,2\n ,a,1\nb,B,4\n",
    ],
)
def test_exact_names_tell_case_and_spaces_apart(loaded, text):
    with pytest.raises(Question, match=r"(?s)space.*exact_names=True"):
        loaded(text, "pairs.txt")
    expected = {("a", "A"): 3, ("A", " "): 2, (" ", "a"): 1, ("b", "B"): 4}
    assert by_name(loaded(text, "pairs.txt", exact_names=True)) == expected


def test_exact_names_outlast_an_export_a_saved_run_and_a_layout_file(loaded, tmp_path):
    problem = loaded(",a,A, \na,0,1,2\nA,3,0,4\n ,5,6,0\n", exact_names=True, fixed={"A": "R1C1"})
    assert (problem.plants, problem.fixed) == (("a", "A", " "), {1: 0})
    result = solve(problem, method="paper", islands=1, max_iterations=3, seed=1)
    problem.export(tmp_path / "p.xlsx")
    result.save(tmp_path / "r.qaprun")
    for path in ("p.xlsx", "r.qaprun"):
        again = load(tmp_path / path)
        assert (by_name(again), again.fixed) == (by_name(problem), {1: 0})
    for name in ("l.csv", "l.xlsx", "l.json"):
        result.export(tmp_path / name)
        start = solve(problem, initial=tmp_path / name, max_moves=0, max_iterations=1, islands=1)
        assert start.assignment.tolist() == result.assignment.tolist()


def test_a_route_goes_from_its_start_to_its_end(loaded):
    text = (
        "Start,Path,End,Patients\nDoor,Desk > Lab,Exit,3\nDoor,Lab,Door,2\nDesk,Desk > Lab,Lab,1\n"
    )
    assert by_name(loaded(text)) == {
        ("Door", "Desk"): 3,
        ("Desk", "Lab"): 4,
        ("Lab", "Exit"): 3,
        ("Door", "Lab"): 2,
        ("Lab", "Door"): 2,
    }


@pytest.mark.parametrize(
    "text",
    [
        "With 2,With 1,Guest\nc,b,a\n,a,b\n,,c\n,a,d\n",
        '{"a": ["b", "c"], "b": ["a"], "c": [], "d": ["a"], "e": []}',
    ],
)
def test_wishes_may_come_before_the_names_or_as_json(loaded, text):
    assert set(by_name(loaded(text, "f.txt"))) == {("a", "b"), ("a", "c"), ("b", "a"), ("d", "a")}


@pytest.mark.parametrize(
    ("text", "wishes"),
    [
        ("Ash,Elm,Fir\nElm,Ash,\nFir,,\nOak,Ash,\n", 4),
        ("no,up,up,up,down\n" + "".join(f"{k},{k % 7 + 1},1,2,7\n" for k in range(1, 8)), 21),
    ],
)
def test_names_under_unknown_headings_are_offered_as_wishes(loaded, text, wishes):
    with pytest.raises(Question, match="as wishes would") as asked:
        loaded(text)
    assert loaded(text, **asked.value.answers[0]).flow.sum() == wishes


def test_a_list_of_people_is_offered_with_each_column_that_could_be_their_groups(loaded):
    text = "Guest,Meal,Side\nAl,cod,bride\nBo,pie,bride\nCy,cod,groom\nDi,pie,groom\n"
    with pytest.raises(Question, match="no wishes and no flows") as asked:
        loaded(text)
    assert [set(by_name(loaded(text, **answer))) for answer in asked.value.answers] == [
        {("Al", "Bo"), ("Cy", "Di")},
        {("Al", "Cy"), ("Bo", "Di")},
    ]


def test_groups_may_have_their_members_on_one_line(write):
    expected = {("nut", "bolt"): 2, ("nut", "pin"): 1, ("bolt", "pin"): 1}
    for text in ("nut,bolt\nbolt,pin,nut\npin\n", 'Order,Items\n1,"nut, bolt"\n2,bolt;pin;nut\n'):
        assert by_name(load(groups=write(text, "g.csv"), grid="2x2")) == expected


def test_none_is_no_group_and_an_error_is_no_name(write):
    text = "Guest,Family\nAsh,none\nElm,none\nFir,a\nOak,a\n"
    assert by_name(load(groups=write(text, "g.csv"), grid="2x2")) == {("Fir", "Oak"): 1}
    with pytest.raises(InputError, match=r"B2\): '#REF!' is a spreadsheet's error"):
        load(groups=write(text.replace("none", "#REF!"), "g.csv"), grid="2x2")


def test_an_operations_times_are_no_volumes_and_its_alternatives_are_no_steps(loaded):
    text = "Part,Operation sequence,Machine,Setup minutes\nA,1,Saw,4\nA,2,Pack,9\n"
    with pytest.warns(UserWarning, match="counted as 1|'Setup minutes' were left out"):
        assert by_name(loaded(text)) == {("Saw", "Pack"): 1}
    with pytest.raises(InputError, match="same step at 'Pack' and at 'Oven'"):
        loaded(text + "A,2,Oven,3\n")


@pytest.mark.parametrize(
    "text",
    [
        'Guest,Groups\nAsh,"work, choir"\nElm,work\nFir,choir\n',
        "Guest,Group 1,Group 2\nAsh,work,choir\nElm,work,\nFir,choir,\n",
    ],
)
def test_a_guest_may_have_several_groups(loaded, text):
    with pytest.warns(UserWarning, match="for each group under"):
        assert by_name(loaded(text)) == {("Ash", "Elm"): 1, ("Ash", "Fir"): 1}


def test_surnames_tell_guests_apart_and_namesakes_are_pointed_out(write):
    text = "First name,Last name,Group\nAsh,Grey,a\nElm,Red,b\nAsh,Tan,b\n"
    assert by_name(load(groups=write(text, "g.csv"), grid="2x2")) == {("Elm Red", "Ash Tan"): 1}
    with pytest.warns(UserWarning, match="more than one row for 'Ash Grey'"):
        load(groups=write(text.replace("Tan", "Grey"), "g.csv"), grid="2x2")


def test_tables_with_their_seats_are_enough_as_sites_and_a_party_has_its_size(workbook):
    guests = [["Guest", "Group", "Seats"], ["Ash", "a", 2], ["Elm", "b", 1], ["Fir", "a", 1]]
    path = workbook(Guests=guests, Tables=[["Table", "Seats"], ["Top", 3], ["Side", 2]])
    with pytest.warns(UserWarning, match="each group|as many plants as fit"):
        problem = load(path)
    assert (problem.sites, problem.distance.tolist()) == (("Top", "Side"), [[0, 1], [1, 0]])
    assert (problem.sizes.tolist(), problem.capacities.tolist()) == ([2, 1, 1], [3, 2])


def test_pairs_that_are_marked_to_avoid_each_other_are_a_question(loaded):
    with pytest.raises(Question, match="under 'Avoid' seem to be rules"):
        loaded("Guest 1,Guest 2,Avoid\nAsh,Elm,\nElm,Fir,x\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Saw -> Big oven\nBig oven -> Bay 5\n",
            {("Saw", "Big oven"): 1, ("Big oven", "Bay 5"): 1},
        ),
        ("1 -> 2\n2 -> 3\n", {("1", "2"): 1, ("2", "3"): 1}),
        ("a to b\nb to c\n", {("a", "b"): 1, ("b", "c"): 1}),
        ("a - b 4\nb - c 5\n", {("a", "b"): 4, ("b", "c"): 5}),
        ("Bay 1 > Bay 2: 4\nBay 2 > Saw: 5\n", {("Bay 1", "Bay 2"): 4, ("Bay 2", "Saw"): 5}),
        ("4 3\n1 2 5\n2 3 7\n3 4 9\n", {("1", "2"): 5, ("2", "3"): 7, ("3", "4"): 9}),
    ],
)
def test_pairs_may_be_typed_with_arrows_or_follow_their_counts(loaded, text, expected):
    warnings.filterwarnings("ignore", ".*(counted as 1|line of counts|three columns)")
    assert by_name(loaded(text, "f.txt")) == expected


def test_a_letter_means_a_column_even_if_it_is_a_name_in_the_first_row(loaded):
    problem = loaded("B,A,40,2\nA,C,25,3\n", columns={"flow": ["A", "B", "C"]})
    assert by_name(problem) == {("B", "A"): 40, ("A", "C"): 25}


@pytest.mark.parametrize(
    ("text", "columns", "expected"),
    [
        ("a,b\n1,0\n5,1\n", None, {("a", "a"): 1, ("b", "a"): 5, ("b", "b"): 1}),
        ("Route,Orders\na > b,4\nb > a,5\n", ["Route", "Orders"], {("a", "b"): 4, ("b", "a"): 5}),
        ("From,To,Items\n1,2,4\n2,1,5\n", ["From", "To", "Items"], {("1", "2"): 4, ("2", "1"): 5}),
        ("Dept A,Dept B,Requests\n1,2,1\n1,3,2\n", None, {("1", "2"): 1, ("1", "3"): 2}),
    ],
)
def test_amounts_are_not_taken_for_names(loaded, text, columns, expected):
    assert by_name(loaded(text, columns=columns and {"flow": columns})) == expected
