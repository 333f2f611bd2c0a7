"""Sentences about a problem, a layout's cost and a run."""

import math

from qapviz.model import (
    Array,
    Cost,
    Instance,
    RunRecord,
    RunSpec,
    Settings,
    count,
    listing,
    number,
)
from qapviz.model.operators import Operator
from qapviz.model.run_record import STOP_REASONS
from qapviz.model.settings import PER_ISLAND, described
from qapviz.planning.bounds import is_proven, random_cost, run_bound_at_hand
from qapviz.views.planner_text import plan_headline, plan_lines

# A problem


def wants_answer(spec: RunSpec) -> bool:
    """Whether the user probably cares more about the layout than about the search.

    That is assumed for a problem with names, today's layout or capacities, unless it has a best
    known cost, as a benchmark does.
    """
    problem = spec.problem
    if problem.known is not None:
        return False
    has_names = not all(name.isdigit() for name in problem.plants + problem.sites)
    return has_names or spec.initial is not None or problem.has_capacities


def size(problem: Instance) -> str:
    """The problem's size in words: "12 plants on 15 sites"."""
    return f"{count(len(problem.plants), 'plant')} on {count(len(problem.sites), 'site')}"


def facts(problem: Instance, initial: Array | None) -> list[str]:
    """Sentences about a problem's origin, best known cost, objective and constraints."""
    sentences = [problem.provenance.about]
    if known := problem.reference:
        label = "Optimum" if known.proven else "Best known cost"
        sentences.append(f"{label}: {number(known.cost)}.")
    if problem.maximize:
        sentences.append("The cost is maximised.")
    if problem.site_cost is not None:
        sentences.append("Each plant also has a cost for its site.")
    sentences += [constraint.describe() for constraint in problem.constraints]
    if initial is not None:
        sentences.append(f"Today's layout costs {number(problem.cost(initial))}.")
    return [sentence for sentence in sentences if sentence]


def description(problem: Instance) -> list[str]:
    """The `facts` of a problem as it was loaded, followed by the names of its plants and sites."""
    return [
        *facts(problem, problem.provenance.initial),
        f"Plants: {listing(problem.plants)}.",
        f"Sites: {listing(problem.sites)}.",
    ]


# A layout's cost


def standing(problem: Instance, cost: Cost) -> str:
    """A clause to follow a cost, such as ", gap 1.20% above the optimum 578".

    It is empty if the problem has no best known cost.
    """
    known = problem.reference
    if known is None:
        return ""
    goal = f"the {'optimum' if known.proven else 'best known'} {number(known.cost)}"
    excess = cost - known.cost
    if excess == 0:
        return f", gap 0 to {goal}"
    if known.cost == 0:
        return f", {number(excess)} above {goal}"
    side = "above" if excess > 0 else "below"
    return f", gap {_percent(excess, known.cost)} {side} {goal}"


def compared(
    problem: Instance, initial: Array | None, sites: Array, bound: Cost | None
) -> list[str]:
    """Sentences that compare a layout with today's layout, a random layout and a bound.

    The random layout is left out if the problem has a best known cost.
    """
    lines = []
    cost = problem.cost(sites)
    if initial is not None:
        today = problem.cost(initial)
        moved = int((sites != initial).sum())
        change = _change(problem, cost, today)
        lines.append(f"{change} today's layout ({number(today)}); {count(moved, 'plant')} moved.")
    if problem.best_known is None:
        mean = _rounded_random_cost(problem)
        change = _change(problem, cost, mean)
        lines.append(f"{change} a random layout's mean cost ({number(mean)}).")
    if bound is not None:
        lines.append(room_to_improve(problem, cost, bound))
    return lines


def room_to_improve(problem: Instance, cost: Cost, bound: Cost) -> str:
    """A sentence on how far a cost could still improve, given a bound. Percentages round up."""
    if problem.is_as_good(cost, bound):
        return "No layout is better."
    share = abs(100 * (cost - bound) / cost) if cost else math.inf
    if share >= 100:
        return f"No layout costs {'more' if problem.maximize else 'less'} than {number(bound)}."
    percent = math.ceil(share) if share > 9 else math.ceil(10 * share) / 10
    return f"The optimum is at most {percent:g}% better: the bound is {number(bound)}."


