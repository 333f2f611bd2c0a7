"""What a planner is told about a layout: in sentences, in a workbook and in a report."""

import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from qapviz import InputError, Result, solve
from qapviz.api.result import record_of
from qapviz.model import Instance
from qapviz.model.nouns import Nouns
from qapviz.views.planner_text import change_in_words, plan_headline, plan_lines, plan_warning

GUESTS = ["Ada", "<b>Ben</b>", "=Cleo", "Dev", "Edie"]
ROOMS = ["Hall", "Attic", "Cellar"]
DEPARTMENTS = ["Saws", "Paint", "Packing"]


@pytest.fixture(scope="module")
def planned():
    """A function that makes the record of a run with a given layout."""
    run = record_of(solve("paper", method="paper", islands=1, max_iterations=0))

    def record(problem, layout, today=None):
        initial = None if today is None else np.array(today)
        spec = replace(run.spec, problem=problem, initial=initial)
        return replace(run, spec=spec, assignment=np.array(layout), optimum=None)

    return record


def dinner(flows, called="wishes", is_symmetric=False, **parts):
    """Five guests at two tables of three."""
    flow = np.zeros((5, 5), int)
    for pair, amount in flows.items():
        flow[pair] = amount
    if is_symmetric:
        flow += flow.T
    problem = Instance(pd.DataFrame(flow, GUESTS, GUESTS), 1 - np.eye(2), capacities=3, **parts)
    return problem.with_provenance(nouns=Nouns("guest", "table", called))


def works(unit="m", called="trips", trips=(100, 10), **parts):
    """Three departments along a corridor, with flows from each to the next."""
    flow = pd.DataFrame(np.diag(trips, 1), DEPARTMENTS, DEPARTMENTS)
    along = np.array([0, 10, 20])
    distance = pd.DataFrame(abs(along[:, None] - along), ROOMS, ROOMS)
    nouns = Nouns("department", "room", called, unit)
    return Instance(flow, distance, **parts).with_provenance(nouns=nouns)


@pytest.mark.parametrize(
    ("problem", "headline"),
    [
        (dinner({(0, 1): 2, (1, 0): 1, (2, 3): 1}), "3 of 4 wishes met"),
        (dinner({(0, 1): 1, (2, 3): 1}, "", is_symmetric=True), "1 of 2 wishes met"),
        (dinner({(0, 1): 8, (0, 2): -20, (0, 3): -20}, ""), "2 of 3 wishes met"),
        (dinner({(0, 3): 1, (0, 4): 1, (0, 1): 1}, "", maximize=True), "2 of 3 wishes met"),
        (dinner({(0, 1): 5, (2, 3): 7}, "calls"), "A cost of 7"),
        (dinner({(0, 1): 1}, apart=[(0, 3), (0, 4)]), "1 of 1 wish met; both rules kept"),
        (dinner({(0, 1): 1}, apart=[(0, 1), (0, 4)]), "1 of 1 wish met; 1 of 2 rules broken"),
    ],
)
def test_wishes_are_counted(planned, problem, headline):
    assert plan_headline(planned(problem, [0, 0, 0, 1, 1])) == headline


def test_weights_are_told_beside_the_count(planned):
    problem = dinner({(0, 1): 9, (2, 3): 1}, "")
    layout = np.array([0, 0, 0, 1, 1])
    assert "By weight, 90% of the wishes are met." in plan_lines(planned(problem, layout))
    change = change_in_words(problem, layout, np.array([0, 1, 0, 0, 1]))
    assert change == "as many wishes met (by weight, from 90% to 10%)"


def test_a_group_that_no_table_holds_is_named_as_the_cause(planned):
    chain = {(0, 1): 1, (1, 2): 1, (2, 3): 1}
    cause = "No layout can meet every wish: wishes link 4 guests, and no table holds more than 3."
    assert cause in plan_lines(planned(dinner(chain), [0, 0, 0, 1, 1]))
    assert plan_lines(planned(dinner({(0, 1): 1, (2, 3): 1}), [0, 0, 0, 1, 1])) == []


