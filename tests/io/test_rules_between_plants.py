"""Rules from sheets, columns and keywords, and tables with their seats and minimums."""

import warnings

import openpyxl
import pandas as pd
import pytest
from typer.testing import CliRunner

from qapviz import InputError, load
from qapviz.api.problem import instance_of
from qapviz.cli import app
from qapviz.explorer.session.cards import pickers_of
from qapviz.explorer.session.tables import Tables
from qapviz.io.questions import Question
from tests.io.sheets import BAYS, TRIPS, lines, rules_of, sheets

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(for each group|were read as wishes|straight lines)"
)

GUESTS = "Guest,Group|Ash,a|Elm,a|Fir,b|Oak,b"
PARTY = "Guest,Group,With,Partner,Avoid|Ash,a,Fir,Elm,Oak|Elm,a,,,|Fir,b,,,|Oak,b,,,"
COUPLE = "Ash and Elm together"
FEUD = "Ash apart from Oak"


@pytest.fixture
def wedding(workbook):
    usual = {"Guests": GUESTS, "Tables": "Table,Seats|Top,4|Side,4"}
    return lambda **texts: workbook(**sheets(**usual | texts))


@pytest.fixture
def factory(workbook):
    return lambda **texts: workbook(**sheets(Flow=TRIPS, Bays=BAYS, **texts))


@pytest.mark.parametrize(
    ("title", "text", "expected"),
    [
        ("Couples", "Ash,Elm", [COUPLE]),
        ("Couples", "Couple|Ash & Elm", [COUPLE]),
        ("Couples", "No,Guest,Partner,Note|1,ash,Elm,since May", [COUPLE]),
        ("Together", "Ash,Elm|Fir,Oak,Ash", [COUPLE, "Fir, Oak and Ash together"]),
        ("Together", "Group,Guest|1,Ash|1,Elm", [COUPLE]),
        ("Rules", "Team,Rule,Other|Ash,together,Elm|Ash,apart,Oak", [COUPLE, FEUD]),
        ("Apart", "Team 1,Team 2|Ash,Oak", [FEUD]),
        ("Apart", "Family,Guest|Ash,Fir|Ash,Oak", ["Ash apart from Fir", FEUD]),
        ("Guests", "Guest,Group,Same table as|Ash,a,Elm|Elm,b,|Fir,b,", [COUPLE]),
        ("Guests", "Guest,Group,Married to|Ash,a,Elm|Elm,b,|Fir,b,", [COUPLE]),
        ("Guests", "Guest,Group,Has to sit with|Ash,a,Elm|Elm,b,|Fir,b,", [COUPLE]),
        ("Together", "group,plant", []),
        ("Keep_apart", "Feuds||Guest,Must not sit with|Ash,Oak", [FEUD]),
        ("Keep_apart", "Guest,Avoid 1,Avoid 2|Ash,Fir,Oak", ["Ash apart from Fir", FEUD]),
        ("Apart", "Ash,Fir,Oak", ["Ash apart from Fir", FEUD, "Fir apart from Oak"]),
        ("Incompatible", "Ash,Oak|Elm,Oak", [FEUD, "Elm apart from Oak"]),
        ("Sheet3", "Guest,Partner,Avoid|Ash,Elm,Oak", [COUPLE, FEUD]),
        ("Rules", "Rule,Guest 1,Guest 2|Same table,Ash,Elm|apart,Ash,Oak", [COUPLE, FEUD]),
        ("Rules", "Ash,with,Elm|Ash,not with,Oak", [COUPLE, FEUD]),
        ("Guests", PARTY, [COUPLE, FEUD]),
        (
            "Guests",
            "Guest,Group,Avoid|Ash,a,Fir; Oak|Fir,b,-|Oak,b,no",
            ["Ash apart from Fir", FEUD],
        ),
        ("Guests", "Guest,Group,Couple|Ash,a,1|Elm,b,1|Fir,b,", [COUPLE]),
        ("Guests", "Guest,Group,Must sit with|Ash,a,Elm|Elm,b,Ash|Fir,b,", [COUPLE]),
    ],
)
def test_rules_are_found_in_sheets_and_columns(wedding, title, text, expected):
    assert rules_of(load(wedding(**{title: text}))) == expected


