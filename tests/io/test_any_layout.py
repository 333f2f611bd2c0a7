"""However a problem is laid out and saved, it is read correctly or the user is asked."""

import numpy as np
import pytest

from qapviz import InputError, load
from qapviz.io.questions import Question
from tests.io.planner_files import Planner

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def is_truth(problem, truth):
    """Whether a problem equals the true one, in any order of names, and in metres or kilometres."""
    if sorted(problem.plants) != sorted(truth.plants) or sorted(problem.sites) != sorted(
        truth.sites
    ):
        return False
    plants = [problem.plants.index(name) for name in truth.plants]
    sites = [problem.sites.index(name) for name in truth.sites]
    distance = problem.distance[np.ix_(sites, sites)]
    barred = [] if problem.allowed is None else np.argwhere(~problem.allowed)

    def named(placements):
        return [(problem.plants[plant], problem.sites[site]) for plant, site in placements]

    return (
        (problem.flow[np.ix_(plants, plants)] == truth.flow).all()
        and any(np.allclose(distance * unit, truth.distance) for unit in (1, 1000))
        and named(barred) == truth.barred
        and named(problem.fixed.items()) == truth.fixed
    )


def can_be_answered(question, arguments, truth, depth=3):
    """Whether one of the answers that a question offers leads to the true problem."""
    for answer in question.answers:
        answered = arguments | answer
        if "columns" in answer:
            answered["columns"] = arguments.get("columns", {}) | answer["columns"]
        try:
            if is_truth(load(**answered), truth):
                return True
        except Question as further:
            if depth and can_be_answered(further, answered, truth, depth - 1):
                return True
        except InputError:
            continue
    return False


def outcome(seed, folder):
    planner = Planner(seed, folder)
    arguments = planner.write()
    try:
        return "read" if is_truth(load(**arguments), planner.truth) else "misread"
    except Question as question:
        if can_be_answered(question, arguments, planner.truth):
            return "asked"
        return f"asked in vain: {question}"
    except InputError as error:
        return f"refused: {error}"


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 600, 200))
def test_a_problem_in_any_layout_is_read_or_asked_about(tmp_path, first):
    outcomes = {seed: outcome(seed, tmp_path) for seed in range(first, first + 200)}
    assert {seed: what for seed, what in outcomes.items() if what not in ("read", "asked")} == {}
    assert list(outcomes.values()).count("read") > 150
