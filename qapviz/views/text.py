"""Sentences about a problem, a run and a sweep, and the call that gives a run again."""

import math

from qapviz.experiments.analysis import IDENTICAL, SweepAnalysis
from qapviz.experiments.statistics import ALPHA
from qapviz.model import (
    SETTINGS,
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


def wants_answer(spec: RunSpec) -> bool:
    """Whether it looks like a planner's own problem, whose answer matters more than the search."""
    problem = spec.problem
    named = not all(map(str.isdigit, problem.plants + problem.sites))
    own = named or spec.initial is not None or problem.has_capacities
    return own and problem.known is None


def size(problem: Instance) -> str:
    return f"{count(len(problem.plants), 'plant')} on {count(len(problem.sites), 'site')}"


def facts(problem: Instance, initial: Array | None) -> list[str]:
    """What else there is to know of a problem, a sentence each."""
    sentences = [problem.provenance.about]
    if known := problem.reference:
        sentences.append(
            f"{'Optimum' if known.proven else 'Best known cost'}: {number(known.cost)}."
        )
    if problem.maximize:
        sentences.append("The greatest cost is sought.")
    if problem.site_cost is not None:
        sentences.append("Each plant also has a cost for its site.")
    sentences += [constraint.describe() for constraint in problem.constraints]
    if initial is not None:
        sentences.append(f"Today's layout costs {number(problem.cost(initial))}.")
    return [sentence for sentence in sentences if sentence]


def description(problem: Instance) -> list[str]:
    """The facts of a problem as it was loaded, and its names."""
    names = [f"Plants: {listing(problem.plants)}.", f"Sites: {listing(problem.sites)}."]
    return [*facts(problem, problem.provenance.initial), *names]


def standing(problem: Instance, cost: Cost) -> str:
    """How a cost compares with the best known one, if there is one, to follow it in a sentence."""
    if (known := problem.reference) is None:
        return ""
    goal = f"the {'optimum' if known.proven else 'best known'} {number(known.cost)}"
    excess = cost - known.cost
    if known.cost == 0 or excess == 0:
        return f", {number(excess)} above {goal}" if excess else f", gap 0 to {goal}"
    return f", gap {_percent(excess, known.cost)} {'above' if excess > 0 else 'below'} {goal}"


def headline(run: RunRecord) -> str:
    return f"cost {number(run.cost)}{verdict(run)}"


def verdict(run: RunRecord) -> str:
    """Like `standing`, with whether the layout is proven optimal."""
    within = "" if run.spec.max_moves is None else f" within {count(run.spec.max_moves, 'move')}"
    optimal = f", optimal{within}" if is_proven(run, wait=False) else ""
    return standing(run.problem, run.cost) + optimal


def why_ended(run: RunRecord) -> str:
    if run.stop_reason == "converged" and run.optimum is not None and is_proven(run):
        return "no layout is better"
    return STOP_REASONS[str(run.stop_reason)]


def saving_headline(run: RunRecord) -> str:
    """What a planner wants to know first."""
    if run.spec.initial is None:
        mean = _change(run.problem, run.cost, _mean_cost(run.problem))
        return f"{mean} a random layout"
    if not len(run.moved):
        return "Today's layout, with no move"
    change = _change(run.problem, run.cost, run.problem.cost(run.spec.initial))
    return f"{change} today's layout, with {count(len(run.moved), 'move')}"


def answer_lines(run: RunRecord) -> list[str]:
    """What follows the headline."""
    today = run.spec.initial
    bound = run_bound_at_hand(run)
    was = "" if today is None else f", against {number(run.problem.cost(today))} today"
    cost = f"It costs {number(run.cost)}{was}."
    if is_proven(run, wait=False):
        return [f"{cost} That is{verdict(run)[1:]}."]
    return [cost, "" if bound is None else room_to_improve(run.problem, run.cost, bound)]


def ending(run: RunRecord) -> str:
    return f" Ended because {why_ended(run)}." if run.stop_reason else ""


def story(run: RunRecord) -> str:
    """When the best was found, and why the run ended."""
    return (
        f"First found after {run.last_improvement.seconds:,.2f} s of {run.runtime:,.2f} s and "
        f"{count(run.iterations, 'iteration')}, with seed {run.settings.seed}.{ending(run)}"
    )


def comparisons(run: RunRecord) -> list[str]:
    """A bound that would take seconds to compute is left out."""
    bound = run_bound_at_hand(run) if run.problem.best_known is None else None
    return compared(run.problem, run.spec.initial, run.assignment, bound)


def compared(
    problem: Instance, initial: Array | None, sites: Array, bound: Cost | None
) -> list[str]:
    """Sentences that compare a layout with today's and, lacking a best known cost, with bounds."""
    lines = []
    cost = problem.cost(sites)
    if initial is not None:
        today = problem.cost(initial)
        moved = int((sites != initial).sum())
        change = _change(problem, cost, today)
        lines.append(f"{change} today's layout ({number(today)}); {count(moved, 'plant')} moved.")
    if problem.best_known is None:
        mean = _mean_cost(problem)
        lines.append(
            f"{_change(problem, cost, mean)} a random layout's mean cost ({number(mean)})."
        )
    return lines if bound is None else [*lines, room_to_improve(problem, cost, bound)]


def _mean_cost(problem: Instance) -> Cost:
    mean = random_cost(problem)
    return round(mean) if abs(mean) >= 1_000 else float(f"{mean:.4g}")


def room_to_improve(problem: Instance, cost: Cost, bound: Cost) -> str:
    if problem.is_as_good(cost, bound):
        return "No layout is better."
    share = abs(100 * (cost - bound) / cost) if cost else math.inf
    if share >= 100:
        return f"No layout costs {'more' if problem.maximize else 'less'} than {number(bound)}."
    percent = math.ceil(share) if share > 9 else math.ceil(10 * share) / 10
    return f"At most {percent:g}% better is possible: the bound is {number(bound)}."


def island_traits(settings: Settings, island: int) -> str:
    """How an island differs from the others, and which functions of the user's it has."""
    values = {name: settings.each(name) for name in PER_ISLAND}
    telling = (n for n, v in values.items() if len(set(v)) > 1 or isinstance(v[0], Operator))
    return described({name: values[name][island] for name in telling})


def sweep_headline(sweep: SweepAnalysis) -> str:
    design = sweep.design
    done = len(sweep.runs)
    share = "" if done == len(design.trials) else f"{done:,} of "
    return f"{share}{count(len(design.trials), 'run')} on {', '.join(design.names)}"


def conclusion(sweep: SweepAnalysis) -> str:
    """Whether a sweep's winner is really better."""
    if len(sweep.labels) == 1 or not sweep.runs:
        return ""
    varied = {name for name, values in sweep.design.grid.items() if len(values) > 1}
    contest = _contest(sweep) if varied - set(sweep.without_effect) else ""
    return f"{contest} {sweep.no_effect}".strip()


def _contest(sweep: SweepAnalysis) -> str:
    design = sweep.design
    winner = sweep.labels[sweep.winner]
    cells = (cell for cell in range(len(sweep.labels)) if cell != sweep.winner)
    every = (sweep.comparison(sweep.winner, cell) for cell in cells)
    rivals = [each for each in every if each.verdict != IDENTICAL]
    beaten = sum(each.verdict == f"{winner} is better" for each in rivals)
    opening = f"{winner} has the least mean gap"
    if ahead := [each.second for each in rivals if each.p < ALPHA and each.effect > 0]:
        return (
            f"{opening}, but by ranks it loses to {' and to '.join(ahead)}. So a few runs decide "
            "the means, and no choice is better by both measures."
        )
    if beaten and beaten == len(rivals):
        return f"{opening}, and is better than every other choice."
    if beaten:
        rest = "For the rest there is no evidence of a difference."
        return f"{opening}, and is better than {beaten} of the {len(rivals)} other choices. {rest}"
    needed = -(-sweep.pairs_needed // len(design.starts))
    few = f" To find any takes at least {needed} seeds." if len(design.seeds) < needed else ""
    return f"{opening}, but there is no evidence of a difference from any other choice.{few}"


def _change(problem: Instance, cost: Cost, other: Cost) -> str:
    gain = problem.sign * (other - cost)
    if gain == 0:
        return "The same as"
    size = _percent(gain, other) if other and other * cost >= 0 else number(abs(gain))
    if gain < 0:
        return f"{size} worse than"
    return f"{'Gains' if problem.maximize else 'Saves'} {size} over"


def _percent(part: Cost, whole: Cost) -> str:
    share = abs(100 * part / whole)
    return f"{share:.2f}%" if share >= 0.01 else f"{share:.1g}%"


ALWAYS = ("method", "seed", "islands", "edition")


def reproduction(run: RunRecord, result: str | None = None) -> str:
    """`result` is an expression for the run's own result, where the reader has that at hand."""
    spec = run.spec
    source = run.problem.provenance.source
    if result and spec.learn_from is not None:
        return f"result = qapviz.replay({result})"
    given = {
        name: value
        for name, value in (spec.settings.as_dict() | {"target": None, "pace": None}).items()
        if name in ALWAYS or value != SETTINGS[name].default_for(spec.settings.method)
    }
    given |= {"max_iterations": run.iterations, "time_limit": None}
    if run.changes:
        given["schedule"] = run.changes
    if spec.feasible_initial is not None:  # One that is not came with the problem.
        given["initial"] = spec.feasible_initial.tolist()
    lines = [f"{source!r}," if source else f"{result}.problem," if result else "problem,"]
    lines += [f"{name}={value!r}," for name, value in given.items()]
    if spec.learn_from is not None:
        lines.append("learn_from=earlier,  # the result that this run learnt from")
    return "result = qapviz.solve(\n" + "".join(f"    {line}\n" for line in lines) + ")"