def _rounded_random_cost(problem: Instance) -> Cost:
    mean = random_cost(problem)
    return round(mean) if abs(mean) >= 1_000 else float(f"{mean:.4g}")


def _change(problem: Instance, cost: Cost, other: Cost) -> str:
    """The start of a sentence that compares a cost with another: "Saves 3.10% over"."""
    gain = problem.sign * (other - cost)
    if gain == 0:
        return "The same as"
    percent_makes_sense = other != 0 and other * cost >= 0
    amount = _percent(gain, other) if percent_makes_sense else number(abs(gain))
    if gain < 0:
        return f"{amount} worse than"
    return f"{'Gains' if problem.maximize else 'Saves'} {amount} over"


def _percent(part: Cost, whole: Cost) -> str:
    share = abs(100 * part / whole)
    return f"{share:.2f}%" if share >= 0.01 else f"{share:.1g}%"


# A run


def headline(run: RunRecord) -> str:
    """The run's best cost with its `verdict`."""
    return f"cost {number(run.cost)}{verdict(run)}"


def verdict(run: RunRecord) -> str:
    """The `standing` of a run's cost, followed by ", optimal" if that has been proven."""
    clause = standing(run.problem, run.cost)
    if is_proven(run, wait=False):
        clause += ", optimal"
        if run.spec.max_moves is not None:
            clause += f" within {count(run.spec.max_moves, 'move')}"
    return clause


def saving_headline(run: RunRecord) -> str:
    """The `plan_headline` or, for a benchmark, the saving over today's layout or a random one."""
    problem = run.problem
    if problem.reference is None:
        return plan_headline(run)
    if run.spec.initial is None:
        change = _change(problem, run.cost, _rounded_random_cost(problem))
        return f"{change} a random layout"
    if len(run.moved) == 0:
        return "Today's layout, with no move"
    change = _change(problem, run.cost, problem.cost(run.spec.initial))
    return f"{change} today's layout, with {count(len(run.moved), 'move')}"


def answer_lines(run: RunRecord) -> list[str]:
    """The sentences below `saving_headline`. A benchmark's give its exact cost and its gap."""
    if run.problem.reference is None:
        return plan_lines(run)
    cost = f"It costs {number(run.cost)}"
    if run.spec.initial is not None:
        cost += f", against {number(run.problem.cost(run.spec.initial))} today"
    return [f"{cost}{verdict(run)}."]


def comparisons(run: RunRecord) -> list[str]:
    """The sentences of `compared` for a run's best layout.

    The bound is left out if a best cost is known, or if it would take seconds to compute.
    """
    bound = run_bound_at_hand(run) if run.problem.best_known is None else None
    return compared(run.problem, run.spec.initial, run.assignment, bound)


def why_ended(run: RunRecord) -> str:
    """The words that complete "The run ended because"."""
    if run.stop_reason == "converged" and run.optimum is not None and is_proven(run):
        return "no layout is better"
    settings = run.settings
    if run.stop_reason == "converged" and settings.method == "memetic" and settings.second_chance:
        return "nothing better turned up"  # The islands' members may still differ widely.
    return STOP_REASONS[str(run.stop_reason)]


def ending(run: RunRecord) -> str:
    """A sentence on why the run ended, with a space before it. It is empty during the run."""
    return f" Ended because {why_ended(run)}." if run.stop_reason else ""


def story(run: RunRecord) -> str:
    """Sentences on when the best layout was found, and why the run ended."""
    return (
        f"First found after {run.last_improvement.seconds:,.2f} s of {run.runtime:,.2f} s and "
        f"{count(run.iterations, 'iteration')}, with seed {run.settings.seed}.{ending(run)}"
    )


def island_traits(settings: Settings, island: int) -> str:
    """An island's values of the settings that differ between islands or are a user's function."""
    traits = {}
    for name in PER_ISLAND:
        values = settings.each(name)
        if len(set(values)) > 1 or isinstance(values[0], Operator):
            traits[name] = values[island]
    return described(traits)