@pytest.mark.parametrize(
    ("title", "text", "expected"),
    [
        ("Rules", "Machine,Rule,Other,Distance (m)|Saw,at least,Paint,20", "at least 20"),
        ("Rules", "Machine,Rule,Other,Distance (ft)|Saw,within,Paint,100", "at most 30.48"),
        ("Rules", "Machine,Rule,Distance,Other|Saw,no more than,0.02 km,Paint", "at most 20"),
        ("Rules", "From,To,Min distance|Saw,Paint,20", "at least 20"),
        ("Near", "Saw,Paint,20", "at most 20"),
        ("Near", "Saw,Paint,100'", "at most 30.48"),
        ("Near", "Machine,Other,Distance,Unit|Saw,Paint,100,ft", "at most 30.48"),
        ("Near", "Maximum distance in feet||Machine,Other,Distance|Saw,Paint,100", "at most 30.48"),
        ("Apart", "Machine,Other,Gap|Saw,Paint,50||All distances in feet", "at least 15.24"),
        ("Machines", "Machine,Keep away from,Gap|Saw,Paint,20|Paint,,", "at least 20"),
    ],
)
def test_a_distance_is_in_the_unit_of_the_sites(factory, title, text, expected):
    assert rules_of(load(factory(**{title: text}))) == [f"Saw {expected} m from Paint"]


@pytest.mark.parametrize(
    ("title", "text", "message"),
    [
        ("Apart", "Saw,Pain,5", r"B1\): there is no plant 'Pain'. Did you mean 'Paint'"),
        ("Apart", "Saww,Paintt|Weld,Pack", r"1\): there is no plant"),
        ("Apart", "Saw,Paint,Kiln", r"C1\): there is no plant 'Kiln'"),
        ("Apart", "Machine,Other|Saw,Saw", r"B2\): this rule pairs 'Saw' with itself"),
        ("Apart", "Machine,Other|Saw,Weld|Pack,", r"B3\): .* needs another name"),
        ("Apart", ",Saw,Paint,Weld|Saw,,x,|Paint,x,,|Weld,,,", "is a matrix"),
        ("Near", "Machine,Other,Distance|Saw,Paint,-1", r"C2\): a distance must be 0 or more"),
        ("Near", "Machine,Other,Distance (s)|Saw,Paint,9", "in s, but those between the sites"),
        ("Rules", "Machine,Rule,Other|Saw,perhaps,Paint", r"B2\): the rule 'perhaps' is not"),
        ("Rules", "Machine,Rule,Other|Saw,9 m apart,Paint", r"B2\): the rule '9 m apart' is not"),
        ("Rules", "Machine,Rule,Other,Distance|Saw,at least,Paint,", r"D2\): .* needs a distance"),
        ("Rules", "Machine,Rule,Other,Distance|Saw,together,Paint,3", r"D2\): .* no distance"),
        ("Machines", "Machine,Must be near|Saw,Paint|Paint,", r"B2\): .* needs a distance"),
        ("Rules", "Team,Rule,Other|Saww,apart,Weld|Saww,apart,Pack", r"A2\): there is no plant"),
        ("Near", "Machine,Other,Distance,Unit|Saw,Paint,9,paces", r"D2\): a unit is missing or"),
        ("Near", "Machine,Other,Gap|Saw,Paint,9||Some in feet and some in metres", "'ft' and 'm'"),
        ("Apart_if_possible", "Saw,Paint,20", "'if' and 'possible' is not understood"),
    ],
)
def test_a_bad_rule_is_refused(factory, title, text, message):
    with pytest.raises(InputError, match=message):
        load(factory(**{title: text}))


@pytest.mark.parametrize(
    ("title", "text", "message"),
    [
        ("Old_couples", "Saw,Paint|Weld,Pack", "may mean something other than rules"),
        ("Rules", "Keep the paint shop away from welding", "a rule needs a row with two plants"),
        ("Near", "Machine,Other|Saw,Pack", "add a column Distance. If they are wishes"),
        ("Together", "Group,Machine|a,Saw|b,Pack", "row 2, 'a Saw', gave no rule"),
        ("Apart", "Saw,Paint", "every layout keeps 1 rule without a distance"),
    ],
)
def test_a_rule_that_has_no_effect_gets_a_warning(factory, title, text, message):
    with pytest.warns(UserWarning, match=message):
        assert not load(factory(**{title: text})).violations([0, 1, 2, 3])