@pytest.mark.parametrize(
    ("problem", "headline", "change"),
    [
        (works(), "48% less travel than today", "1 km less (-48%)"),
        (works(trips=(9_000, 1)), "50% less travel than today", "90 km less (-50%)"),
        (works(unit=""), "48% less travel than today", "1,000 less (-48%)"),
        (works(called="kg"), "48% lower cost than today", "1,000 less (-48%)"),
        (works(maximize=True), "48% lower score than today", "1,000 less (-48%)"),
        (works(trips=(-100, 10)), "Cost 1,000 higher than today", "1,000 more"),
    ],
)
def test_a_cost_is_compared_with_todays(planned, problem, headline, change):
    today, layout = np.array([[0, 2, 1], [0, 1, 2]])
    assert plan_headline(planned(problem, layout, today)) == f"{headline}, with 2 moves"
    assert change_in_words(problem, today, layout) == change


def test_close_costs_are_not_rounded_to_the_same_number(planned):
    run = planned(works("", "", trips=(1, 123_456)), [0, 1, 2], today=[0, 2, 1])
    assert plan_lines(run)[0] == "The cost is 1.23457 million, against 1.23458 million today."


def test_a_plan_that_is_worse_than_a_forbidden_layout_says_so(planned):
    run = planned(works(apart=[("Saws", "Paint", 15)]), [0, 2, 1], today=[0, 1, 2])
    assert plan_headline(run) == "91% more travel than today, with 2 moves; the rule is kept"
    assert plan_lines(run) == [
        "Travel (trips times distance) is 2.1 km, against 1.1 km today.",
        "Today's layout does better on that measure, but it breaks 1 rule: Saws at least 15 m from "
        "Paint.",
    ]


def test_an_invalid_layout_is_never_called_optimal_and_every_output_warns(planned, tmp_path):
    run = planned(dinner({(0, 1): 1}, apart=[(0, 1)]), [0, 0, 0, 0, 1])
    warning = "This layout overfills Table 1, and breaks 1 rule: Ada apart from <b>Ben</b>."
    assert plan_warning(run) == warning
    assert plan_headline(run) == "1 of 1 wish met; the rule is broken; 1 table overfull"
    assert plan_lines(run) == []

    result = Result(run)
    result.export(tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["proven"] is False
    result.export(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", None, engine="openpyxl")
    assert sheets["Rules kept"].to_numpy().tolist() == [["Ada apart from <b>Ben</b>", "no"]]
    assert warning in sheets["Summary"].problem.tolist()

    result.report(tmp_path / "plan.html", title="<i>Dinner</i>", search=False)
    for page in (body_of(tmp_path / "plan.html"), result._repr_html_()):
        assert "breaks 1 rule: Ada apart from &lt;b&gt;Ben&lt;/b&gt;" in page
        assert not re.search("<b>Ben|<i>|seed", page)


def body_of(report):
    return report.read_text(encoding="utf-8").split("<body>")[-1].split("<script")[0]


def test_a_report_has_each_part_once_and_the_search_only_on_request(tmp_path):
    result = solve("workshop", method="paper", islands=1, seed=1, max_iterations=20)
    path = tmp_path / "plan.html"
    result.report(path, title="Joinery, 2027", search=False)
    headings = re.findall("<h[12]>(.*?)</h", body_of(path))
    assert headings[:3] == ["Joinery, 2027", "Moves", "Rules"]
    assert [heading.split()[0] for heading in headings[3:]] == ["By", "By"]
    assert not re.search("seed|iteration|pollination|bound", body_of(path), re.IGNORECASE)

    result.report(path)
    assert "<h1>Workshop</h1>" in body_of(path)
    assert "with seed 1" in body_of(path).split("<h2>The search</h2>")[1]
    for bad in ({"title": 2027}, {"search": "never"}):
        with pytest.raises(InputError, match=f"{next(iter(bad))} must be"):
            result.report(path, **bad)
