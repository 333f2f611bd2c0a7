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