def test_a_distance_may_have_its_unit_in_its_format(factory):
    path = factory(Near="Machine,Other,Distance|Saw,Paint,100")
    book = openpyxl.load_workbook(path)
    book["Near"]["C2"].number_format = '0 "ft"'
    book.save(path)
    assert rules_of(load(path)) == ["Saw at most 30.48 m from Paint"]


def test_a_plants_own_length_is_no_distance_of_its_rule(factory):
    with pytest.warns(UserWarning, match="without a distance|under 'Length"):
        problem = load(factory(Machines="Machine,Avoid,Length (m)|Saw,Paint,20|Paint,,3"))
    assert problem.apart == ((0, 1),)


def test_rules_add_up_unless_a_keyword_replaces_them(wedding, write):
    path = wedding(Guests=PARTY, Keep_apart="Elm,Fir", Rules="Fir,together,Oak")
    others = [COUPLE, "Fir and Oak together"]
    assert rules_of(load(path)) == sorted([*others, FEUD, "Elm apart from Fir"])
    assert rules_of(load(path, apart=False)) == others
    frames = pd.DataFrame([("Elm", "Oak")]), pd.DataFrame({"one": ["Elm"], "two": ["Oak"]})
    for apart in ([("Elm", "Oak")], write("Elm,Oak\n", "pairs.csv"), *frames):
        with pytest.warns(UserWarning, match="those that you gave replace them"):
            assert rules_of(load(path, apart=apart)) == sorted([*others, "Elm apart from Oak"])


def test_ranges_that_overlap_each_give_their_rules(wedding):
    path = wedding(Sheet3="Elm,Ash,Oak")
    problem = load(path, together="Sheet3!A1:B1", apart="Sheet3!B1:C1")
    assert rules_of(problem) == [FEUD, "Elm and Ash together"]


def test_picked_columns_turn_a_rule_into_a_wish_and_back(wedding):
    path = wedding(Guests=PARTY)
    wished = load(path, columns={"flow": ["Guest", "With", "Partner"]})
    assert (rules_of(wished), wished.flow[0].tolist()) == ([FEUD], [0, 1, 1, 0])
    bound = load(path, columns={"together": ["Guest", "With", "Partner"]})
    assert (bound.together, bound.flow[0, 2]) == (((0, 2, 1),), 0)
    with pytest.raises(InputError, match="No table has the columns 'Guest' and 'Foe'"):
        load(path, columns={"apart": ["Guest", "Foe"]})


def test_an_unclear_heading_is_asked_about(wedding):
    path = wedding(Guests=PARTY.replace("Avoid", "Ex-partner"))
    with pytest.raises(Question, match="'Ex-partner' seem to be rules") as asked:
        load(path)
    assert rules_of(load(path, **asked.value.answers[0])) == [COUPLE, FEUD]


def test_an_unknown_heading_in_a_guest_list_may_be_a_wish_or_a_rule(wedding):
    path = wedding(Guests="Guest,Group,Carer|Ash,a,Oak|Elm,a,|Fir,b,|Oak,b,")
    with pytest.raises(Question, match="under 'Carer' stand for") as asked:
        load(path)
    problems = [load(path, **answer) for answer in asked.value.answers[1:]]
    assert list(map(rules_of, problems)) == [[], ["Ash and Oak together"], [FEUD]]
    assert [each.flow.sum() for each in problems] == [3, 2, 2]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Machine,Other,Gap,Priority|Saw,Paint,10,1", "under 'Priority' were left out"),
        ("Machine,Other,Gap,Status|Saw,Paint,10,cancelled", "so every row counts"),
        ("Machine,Other,Gap,Shift|Saw,Paint,10,night", "under 'Shift' were left out"),
        ("Machine,Other,Gap,Notes|Saw,Paint,10,and Weld too", "may be meant as rules"),
        ("Machine,Other,Gap|Saw,Paint,10||The same goes for Weld", "gave no rule"),
        ("Machine,Other,Gap|Saw,Paint,10||Unit:,ft", "Put the unit in the heading"),
    ],
)
def test_what_may_change_a_rule_gets_a_warning(factory, text, message):
    with pytest.warns(UserWarning, match=message):
        assert rules_of(load(factory(Keep_apart=text))) == ["Saw at least 10 m from Paint"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Guest,Group,RSVP|Ash,a,No|Elm,a,Declined|Fir,b,", "so every row counts"),
        ("Guest,Group,Notes|Ash,a,must not sit with Fir|Elm,a,|Fir,b,", "may be meant as rules"),
        ("Guest,Group,With|Ash,a,Elm|Elm,a,|Ash,b,Fir|Fir,b,", "more than one row for 'Ash'"),
    ],
)
def test_what_may_change_a_guest_list_gets_a_warning(wedding, text, message):
    with pytest.warns(UserWarning, match=message):
        load(wedding(Guests=text))


