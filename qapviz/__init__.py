"""An interactive explorer and solver for the quadratic assignment problem.

The names in `__all__` are the public interface. The modules are private.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qapviz.api.compare import compare
from qapviz.api.exact import ExactResult, solve_exact
from qapviz.api.load import load, open_run
from qapviz.api.problem import Problem
from qapviz.api.result import Result
from qapviz.api.run import Run
from qapviz.api.savings import savings
from qapviz.api.solve import replay, resume, solve, start
from qapviz.api.sweep import sweep
from qapviz.api.sweep_result import Sweep
from qapviz.api.version import __version__
from qapviz.model import InputError

if TYPE_CHECKING:  # A type checker that saw `__getattr__` would accept any name.
    from qapviz.explorer import explore
else:

    def __getattr__(name: str) -> Any:
        """Import `explore` on first use. It loads bokeh, which scripts and workers do not need."""
        if name != "explore":
            raise AttributeError(f"module 'qapviz' has no attribute {name!r}")
        from qapviz.explorer import explore

        return explore


__all__ = [
    "ExactResult",
    "InputError",
    "Problem",
    "Result",
    "Run",
    "Sweep",
    "__version__",
    "compare",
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


def __dir__() -> list[str]:
    return __all__
