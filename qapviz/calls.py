"""The Python call that gives a result again."""

from qapviz.result import Result
from qapviz.settings import SPECS

ALWAYS = ("method", "seed", "islands")


def reproduction(result: Result, problem: str) -> str:
    """`problem` is the expression to use for one that `load` cannot make from a name or a path."""
    settings = result.settings | {"target": None, "pace": None}
    given = {
        name: value
        for name, value in settings.items()
        if name in ALWAYS or value != SPECS[name].default_for(result._settings.method)
    }
    given |= {"max_iterations": result.iterations, "time_limit": None}
    if result._changes:
        given["schedule"] = result._changes
    source = result.problem._source
    arguments = [problem if source is None else repr(source)]
    arguments += [f"{name}={value!r}" for name, value in given.items()]
    return "result = qapviz.solve(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
