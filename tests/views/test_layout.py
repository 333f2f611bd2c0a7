"""Checks that the layout plot can be read, and that it shows the layout that it is given."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from qapviz import Problem, load, solve
from qapviz.api.problem import instance_of
from qapviz.api.result import record_of
from qapviz.model.floor_plan import AISLE, WALL, FloorPlan
from qapviz.model.nouns import Nouns
from qapviz.views.plots.layout import LayoutView
from qapviz.views.plots.lettering import ems, line_count
from qapviz.views.plots.pairing import FEW_MOVES
from qapviz.views.plots.view import Scene, named_sources

LAPTOP = (535, 314)
ROOMS = [(380, 335), LAPTOP, (857, 641), None]
KINDS = ("Clinical", "Diagnostic", "Emergency", "Outpatient", "Paediatric", "Regional")
FIELDS = ("Administration", "Cardiology", "Endocrinology", "Haematology Laboratory", "Imaging")
FIELDS += ("Occupational Therapy", "Pharmacy", "Physiotherapy", "Records", "Sterile Supplies")
DEPARTMENTS = [f"{kind} {field}" for kind, field in product(KINDS, FIELDS)]
FLOOR = ["#########", "#0 1#2 3#", "#   #   #", "## ### ##", "#       #", "#44 # 55#", "#4  #   #"]


class Plot:
    """A layout plot that shows any layout of any problem, without a search."""

    def __init__(self):
        self.view = LayoutView()
        self._sources = {source.name: source for source in named_sources(self.view)}
        self._run = record_of(solve("workshop", method="paper", seed=1, max_iterations=0))

    def show(self, problem, layout, today=None, iterations=0, **options):
        spec = replace(self._run.spec, problem=problem, initial=today)
        run = replace(self._run, spec=spec, assignment=np.array(layout), iterations=iterations)
        self.view.update(Scene(spec, run, **{"large": True, "room": LAPTOP} | options))

    def __getitem__(self, source):
        return pd.DataFrame(dict(self._sources[source].data))

    def boxes(self, source):
        return self[source][["x", "y", "width", "height"]].to_numpy(float)

    def text_boxes(self, source, across, down):
        """The boxes of some texts. Their anchor is so far across and down each, from 0 to 1."""
        texts = self[source]
        width = texts.font * texts.label.map(ems)
        height = texts.font * texts.label.map(line_count)
        x = texts.x + (0.5 - across) * width
        return np.column_stack([x, texts.y - (0.5 - down) * height, width, height]).astype(float)


@pytest.fixture(scope="module")
def plot():
    return Plot()


def named(plants, sites, distance, **parts):
    flow = np.random.default_rng(1).integers(0, 9, (len(plants), len(plants)))
    tables = pd.DataFrame(flow, plants, plants), pd.DataFrame(distance, sites, sites)
    return instance_of(Problem(*tables, **parts))


def in_rows(plants, rooms, columns, with_coordinates=True):
    points = np.column_stack(np.divmod(np.arange(rooms), columns))[:, ::-1] * (7, 6)
    distance = abs(points[:, None] - points).sum(axis=2)
    sites = [str(101 + room) for room in range(rooms)]
    return named(plants, sites, distance, coordinates=points if with_coordinates else None)


def on_three_floors():
    floors = tuple(floor for floor in ("Ground", "1", "2") for _ in range(8))
    return in_rows([*FIELDS, "Board", "Canteen"], 24, 4).with_provenance(floors=floors)


def at_tables(guests, tables, seats, **rules):
    names = [f"{('Wren', 'Kestrel', 'Otter')[guest % 3]} {guest}" for guest in range(guests)]
    sites = [str(table + 1) for table in range(tables)]
    problem = named(names, sites, 1 - np.eye(tables), capacities=seats, **rules)
    return problem.with_provenance(nouns=Nouns("guest", "table"))


def on_a_drawn_floor():
    kinds = {"#": WALL, " ": AISLE} | {str(site): site for site in range(6)}
    floor = FloorPlan(np.array([[kinds[cell] for cell in row] for row in FLOOR]), 2.5)
    plants = ["Saw", "Lathe", "Paint"]
    flow = pd.DataFrame([[0, 10, 0], [0, 0, 0], [5, 0, 0]], plants, plants)
    sites = [f"Bay {letter}" for letter in "ABCDEF"]
    distance = pd.DataFrame(2.5 * floor.steps, sites, sites)
    problem = instance_of(Problem(flow, distance, coordinates=floor.centres))
    return problem.with_provenance(floor_plan=floor, nouns=Nouns(flow="trips"))


PROBLEMS = {
    "numbered rooms": lambda: in_rows(FIELDS, 18, 6),
    "sixty departments": lambda: in_rows(DEPARTMENTS, 66, 11),
    "no coordinates": lambda: in_rows(DEPARTMENTS[:20], 20, 5, with_coordinates=False),
    "one long name": lambda: in_rows([*KINDS, "Unbreakable" * 9], 12, 4),
    "names that are numbers": lambda: in_rows(["3", "1", "Unbreakable" * 9], 12, 4),
    "a corridor": lambda: in_rows(DEPARTMENTS[:30], 70, 70),
    "three floors": on_three_floors,
    "40 guests": lambda: at_tables(40, 6, 8),
    "300 guests": lambda: at_tables(300, 30, 10),
    "drawn floor": on_a_drawn_floor,
    "towns": lambda: instance_of(load("factories")),
}


def in_turn(problem):
    return np.arange(len(problem.plants)) % len(problem.sites)


def overlaps(boxes):
    """How many pairs of boxes overlap."""
    apart = abs(boxes[:, None, :2] - boxes[:, :2])
    reach = (boxes[:, None, 2:] + boxes[:, 2:]) / 2 - 0.2
    return np.triu((apart < reach).all(axis=2), 1).sum()


def are_inside(boxes, others):
    return (abs(boxes[:, :2] - others[:, :2]) <= (others[:, 2:] - boxes[:, 2:]) / 2 + 0.2).all()


@pytest.mark.parametrize("name", PROBLEMS)
def test_each_plant_and_site_can_be_identified_and_no_labels_overlap(plot, name):
    problem = PROBLEMS[name]()
    layout = in_turn(problem)
    today = (layout + 1) % len(problem.sites)
    for room, both in product(ROOMS, (False, True)):
        plot.show(problem, layout, today, room=room, before_and_after=both)
        texts = [
            plot.text_boxes("plants", 0.5, 0.5),
            plot.text_boxes("loads", 1, 0),
            *(plot.text_boxes(source, 0, 0) for source in ("headings", "layout_key")),
            *(plot.text_boxes(each, 0, 0.5) for each in ("panel_names", "floor_names", "caption")),
        ]
        assert overlaps(np.vstack(texts)) == overlaps(plot.boxes("tiles")) == 0
        extent = plot["layout_extent"]
        assert are_inside(np.vstack(texts), np.array([[*extent.mean(), *np.ptp(extent, axis=0)]]))
        assert are_inside(texts[0], plot.boxes("plants"))
        assert are_inside(plot.boxes("handles"), plot.boxes("targets")[layout])
        assert plot["plants"].font.min() >= 9

        key = dict(entry.split("  ") for entry in plot["layout_key"].label)
        assert list(key) == list(plot.view.marks.values())
        assert not key.keys() & set(plot["headings"].label)
        for label, name in zip(plot["plants"].label, problem.plants, strict=False):
            start, _, end = key.get(label, label).replace("\n", " ").partition("…")
            assert name.startswith(start)
            assert name.endswith(end or start)
        headings = plot["headings"].label[: len(problem.sites)]
        for heading, site in zip(headings, problem.sites, strict=True):
            assert heading.split()[-1] == site.split()[-1] or "…" in heading


def test_only_names_without_room_need_a_key(plot):
    problem = PROBLEMS["one long name"]()
    plot.show(problem, in_turn(problem))
    assert list(plot["plants"].label) == [*KINDS, "7"]
    assert plot["plants"].text[6] == problem.plants[6]
    plot.show(problem, in_turn(problem), with_key=False)
    assert (plot.view.marks, len(plot["layout_key"])) == ({6: "7"}, 0)

    bays = [f"Bay {number}" for number in range(1, len(problem.sites) + 1)]
    distance = pd.DataFrame(problem.distance, bays, bays)
    in_bays = Problem(problem.keyword("flow"), distance, coordinates=problem.coordinates)
    plot.show(instance_of(in_bays), in_turn(problem))
    assert plot.view.marks == {6: "G"}


def test_words_that_all_names_share_are_written_once(plot):
    problem = in_rows([f"{kind} Services of the North Wing" for kind in KINDS], 6, 3)
    plot.show(problem, in_turn(problem))
    assert tuple(plot["plants"].label) == KINDS
    assert "“… Services of the North Wing”" in plot["layout_key"].label[0]


def test_floors_are_named_panels(plot):
    problem = on_three_floors()
    plot.show(problem, in_turn(problem))
    names = plot["floor_names"]
    assert list(names.label) == ["Ground", "Floor 1", "Floor 2"]
    from_name = plot.boxes("targets")[:, :2].reshape(3, 8, 2) - names[["x", "y"]].values[:, None]
    assert np.allclose(from_name, from_name[0])


def test_tables_stand_in_their_order_without_flows_and_fit_a_laptop(plot):
    problem = at_tables(120, 12, 10)
    plot.show(problem, in_turn(problem))
    tables = plot["targets"].sort_values(["y", "x"], ascending=[False, True])
    assert list(tables.site) == list(range(12))
    assert list(plot["headings"].label) == [f"Table {table}" for table in range(1, 13)]
    assert len(plot["flows"]) == len(plot["caption"]) == 0
    assert plot.view.root.height <= LAPTOP[1] + 1


def test_traffic_keeps_to_the_aisles_and_adds_up_where_flows_share_one(plot):
    plot.show(on_a_drawn_floor(), [0, 3, 4])
    lines = plot["traffic"]
    widths = dict(zip(lines.text, lines.width, strict=True))
    assert list(widths) == [f"Along here: {trips} trips" for trips in (5, 10, 15)]
    assert sorted(set(widths.values())) == list(widths.values())
    assert len(plot["flows"]) == 0

    obstacles = np.vstack([plot.boxes("walls"), plot.boxes("targets")[[1, 2, 5]]])
    for x, y in zip(lines.x, lines.y, strict=True):
        assert min(np.ptp(x), np.ptp(y)) == 0
        line = np.array([x.mean(), y.mean(), np.ptp(x), np.ptp(y)])
        assert overlaps(np.vstack([obstacles, line])) == 0


def test_few_moves_are_arrows_and_many_are_before_and_after(plot):
    problem = in_rows(FIELDS, 18, 6)
    today = in_turn(problem)
    few = np.append(today[:-1], 17)
    plot.show(problem, few, today)
    assert list(plot["arrows"].text) == ["Sterile Supplies moves from Site 110 to Site 118"]
    assert len(plot["tiles"]) == 18

    many = np.where(today <= FEW_MOVES, today + 10, today)
    plot.show(problem, many, today)
    assert list(plot["panel_names"].label) == ["Before", f"After {FEW_MOVES + 1} moves"]
    assert (len(plot["arrows"]), len(plot["plant_marks"])) == (0, 2 * (FEW_MOVES + 1))
    before, after = np.split(plot.boxes("tiles"), 2)
    assert are_inside(plot.boxes("plants"), np.vstack([after[many], before[today]]))
    assert np.allclose(plot.boxes("targets"), after, atol=0.1)


def test_the_picture_keeps_its_form_by_hand_and_changes_once_in_a_run(plot):
    problem = in_rows(DEPARTMENTS[:12], 24, 6)
    today = in_turn(problem)

    def panels(moves, **options):
        plot.show(problem, np.where(today < moves, today + 12, today), today, **options)
        return len(plot["tiles"]) // 24

    assert {panels(moves, title=f"By hand {moves}") for moves in range(12)} == {1}
    frames = [panels(moves, iterations=at) for at, moves in enumerate([5, 6, 7, 6, 2, 9], 1)]
    assert frames == [1, 1, 2, 2, 2, 2]
    assert {panels(moves, iterations=6, title="By hand") for moves in range(9, -1, -1)} == {2}
    assert panels(4, iterations=6, title="Fewer moves") == 1


def test_broken_rules_and_loads_get_a_badge_and_words(plot):
    problem = at_tables(9, 3, 4, apart=[(0, 1)], min_load=2)
    plot.show(problem, [0, 1, 2] * 3)
    assert len(plot["badges"]) == 0
    tiles = plot.boxes("targets")

    plot.show(problem, [0, 0, 0, 0, 0, 1, 1, 1, 2])
    assert list(plot["badges"].label) == ["!"] * 4
    assert list(plot["caption"].label) == ["breaks a rule"]
    assert plot["plants"].text[1] == "Kestrel 1. Not kept: Wren 0 apart from Kestrel 1"
    assert [text.split(":")[0] for text in plot["tiles"].text] == [
        "Table 1 (5 of 4, too full)",
        "Table 2 (3 of 4)",
        "Table 3 (1 of 4, below its minimum)",
    ]
    assert (plot.boxes("targets") == tiles).all()


def test_nothing_can_be_dragged_if_the_matrices_are_exchanged(plot):
    grid = load("grid-20")
    plot.show(instance_of(Problem(grid.distance, grid.flow)), np.roll(np.arange(20), 1))
    assert len(plot["handles"]) == len(plot["targets"]) == 0
