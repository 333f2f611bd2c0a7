"""The step plot's words and marks agree with what the iteration did."""

import re

import numpy as np
import pandas as pd
import pytest

from qapviz import Problem, load, open_run, start
from qapviz.api.result import record_of
from qapviz.model.settings import CROSSOVERS
from qapviz.views.plots.step import StepView
from qapviz.views.plots.step_diagram import MOST_COLUMNS, NO_PARENT_COLOUR
from qapviz.views.plots.view import Scene, named_sources
from tests.helpers import STORED


def stepped(problem="hospital", **settings):
    settings = {"method": "paper", "seed": 1, "islands": 1, "mutation_rate": 1} | settings
    with start(problem, pace=0.1, max_iterations=3, **settings) as run:
        run.step(3)
        return record_of(run.result())


def drawn(run):
    """For each child, its cells, links, labels and names as tables, and its words as one text."""
    view = StepView()
    view.update(Scene(run.spec, run))
    data = {each.name.removeprefix("step_"): each.data for each in named_sources(view)}
    children = []
    for child in "0123456":
        parts = {}
        for name in ("cells", "links", "labels", "names", "words"):
            table = pd.DataFrame(data[name])
            parts[name] = table[table.child == child]
        children.append(parts | {"words": " ".join(parts["words"].text)})
    return children


def row(child, label):
    labels = child["labels"]
    return child["cells"][child["cells"].y == labels.y[labels.text == label].item()]


def assert_links_join_equal_cells(child):
    cells = child["cells"]
    for link in child["links"].query("x0 < 1").itertuples():
        ends = [
            cells[(cells.x == x) & (abs(cells.y - y) < 0.45)].iloc[0]
            for x, y in ((link.x0, link.y0), (link.x1, link.y1))
        ]
        assert (ends[0].gene, ends[0].colour, ends[0].solid) == (ends[1].gene, ends[1].colour, 1)


@pytest.mark.parametrize("crossover", CROSSOVERS)
@pytest.mark.parametrize("problem", ["hospital", "workshop", "seating"])
def test_each_site_of_a_child_is_linked_to_the_same_site_of_a_parent(problem, crossover):
    run = stepped(problem, crossover=crossover)
    children = drawn(run)
    for child in children:
        assert_links_join_equal_cells(child)
    for number, child in enumerate(children[:6], 1):
        assert sorted(child["links"].x1) == row(child, f"Child {number}").x.tolist()


def test_the_words_state_the_rule_with_the_problems_own_names():
    run = stepped()
    trace = run.islands[0].trace
    problem = run.problem
    child = drawn(run)[1]
    assert child["names"].text.tolist() == list(problem.plants)
    assert row(child, "Child 2").gene.tolist() == [problem.sites[s][5:] for s in trace.genes[4]]
    assert row(child, "Random bit").solid.tolist() == (~trace.bits).tolist()

    rule = (
        r"Where the bit is 0, the child keeps B's site: (.*) gets (Room ..)\. The other plants .* "
        r"order of A's row: (.*) gets (Room ..), which A gives to (.*?)\."
    )
    kept, its_site, other, other_site, giver = re.search(rule, child["words"]).groups()
    a, b, _, _, made = (problem.named_layout(genes) for genes in trace.genes[:5])
    assert made[kept] == b[kept] == its_site
    assert made[other] == a[giver] == other_site
    assert f"B (rank {trace.ranks[1] + 1}, cost {trace.costs[1]:,})" in child["words"]
    assert f"it costs {trace.costs[4]:,}" in child["words"]


@pytest.mark.parametrize("maximize", [False, True])
def test_the_words_give_the_cost_that_a_child_had_to_beat(maximize):
    problem = load("hospital", maximize=maximize)
    with start(problem, method="paper", seed=1, islands=1, pace=0.1, max_iterations=3) as run:
        run.step(2)
        worst = run.result().population(0).cost.iloc[-1]
        run.step()
        words = drawn(record_of(run.result()))[0]["words"]
    assert f"the worst member (cost {worst:,})" in words


def test_sites_with_long_names_are_named_with_the_number_in_their_cells():
    sites = ["North dock", "Yard", "Basement", "Loft"]
    amounts = np.arange(16).reshape(4, 4)
    child = drawn(
        stepped(Problem(amounts, pd.DataFrame(amounts, sites, sites)), population_size=5)
    )[0]
    plant, site, number = re.search(r"plant (\d) gets ([\w ]+) \(#(\d)\)", child["words"]).groups()
    assert row(child, "Child 1").gene.iloc[int(plant) - 1] == number == str(sites.index(site) + 1)


def test_the_mutant_shows_its_source_and_its_swap():
    run = stepped(load("hospital", maximize=True))
    problem = run.problem
    trace = run.islands[0].trace
    (source,) = trace.original.sites
    mutant = drawn(run)[6]
    one, other = np.flatnonzero(source != trace.genes[9])
    for label in ("Member", "Mutant"):
        assert np.flatnonzero(row(mutant, label).outlined).tolist() == [one, other]
    assert f"cost {problem.cost(source):,})" in mutant["words"]
    here, there = problem.sites[source[one]], problem.sites[source[other]]
    assert f"moves {problem.plants[one]} from {here} to {there}, and " in mutant["words"]
    assert "No mutant was made" in drawn(stepped(mutation_rate=0))[6]["words"]


def test_a_mutant_that_a_second_chance_replaces_is_not_said_to_beat_anything():
    words = drawn(stepped(tolerance=1))[6]["words"]
    assert "A second chance then replaced it." in words
    assert "beats" not in words


@pytest.mark.parametrize(
    ("problem", "settings", "cause"),
    [
        ("workshop", {}, "is not allowed on"),
        ("floors", {}, "its capacity is|is fixed to"),
        ("hospital", {"initial": np.arange(25), "max_moves": 3}, "than the limit, 3"),
    ],
)
def test_a_repair_is_marked_and_its_cause_is_named(problem, settings, cause):
    run = stepped(problem, **settings)
    trace = run.islands[0].trace
    changes = (trace.drafts != trace.genes[3:])[:, : len(trace.plants)].sum(axis=1)
    assert changes.any()
    names = ["Final child"] * 6 + ["Final mutant"]
    for child, name, changed in zip(drawn(run), names, changes, strict=True):
        assert bool(re.search(cause, child["words"])) == (changed > 0)
        if changed:
            outlined = row(child, name).query("outlined == 1")
            assert outlined.colour.tolist() == [NO_PARENT_COLOUR] * changed


def test_a_swap_far_to_the_right_is_still_drawn():
    run = stepped("random-200", population_size=10)
    mutant = drawn(run)[6]
    assert (len(row(mutant, "Mutant")), row(mutant, "Mutant").outlined.sum()) == (MOST_COLUMNS, 2)
    assert "32 of 200 columns" in mutant["words"]


def test_a_users_crossover_is_described_by_its_outcome():
    def rotated(a, b, rng):
        return np.concatenate([a[:20], np.roll(a[20:], 1)])

    child = drawn(stepped(crossover=rotated))[0]
    assert "your rotated gave 20 plants the same site as A" in child["words"]
    assert "Random bit" not in child["labels"].text.tolist()
    assert_links_join_equal_cells(child)


def test_a_step_that_an_earlier_version_saved_is_explained_as_far_as_it_can_be():
    children = drawn(record_of(open_run(STORED / "version-2-step.qaprun")))
    for child in children[:6]:
        assert len(child["links"]) > 0
        assert_links_join_equal_cells(child)
    assert "This file does not say which" in children[6]["words"]
