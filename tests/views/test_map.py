"""The map tells the truth about the members' real distances, and holds still."""

from dataclasses import replace
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from qapviz import load, solve
from qapviz.api.result import record_of
from qapviz.model.album import Album
from qapviz.views.plots.map import REACH, MapView
from qapviz.views.plots.view import Scene, named_sources
from tests.helpers import ENDLESS


def paper(problem="hospital", **settings):
    return record_of(solve(problem, **ENDLESS | {"seed": 4, "max_iterations": 1_600} | settings))


@pytest.fixture(scope="module")
def runs():
    return {
        "small P": paper(pollination_interval=200),
        "never": paper(pollination_interval=0),
        "shared sites": paper("seating", pollination_interval=500),
        "16 islands": paper(islands=16, population_size=25, pollination_interval=0),
        "memetic": paper("random-40", method="memetic", islands=3, horizon=0.4, max_iterations=400),
    }


class Drawn:
    """A map, with the data of its last frame."""

    def __init__(self):
        self.view = MapView()
        self._sources = named_sources(self.view)

    def show(self, run, moment=None, **choices):
        self.view.update(Scene(run.spec, run, moment=moment, **choices))
        self.data = {each.name.removeprefix("map_"): each.data for each in self._sources}
        dots = self.data["members"]
        self.points = np.column_stack([dots["x"], dots["y"]])
        self.islands = np.array(dots["island"], int) - 1
        self.alone = np.array(dots["alone"], bool)
        return self

    @property
    def centres(self):
        islands = range(self.islands.max() + 1)
        return np.array([np.median(self.points[self.islands == each], axis=0) for each in islands])


def layouts_at(run, moment):
    members = run.history.album.members_at(moment)
    return np.concatenate([members[island].sites for island in sorted(members)])


def overlap(on_map, one, other):
    """The share of two islands' dots whose nearest dot, among those, is of the other island."""
    both = one | other
    distances = on_map[np.ix_(both, both)] + np.diag(np.full(both.sum(), np.inf))
    return np.mean(one[both][distances.argmin(axis=1)] != one[both])


@pytest.mark.parametrize("name", ["small P", "never", "shared sites", "16 islands"])
def test_islands_overlap_only_if_their_members_are_alike(runs, name):
    """Alike means that two members of different islands differ hardly more than two of one."""
    run = runs[name]
    drawn = Drawn()
    moments = run.history.album.iterations[::4]
    excesses = {True: [], False: []}
    for moment in [*moments, *np.random.default_rng(1).choice(moments, 8).tolist()]:
        drawn.show(run, moment)
        layouts = layouts_at(run, moment)
        real = cdist(layouts, layouts, "hamming")
        on_map = cdist(drawn.points, drawn.points)
        assert abs(drawn.points).max() < REACH
        for one, other in combinations([drawn.islands == i for i in range(len(run.islands))], 2):
            within = (real[np.ix_(one, one)].mean() + real[np.ix_(other, other)].mean()) / 2
            excess = real[np.ix_(one, other)].mean() - within
            excesses[bool(overlap(on_map, one, other) > 0.2)].append(excess)
    assert max(excesses[True]) < 0.3
    assert max(excesses[False]) > 0.6


@pytest.mark.parametrize("name", ["small P", "never", "shared sites", "16 islands", "memetic"])
def test_dots_that_touch_are_similar_layouts(runs, name):
    run = runs[name]
    drawn = Drawn().show(run)
    layouts = np.concatenate([state.members.sites for state in run.islands])
    real = cdist(layouts, layouts, "hamming")
    on_map = cdist(drawn.points, drawn.points)
    solid = np.outer(~drawn.alone, ~drawn.alone)
    assert np.mean(real[(on_map < 0.04) & solid] < 0.6) > 0.97
    assert on_map[real == 0].max() < 0.01
    assert np.corrcoef(real.ravel(), on_map.ravel())[0, 1] > 0.55
    assert drawn.data["members"]["cost"].tolist() == [run.problem.cost(each) for each in layouts]


