"""The Python call that repeats a run."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qapviz.model import SETTINGS, RunRecord
from qapviz.model.operators import Operator

# The call that repeats a run states these settings even if they have their default values.
ALWAYS_STATED = ("method", "seed", "islands", "edition")


def reproduction(run: RunRecord) -> str:
    """Python code that repeats a run, for a reader who has only what the comments ask for."""
    if run.spec.start is not None:  # It began from a layout that `solve` has no keyword for.
        return "result = qapviz.replay(saved)  # this run, or the path at which it is saved"
    source = run.problem.provenance.source
    problem = f"{source!r}," if source else "problem,  # the problem of this run"
    return solve_call(run, problem, {}, "earlier")


def solve_call(
    run: RunRecord, problem_line: str, functions: Mapping[Operator, str], earlier: str
) -> str:
    """A call of `solve` that repeats a run at full speed, up to its last iteration.

    Args:
        run: The run to repeat.
        problem_line: The line with the first argument.
        functions: The variable that holds each of the user's functions, if it is not its name.
        earlier: The variable that holds the result from which the run learnt, if it did.
    """
    lines = [problem_line]
    for name, value in _keywords_to_repeat(run).items():
        lines.append(f"{name}={_renamed(value, functions)!r},")
    if run.spec.learn_from is not None:
        lines.append(f"learn_from={earlier},  # the result that this run learnt from")
    arguments = "".join(f"    {line}\n" for line in lines)
    return f"result = qapviz.solve(\n{arguments})"


def _renamed(value: Any, functions: Mapping[Operator, str]) -> Any:
    if isinstance(value, list):
        return [_renamed(each, functions) for each in value]
    if isinstance(value, Operator):
        return replace(value, name=functions.get(value, value.name))
    return value


def _keywords_to_repeat(run: RunRecord) -> dict[str, Any]:
    """The keywords of `solve` that repeat a run at full speed, up to its last iteration."""
    settings = run.settings.as_dict() | {"target": None, "pace": None}
    keywords = {}
    for name, value in settings.items():
        if name in ALWAYS_STATED or value != SETTINGS[name].default_for(run.settings.method):
            keywords[name] = value
    keywords["max_iterations"] = run.iterations
    keywords["time_limit"] = None
    if run.changes:
        keywords["schedule"] = run.changes
    # An infeasible initial layout came with the problem, so the call need not state it.
    if run.spec.feasible_initial is not None:
        keywords["initial"] = run.spec.feasible_initial.tolist()
    return keywords
