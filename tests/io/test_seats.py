"""Lists of sites that have seats but no positions, and today's layout beside a list of people."""

import numpy as np
import pytest

from qapviz import InputError, load
from qapviz.api.problem import instance_of
from qapviz.io.questions import Question
from tests.io.sheets import TRIPS, sheets

pytestmark = pytest.mark.filterwarnings("ignore")

PUPILS = "Pupil,Friend|Ash,Elm|Elm,Ash|Fir,Oak|Oak,Ash"


def today(problem):
    return [problem.sites[site] for site in instance_of(problem).provenance.initial]


@pytest.mark.parametrize("sites", [None, "Sheet2"])
@pytest.mark.parametrize(
    "header", ["Class,Places,Minimum", "Table,Places,Min", "Bus,Max,Min", "Tent,Capacity,Minimum"]
)
def test_names_with_capacities_are_sites_without_positions(workbook, header, sites):
    problem = load(workbook(**sheets(Pupils=PUPILS, Sheet2=f"{header}|a,3,2|b,2,1")), sites=sites)
    assert problem.sites == ("a", "b")
    assert problem.distance.tolist() == [[0, 1], [1, 0]]
    assert (problem.capacities.tolist(), problem.min_load.tolist()) == ([3, 2], [2, 1])


def test_seats_are_coordinates_only_if_they_are_picked(workbook):
    path = workbook(**sheets(Pupils=PUPILS, Sites="Class,Places,Minimum|a,3,1|b,6,1"))
    assert load(path).distance[0, 1] == 1
    columns = {"sites": ["Class", "Places", "Minimum"]}
    assert load(path, sites="Sites", columns=columns).distance[0, 1] == 3


def test_the_capacities_of_the_plants_are_no_sites(workbook):
    path = workbook(**sheets(Flow=TRIPS, Sheet2="Name,Capacity|Saw,4|Paint,4|Weld,4|Pack,4"))
    with pytest.raises(Question, match="sites are missing"):
        load(path)


@pytest.mark.parametrize(
    "sites", [{"Sites": "Bay,x,y|a,1,1|b,1,1"}, {"Distance": ",a,b|a,0,0|b,0,0"}]
)
def test_sites_that_are_all_on_one_spot_are_refused(workbook, sites):
    with pytest.raises(InputError, match="all sites are 0 apart"):
        load(workbook(**sheets(Pupils=PUPILS, **sites)), capacities=2)


def test_todays_plants_are_in_the_column_that_names_them(workbook):
    staff = "Employee,Team,Current desk|Ash,Sales,3|Elm,Legal,1|Fir,Sales,2"
    plan = "#,#,#,#,#|#,1,2,3,#|#,,,,#|#,#,#,#,#"
    problem = load(workbook(**sheets(Staff=staff, Floor_plan=plan)))
    assert today(problem) == ["3", "1", "2"]
    assert np.argwhere(problem.flow).tolist() == [[0, 2]]


def guests(heading, *tables):
    rows = zip(PUPILS.split("|"), (heading, *tables), strict=True)
    return "|".join(map(",".join, rows))


@pytest.mark.parametrize(
    ("tables", "sites"),
    [
        (["Table 3", "Table 1", "Table 3", "Table 1"], ("Table 1", "Table 2", "Table 3")),
        (["Rose", "Lily", "Iris", "Rose"], ("Rose", "Lily", "Iris")),
    ],
)
@pytest.mark.parametrize("heading", ["Current table", "Last year"])
def test_counted_sites_take_their_names_from_todays_layout(workbook, heading, tables, sites):
    path = workbook(**sheets(Guests=guests(heading, *tables)))
    columns = {"initial": ["Pupil", heading]} if heading == "Last year" else None
    problem = load(path, sites=3, capacities=2, columns=columns)
    assert problem.sites == sites
    assert today(problem) == tables


def test_a_layout_on_more_sites_than_were_counted_is_explained(workbook):
    path = workbook(**sheets(Guests=guests("Current table", "T1", "T2", "T3", "T1")))
    with pytest.warns(UserWarning, match="cannot be today's layout on 2 sites"):
        assert load(path, sites=2, capacities=2).sites == ("1", "2")


def test_a_column_of_sites_is_offered_as_todays_layout(workbook):
    path = workbook(**sheets(Guests=guests("Table", *"abba"), Tables="Table,Seats|a,2|b,2"))
    with pytest.raises(Question, match="today's layout") as asked:
        load(path)
    assert today(load(path, **asked.value.answers[0])) == list("abba")
