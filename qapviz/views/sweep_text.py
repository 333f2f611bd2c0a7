"""Sentences about a sweep."""

import math

from qapviz.experiments.analysis import IDENTICAL, SweepAnalysis
from qapviz.experiments.statistics import ALPHA
from qapviz.model import count


def sweep_headline(sweep: SweepAnalysis) -> str:
    """How many runs a sweep has, and on which problems: "12 of 40 runs on hospital"."""
    design = sweep.design
    runs = count(len(design.trials), "run")
    if len(sweep.runs) != len(design.trials):
        runs = f"{len(sweep.runs):,} of {runs}"
    return f"{runs} on {', '.join(design.names)}"


def conclusion(sweep: SweepAnalysis) -> str:
    """Sentences on whether the best choice is significantly better, and what had no effect."""
    if len(sweep.labels) == 1 or not sweep.runs:
        return ""
    varied = {name for name, values in sweep.design.grid.items() if len(values) > 1}
    if varied <= set(sweep.without_effect):
        return sweep.no_effect
    sentences = [_winner_against_rivals(sweep), sweep.no_effect or _idle_interval(sweep)]
    return " ".join(sentences).strip()


def _idle_interval(sweep: SweepAnalysis) -> str:
    """A sentence if the winner has a P that is too long for its runs to have a pollination."""
    interval = sweep.design.cells[sweep.winner].get("pollination_interval")
    if not interval or sweep.winner in sweep.cells_with_pollination:
        return ""
    return "The winner's runs had no pollination, so its P acted like never."


def _winner_against_rivals(sweep: SweepAnalysis) -> str:
    """Compare the winner with every choice whose runs are not identical to its own."""
    winner = sweep.labels[sweep.winner]
    opening = f"{winner} has the least mean gap"
    rivals = []
    for cell in range(len(sweep.labels)):
        if cell != sweep.winner:
            comparison = sweep.comparison(sweep.winner, cell)
            if comparison.verdict != IDENTICAL:
                rivals.append(comparison)

    ahead = [rival.second for rival in rivals if rival.p < ALPHA and rival.effect > 0]
    if ahead:
        return (
            f"{opening}, but by ranks it loses to {' and to '.join(ahead)}. So a few runs decide "
            "the means, and no choice is better by both measures."
        )

    beaten = [rival.verdict for rival in rivals].count(f"{winner} is better")
    if beaten == 0:
        return (
            f"{opening}, but there is no evidence of a difference from any other choice."
            f"{_advice_on_seeds(sweep)}"
        )
    if beaten == len(rivals):
        return f"{opening}, and is better than every other choice."
    return (
        f"{opening}, and is better than {beaten} of the {len(rivals)} other choices. "
        "For the rest there is no evidence of a difference."
    )


def _advice_on_seeds(sweep: SweepAnalysis) -> str:
    """A sentence, with a space before it, if there are too few seeds for a significant result."""
    needed = math.ceil(sweep.pairs_needed / len(sweep.design.starts))
    if len(sweep.design.seeds) >= needed:
        return ""
    return f" Detecting a difference takes at least {needed} seeds."
