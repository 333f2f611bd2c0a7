"""The call that repeats an explorer's run, written with the variables that the notebook has."""

import sys
from contextlib import suppress
from typing import Any, NamedTuple

from IPython.core.getipython import get_ipython

from qapviz.api.problem import Problem, instance_of
from qapviz.explorer.session.operators import variable_holding
from qapviz.io.functions import packed
from qapviz.io.saved_run import SUFFIX
from qapviz.model import InputError, RunRecord
from qapviz.model.operators import Operator
from qapviz.views.reproduction import solve_call

IMPORT = "import qapviz\n\n"


class Call(NamedTuple):
    """Python code, and a sentence that says what it does or still needs."""

    code: str
    caption: str


def notebook_variables() -> dict[str, Any]:
    """Return a copy of the user's global variables."""
    shell: Any = get_ipython()
    return dict(shell.user_ns if shell else vars(sys.modules["__main__"]))


def call_for(run: RunRecord, explorer: object, variables: dict[str, Any]) -> Call:
    """Return a call that gives the same run, if it is run among these variables.

    It uses a variable only if that holds exactly what the run had. If something is in no variable,
    the call takes it from the explorer. If the explorer is in none either, it says what is missing.
    """
    holder = _expression_for(explorer, variables)
    missing = _Missing(variables)
    functions = {}
    for setting, operator in run.settings.own_operators:
        variable = _variable_with_function(setting, operator, variables)
        described = f"the {setting} {operator.name} as it was in this run"
        functions[operator] = variable or missing.name(operator.name, described)
    earlier = ""
    if run.spec.learn_from is not None:
        earlier = missing.name("earlier", "the result that this run learnt from")

    has_code = all(operator.code for operator in functions)
    from_explorer = f"This call gives the same run, as long as {holder} shows it."
    has_start = run.spec.start is not None  # `solve` has no keyword for that.
    if holder and (has_start or (missing.needs and has_code)):
        return Call(f"{IMPORT}result = qapviz.replay({holder}.result)", from_explorer)
    if has_start:
        code = f'{IMPORT}result = qapviz.replay("run{SUFFIX}")'
        return Call(code, f"This call gives the same run once you save it as run{SUFFIX}.")

    caption = "This call gives the same run."
    problem = _expression_for_problem(run, variables)
    if problem is None and holder:
        problem = f"{holder}.result.problem"
        caption = from_explorer
    problem = problem or missing.name("problem", "the problem of this run")
    if missing.needs:
        caption = f"This call gives the same run once you define {'; '.join(missing.needs)}."
    return Call(IMPORT + solve_call(run, f"{problem},", functions, earlier), caption)


class _Missing:
    """Names what the user has to define. It avoids names that already stand for something else."""

    def __init__(self, variables: dict[str, Any]) -> None:
        self.needs: list[str] = []
        self._taken = set(variables)

    def name(self, preferred: str, meaning: str) -> str:
        name = preferred if preferred.isidentifier() else "function"
        while name in self._taken:
            name += "_of_the_run"
        self._taken.add(name)
        self.needs.append(f"{name}, {meaning}")
        return name


def _expression_for(explorer: object, variables: dict[str, Any]) -> str | None:
    """Return a variable that holds the explorer, or else the output of the cell that showed it."""
    if variable := variable_holding(explorer, variables):
        return variable
    outputs = variables.get("Out")
    if isinstance(outputs, dict):
        for number, output in outputs.copy().items():
            if output is explorer:
                return f"Out[{number}]"
    return None


def _expression_for_problem(run: RunRecord, variables: dict[str, Any]) -> str | None:
    """Return the name of a built-in problem, or a variable that holds the run's problem."""
    problem = run.problem
    provenance = problem.provenance
    # A file of the user's may have changed since it was read.
    if provenance.source and (problem.known or not provenance.files):
        return repr(provenance.source)
    # The call can state today's layout only if that keeps the constraints.
    if run.spec.initial is not provenance.initial and run.spec.feasible_initial is None:
        return None
    for name, value in variables.items():
        if isinstance(value, Problem) and instance_of(value) is problem and name[:1] != "_":
            return name
    return None


def _variable_with_function(
    setting: str, operator: Operator, variables: dict[str, Any]
) -> str | None:
    """Return a variable whose function has the operator's code, and refers to the same values."""
    holder = variable_holding(operator.function, variables) if operator.function else None
    for name in (holder, operator.name):
        function = variables.get(name or "")
        with suppress(InputError):
            if callable(function) and operator.accepts(packed(setting, function)):
                return name
    return None
