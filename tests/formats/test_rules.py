import pytest

from qapviz import InputError, load

pytestmark = pytest.mark.filterwarnings("error")

ALLOWED = [[True, False, True], [True, True, True]]


@pytest.fixture
def plan(write):
    flow, distance = (
        write("from,to,n\nSaw,Paint,2\n", "f.csv"),
        write("A,B,C\n0,1,2\n1,0,1\n2,1,0", "d.csv"),
    )
    return lambda role, text: load(flow=flow, distance=distance, **{role: write(text, "rule.csv")})


@pytest.mark.parametrize(
    "text", ["plant,site\nPaint,C\n", " paint ; c", "Site,Plant\nC,Paint", "Wer,Wo\nPaint,C"]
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
    ],
)
def test_allowed_sites(plan, text):
    assert plan("allowed", text).allowed.tolist() == ALLOWED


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
        ("allowed", ",A,B,C\nSaw,yes,,no", r"C2\): a blank among both yes and no is ambiguous"),
        ("allowed", ",A,B,C\nSaw,1,maybe,0", r"C2\): 'maybe' is neither"),
        ("allowed", ",A,B\nSaw,1,0", "no column for 'C'"),
        ("allowed", "1,0,1", "or a 2 x 3 matrix"),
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
