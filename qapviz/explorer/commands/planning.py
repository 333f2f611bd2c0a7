"""The commands that find further plans for a finished run, and choose the one on show."""

from qapviz.explorer.session.command import AT_THE_END, Rule, command
from qapviz.explorer.session.plans import Plans
from qapviz.explorer.session.state import State
from qapviz.explorer.session.typed import typed_count
from qapviz.explorer.session.workspace import Workspace


def _best_keeps_the_rules(state: State) -> bool:
    return state.run is not None and state.spec.problem.is_feasible(state.run.assignment)


HAS_PLANS = Rule(lambda state: state.plans, "A run has to end first.")
HAS_ENDED = Rule(lambda state: state.plans and state.run, HAS_PLANS.otherwise)


@command(HAS_PLANS, AT_THE_END)
def choose_plan(work: Workspace, label: str) -> None:
    work.show_plan(label)


@command(HAS_PLANS, AT_THE_END)
def choose_moves(work: Workspace, moves: int | str) -> None:
    """Choose the best plan with at most so many moves, which may have been typed."""
    if isinstance(moves, str):
        moves = typed_count("Moves", moves, 0, len(work.spec.problem.plants))
    _plans(work).choose_moves(moves)


@command(
    HAS_ENDED,
    AT_THE_END,
    Rule(lambda state: state.spec.initial is not None, "Moves count from today's layout."),
    Rule(lambda state: state.plans and not state.plans.has_curve, "Choose a plan on the curve."),
)
def find_curve(work: Workspace) -> None:
    _plans(work).find_curve()


@command(
    HAS_ENDED,
    AT_THE_END,
    Rule(_best_keeps_the_rules, "The best layout breaks a new rule. Press Start first."),
    Rule(lambda state: state.plans and not state.plans.has_alternatives, "They are under Show."),
)
def find_alternatives(work: Workspace) -> None:
    _plans(work).find_alternatives()


def _plans(work: Workspace) -> Plans:
    assert work.plans
    return work.plans
