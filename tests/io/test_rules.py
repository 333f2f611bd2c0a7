"""Tables of fixed plants, allowed sites, site costs and today's layout, as lists and matrices."""

import pytest

from qapviz import InputError, load

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*has no labels")

ALLOWED = [[True, False, True], [True, True, True]]


@pytest.fixture
def plan(write):
    flow = write("from,to,n\nSaw,Paint,2\n", "f.csv")
    distance = write("A,B,C\n0,1,2\n1,0,1\n2,1,0", "d.csv")
    return lambda role, text: load(flow=flow, distance=distance, **{role: write(text, "rule.csv")})


@pytest.mark.parametrize(
    "text",
    [
        "plant,site\nPaint,C\n",
        " paint ; c",
        "Site,Plant\nC,Paint",
        "Wer,Wo\nPaint,C",
        "No,Why,Machine,Fixed at\n1,,Saw,\n2,fumes,Paint,C\n",
        "Plant,Site,Fixed?\nSaw,A,no\nPaint,C,yes\n",
        ",A,B,C\nSaw,,,\nPaint,,,x\n",
    ],
)
def test_fixed_plants(plan, text):
    assert plan("fixed", text).fixed == {1: 2}


@pytest.mark.parametrize(
    "text",
    [
        "plant,site\nSaw,A\nSaw,C\n",
        "Saw,A\nSaw,C\n",
        "1,0,1\n1,1,1\n",
        ",C,B,A\nPaint,yes,yes,yes\nSaw,TRUE,no,x\n",
        "plant,A,B,C\nSaw,1,0,1\n",
        "site,Saw,Paint\nA,1,1\nB,0,1\nC,1,1\n",
        'Plant,Allowed sites,Reason\nSaw,"A, C",dust\n',
        "Plant,Site,Allowed\nSaw,B,no\n",
        ",A,B,C\nSaw,,x,\nPaint,,,\n\nx = not allowed\n",
        "1 = allowed and 0 = not allowed\n,A,B,C\nSaw,1,0,1\nPaint,1,1,1\n",
    ],
)
def test_allowed_sites(plan, text):
    assert plan("allowed", text).allowed.tolist() == ALLOWED


@pytest.mark.parametrize(
    "text",
    [
        "Not allowed\nPlant,Site\nSaw,B\n",
        "Plant,Forbidden site\nSaw,B\n",
        "Plant,Site,Forbidden\nSaw,B,yes\n",
        "Excluded\n,A,B\nSaw,,x\nPaint,,\n",
    ],
)
def test_a_table_that_says_what_is_not_allowed_bars_it(plan, text):
    with pytest.warns(UserWarning, match="read as what is not allowed"):
        assert plan("allowed", text).allowed.tolist() == ALLOWED


def test_a_table_without_labels_goes_by_the_plants_numbers(write):
    flow = write("from,to,n\n3,1,5\n2,3,7\n", "f.csv")
    costs = [[1, 0, 0], [0, 2, 0], [0, 0, 3]]
    assert load(flow=flow, grid="1x3").plants == ("3", "2", "1")
    for site_cost in (costs, write("1,0,0\n0,2,0\n0,0,3", "c.csv")):
        problem = load(flow=flow, grid="1x3", site_cost=site_cost)
        assert (problem.plants, problem.flow[2, 0]) == (("1", "2", "3"), 5)
        assert problem.site_cost.tolist() == costs
    with pytest.warns(UserWarning, match="in the order in which their list has them: 'b' and 'a'"):
        load(flow=write("b,a,1", "f.csv"), grid="1x3", site_cost=costs[:2])


@pytest.mark.parametrize(("row", "notice"), [("x,,x", "as not allowed"), (",no,", "as allowed")])
def test_blanks_are_the_opposite_of_the_only_mark(plan, row, notice):
    with pytest.warns(UserWarning, match=notice):
        assert plan("allowed", f",A,B,C\nSaw,{row}\n").allowed.tolist() == ALLOWED


@pytest.mark.parametrize(
    "text",
    ["0,0,5\n1.5,0,0", ",C,A,B\nPaint,,1.5,\nSaw,5,,", "plant,site,cost\nSaw,C,5\nPaint,A,1.5"],
)
def test_site_costs(plan, text):
    assert plan("site_cost", text).site_cost.tolist() == [[0, 0, 5], [1.5, 0, 0]]


@pytest.mark.parametrize(
    ("role", "text", "message"),
    [
        ("fixed", "Pain,C", r"A1\): there is no plant 'Pain'. Did you mean 'Paint'"),
        ("fixed", "Saw,D", r"B1\): there is no site 'D'"),
        ("fixed", "Saw,A\nSaw,B", r"B2\): 'Saw' already has another site"),
        ("fixed", "Saw,A\nPaint,A", "the 2 plants 'Saw' and 'Paint' have only 'A'"),
        ("allowed", ",A,B,C\nSaw,yes,,no", r"C2\): a blank is ambiguous .* both yes and no"),
        ("allowed", ",A,B,C\nSaw,1,maybe,0", r"C2\): 'maybe' is neither"),
        ("allowed", ",A,B\nSaw,1,0", "no column for 'C'"),
        ("allowed", "1,0,1", "or a 2 x 3 matrix"),
        ("allowed", "plant,site,rule\nSaw,A,never", "should be a list with the columns plant and"),
        ("allowed", "Forbidden\n,A,B,C\nSaw,,no,\nPaint,,,", r"C3\): .* 'no' is ambiguous"),
        ("site_cost", "Plant,Site,Rent,Power\nSaw,C,5,1", "could be under 'Rent' and 'Power'"),
        ("site_cost", "Saw,C,5\nSaw,C,6", r"A2\): .* listed before"),
        ("initial", "Saw,A", "rule.csv: The layout gives no site to 'Paint'"),
        ("initial", "Saw,A\nPaint,A", "'Saw' and 'Paint' are on one site, 'A'"),
    ],
)
def test_a_bad_rule_is_refused(plan, role, text, message):
    with pytest.raises(InputError, match=message):
        plan(role, text)


def test_rules_can_be_added_to_an_example_which_then_has_no_best_known_cost():
    problem = load("hospital", fixed={"reception": "room e3"})
    assert (problem.best_known, len(problem.fixed)) == (None, 1)
    assert problem.coordinates.tolist() == load("hospital").coordinates.tolist()
