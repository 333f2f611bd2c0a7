"""The Python call that repeats a run."""

from typing import Any

from qapviz.model import (
    SETTINGS,
    RunRecord,
)

# The call that repeats a run states these settings even if they have their default values.
ALWAYS_STATED = ("method", "seed", "islands", "edition")


def reproduction(run: RunRecord, result: str | None = None) -> str:
    """Python code that repeats a run.

    Args:
        run: The run to repeat.
        result: An expression for the run's `Result`, such as "explorer.result", if the reader of
            the code has one.
    """
    has_learnt = run.spec.learn_from is not None
    if result and has_learnt:
        return f"result = qapviz.replay({result})"

    lines = [f"{_problem_expression(run, result)},"]
    lines += [f"{name}={value!r}," for name, value in _keywords_to_repeat(run).items()]
    if has_learnt:
        lines.append("learn_from=earlier,  # the result that this run learnt from")
    arguments = "".join(f"    {line}\n" for line in lines)
    return f"result = qapviz.solve(\n{arguments})"


def _problem_expression(run: RunRecord, result: str | None) -> str:
    if source := run.problem.provenance.source:
        return repr(source)
    return f"{result}.problem" if result else "problem"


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
