"""An interactive explorer and solver for the quadratic assignment problem.

The names in `__all__` are the public interface. The modules are private.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qapviz.experiments.exact import solve_exact
from qapviz.experiments.savings import savings
from qapviz.experiments.sweep import sweep
from qapviz.io.load import load
from qapviz.io.saved_run import open_run
from qapviz.islands.solve import replay, resume, solve, start
from qapviz.model import InputError, Problem, Result

if TYPE_CHECKING:
    from qapviz.explorer import explore

__all__ = [
    "InputError",
    "Problem",
    "Result",
    "explore",
    "load",
    "open_run",
    "replay",
    "resume",
    "savings",
    "solve",
    "solve_exact",
    "start",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name != "explore":
        raise AttributeError(f"module 'qapviz' has no attribute {name!r}")
    from qapviz.explorer import explore  # loads bokeh, which scripts and workers do not need

    return explore


def __dir__() -> list[str]:
    return __all__