@pytest.mark.parametrize(
    ("title", "text", "expected"),
    [
        ("Together", "SKU 1,SKU 2,SKU 3|1,2,3", ["SKU 1, SKU 2 and SKU 3 together"]),
        ("Apart", "Item 1,Item 2|1,2", ["Item 1 apart from Item 2"]),
        (
            "Apart",
            "Part,Other part|1,2|1,3",
            ["Part 1 apart from Part 2", "Part 1 apart from Part 3"],
        ),
        ("Apart", "SKU 1,SKU 2,Min distance|4,2,1", ["SKU 4 at least 1 from SKU 2"]),
    ],
)
def test_plants_in_rules_may_be_numbers(workbook, title, text, expected):
    path = workbook(**sheets(Flow="From,To,Picks|1,2,5|2,3,9|3,4,7", **{title: text}))
    assert rules_of(load(path, sites=3, capacities=3)) == expected


def test_a_guests_current_table_may_be_a_number(wedding):
    guests = "Guest,Group,Current table|Ash,a,Top|Elm,a,2|Fir,b,1|Oak,b,2"
    problem = load(wedding(Guests=guests, Tables="Table,Seats|Top,2|1,2|2,2"))
    assert list(instance_of(problem).provenance.initial) == [0, 2, 1, 2]


def test_names_in_place_of_a_table_of_rules_get_a_plain_error(wedding):
    output = CliRunner().invoke(app, ["check", str(wedding()), "--apart", "Ash,Oak"]).output
    assert "Rules are read from a table" in output
    assert "Found: Guests!A1:B5" in output


def test_only_a_partner_with_a_new_name_is_added(wedding):
    with pytest.warns(UserWarning, match="partners with no row of their own: 'Holly'"):
        problem = load(wedding(Guests=PARTY.replace("Fir,Elm", "Fir,Holly")))
    assert rules_of(problem) == ["Ash and Holly together", FEUD]
    for cells, place in (("Elmm,Oak", "D2"), ("Elm,Holly", "E2")):
        with pytest.raises(InputError, match=rf"{place}\): there is no plant"):
            load(wedding(Guests=PARTY.replace("Elm,Oak", cells)))
    with pytest.warns(UserWarning, match="under 'Partner' may be meant as rules"):
        assert len(load(wedding(Guests=PARTY.replace("Fir,Elm", "Fir,yes"))).plants) == 4


def test_a_minimum_stands_beside_the_seats_or_is_given(wedding):
    path = wedding(Tables="Table,Min,Seats|Top,2,4|Side,,4")
    assert (load(path).min_load.tolist(), load(path).capacities.tolist()) == ([2, 0], [4, 4])
    assert load(path, min_load=False).min_load is None
    path = wedding(Tables="Table,Seats,Quorum|Top,4,1|Side,4,3")
    assert load(path, min_load="Quorum").min_load.tolist() == [1, 3]
    assert load(wedding(Minimum_load="Table,Minimum|Side,3")).min_load.tolist() == [0, 3]


def test_an_export_keeps_every_rule_also_once_it_is_edited(tmp_path):
    names = ["Partner", "1", "a, b", "no", "Left", "=x"]
    rules = {
        "together": [["no", "1", "Partner"], ["a, b", "Left"]],
        "apart": [("Partner", "a, b"), ("=x", "no", 1 / 3)],
        "near": [("1", "=x", 2.5)],
        "min_load": [0, 1, 2, 0],
    }
    problem = load(flow=[[1] * 6] * 6, plants=names, grid="2x2", capacities=3, **rules)
    path = tmp_path / "plan.xlsx"
    problem.export(path)
    unedited = load(path)
    book = openpyxl.load_workbook(path)
    book["Flow"]["C2"] = 7
    book["Near"].append(["Left", "1", 9])
    book.save(path)
    edited = load(path)
    for again in (unedited, edited):
        assert (again.together, again.apart) == (problem.together, problem.apart)
        assert again.min_load.tolist() == rules["min_load"]
    assert (unedited.near, edited.near) == (problem.near, (*problem.near, (4, 1, 9)))