def test_a_mixed_cloud_condenses_and_only_pollination_merges_the_islands(runs):
    first = Drawn().show(runs["never"], 0)
    assert first.alone.all()
    assert overlap(cdist(first.points, first.points), first.islands == 0, first.islands == 1) > 0.4

    apart = Drawn().show(runs["never"])
    merged = Drawn().show(runs["small P"])
    assert np.sort(cdist(apart.centres, apart.centres), axis=1)[:, 1].min() > 0.5
    assert cdist(merged.centres, merged.centres).max() < 0.1


def test_the_picture_neither_flips_nor_spins(runs):
    run = runs["never"]
    drawn = Drawn()
    centres = [drawn.show(run, at).centres for at in run.history.album.iterations if at > 300]
    assert max(np.linalg.norm(b - a, axis=1).max() for a, b in pairwise(centres)) < 0.15
    assert np.linalg.norm(centres[-1] - centres[0], axis=1).max() < 0.25
    before = drawn.show(run).points
    assert (drawn.show(run).points == before).all()


def test_the_caption_gives_the_real_mean_differences(runs):
    run = runs["never"]
    drawn = Drawn().show(run)
    layouts = np.concatenate([state.members.sites for state in run.islands])
    between = cdist(layouts, layouts, "hamming")[drawn.islands[:, None] != drawn.islands].mean()
    within = run.history.latest["diversity"].mean()
    figures = [f"{within:.0%} within an island", f"{between:.0%} between islands"]
    assert drawn.data["caption"]["text"][-2:] == figures


def test_each_migrant_flies_from_its_own_dot_for_a_while():
    settings = {"topology": [(0, 1), (2, 1)], "migrants": 2, "pollination_interval": 600}
    run = paper(**settings, max_iterations=1_150)
    drawn = Drawn().show(run, 608)
    flights = drawn.data["flights"]
    assert [*zip(flights["giver"], flights["taker"], strict=True)] == [(1, 2)] * 2 + [(3, 2)] * 2
    assert flights["text"][0].startswith("Migrant from island 1 to island 2 at iteration 600: ")
    layouts = layouts_at(run, 608)
    for flight, x, y in zip(run.history.album.flights, flights["x"], flights["y"], strict=True):
        copies = drawn.points[(layouts == flight.sites).all(axis=1)]
        assert np.linalg.norm(copies - (x, y), axis=1).max() < 0.02
    assert drawn.show(run, 576).data["flights"]["x"] == drawn.show(run).data["flights"]["x"] == []


def test_a_dot_leads_to_its_member_and_is_then_ringed(runs):
    run = runs["never"]
    drawn = Drawn().show(run, 128).show(run)
    member = drawn.view.member(run.iterations, 2, 13)
    assert member.sites.tolist() == run.islands[2].members.sites[13].tolist()
    assert np.flatnonzero(drawn.show(run, member=member).data["members"]["picked"]) == [213]
    earlier = drawn.view.member(128, 2, 13)
    assert earlier.sites.tolist() == layouts_at(run, 128)[213].tolist()
    assert drawn.view.member(129, 2, 13) is None


def test_members_that_are_not_known_are_not_drawn(runs):
    run = runs["never"]
    drawn = Drawn().show(run).show(run, 613, computing=True)
    assert drawn.data["title"]["value"] == ["Computing iteration 613…"]
    assert len(drawn.show(run, 613).points) == 0
    old = replace(run, history=replace(run.history, album=Album()))
    assert "not known" in drawn.show(old, 128).data["hint"]["text"][0]


def test_a_large_population_is_sampled_and_the_title_says_so():
    run = paper(population_size=300, islands=2, max_iterations=1)
    drawn = Drawn().show(run)
    assert drawn.data["title"]["value"] == ["Some members at iteration 1"]
    assert drawn.data["members"]["rank"][[0, 99, 100]].tolist() == [1, 300, 1]


def test_a_limit_on_moves_does_not_shrink_the_picture():
    problem = load("hospital")
    run = paper(problem, initial=np.arange(25), max_moves=3, max_iterations=0)
    assert np.ptp(Drawn().show(run).points, axis=0).min() > 0.9