def test_check_lists_the_rules_and_marks_those_that_are_broken_today(factory):
    path = factory(Near="Saw,Pack,10|Saw,Paint,10", Today="Saw,a|Paint,b|Weld,c|Pack,d")
    with pytest.warns(UserWarning, match="Today's layout breaks .*'Saw' and 'Pack' must be"):
        load(path)
    printed = CliRunner().invoke(app, ["check", str(path)]).stdout
    assert "2 rules. Today's layout breaks 1." in printed
    assert "at most 10 m from Pack (broken today)\n  Saw at most 10 m from Paint\n" in printed


def pasted(*texts):
    tables = Tables()
    for text in texts:
        tables = tables.pasted(lines(text).replace(",", "\t"))
    return tables


def texts_of(tables):
    return sorted(rule.text for rule in tables.account.problem.rules)


def test_a_pasted_wedding_needs_only_its_tables():
    tables = pasted(PARTY, "Guest,Must not sit with|Elm,Fir")
    assert "how many tables" in tables.account.trouble
    guests, feuds = (card.shown for card in tables.account.cards.values())
    assert (guests.columns["Together"], feuds.role) == (["Partner"], "apart")
    answered = tables.answered(tables.account.answers["2 tables of 2 seats"])
    assert answered.options == {"sites": "2", "capacities": "2"}
    assert texts_of(answered) == [COUPLE, FEUD, "Elm apart from Fir"]
    typed = tables.with_option("sites", "3").with_option("capacities", "4")
    assert typed.account.problem.bins.stated.tolist() == [4, 4, 4]


def test_the_cards_change_which_columns_and_tables_are_rules():
    tables = pasted(PARTY, "Elm,Fir|Fir,Oak", "Table,Seats|Top,4|Side,4")
    guests, pairs, _ = tables.account.cards
    tables = tables.with_edit(pairs, tables.account.cards[pairs].with_role("apart"))
    feuds = [FEUD, "Elm apart from Fir", "Fir apart from Oak"]
    assert texts_of(tables) == [COUPLE, *feuds]

    def picked(tables, label, column):
        card = tables.account.cards[guests]
        place = [picker.label for picker in pickers_of(card.shown)].index(label)
        return tables.with_edit(guests, card.with_column(place, column))

    tables = picked(tables, "Last wish", "Partner")
    assert (texts_of(tables), tables.account.problem.flow[0, 1]) == (feuds, 2)
    tables = picked(tables, "Together", "With")
    assert texts_of(tables) == ["Ash and Fir together", *feuds]


@pytest.mark.parametrize("heading", ["But not with", "Requested by", "Or"])
def test_further_names_under_another_heading_join_no_rule_unasked(wedding, heading):
    path = wedding(Together=f"Guest,Keep with,{heading}|Ash,Elm,Oak")
    with pytest.raises(Question, match=f"also has plants under '{heading}'") as asked:
        load(path)
    without, with_them = asked.value.answers
    warnings.filterwarnings("ignore", ".*may be meant as rules")
    assert rules_of(load(path, **without)) == [COUPLE]
    assert rules_of(load(path, **with_them)) == ["Ash, Elm and Oak together"]


def test_distances_in_cells_or_an_unknown_unit_are_not_taken_for_metres_in_silence(workbook):
    def factory(unit):
        plan = "#,#,#,#,#,#|#,a,b,c,d,#|#,,,,,#|#,#,#,#,#,#"
        apart = f"Machine,Other machine,Distance ({unit})|Saw,Weld,3"
        return workbook(**sheets(Flow=TRIPS, Hall=plan, Apart=apart))

    with pytest.raises(InputError, match="rules are in the unit of cell_size"):
        load(factory("cells"), cell_size=1.5)
    assert load(factory("cells"), cell_size=1).apart[0][2] == 3
    with pytest.warns(UserWarning, match="has no known unit"):
        load(factory("steps apart"), cell_size=1.5)
