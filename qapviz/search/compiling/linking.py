"""Compiles a function that only other compiled functions call, without optimising it.

Numba optimises each function together with all that it calls, and makes machine code of the whole.
So the innermost function would be optimised once for every level above it. Here only the outermost
function is optimised, with the inner ones linked into it as *parts*.
"""

from contextlib import suppress
from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

LOCAL = "_3c"  # how the "<" of "<locals>" and "<lambda>" is spelt in a symbol


class PartCompiler(Compiler):
    """Numba's usual compiler, with its output going to a `_PartLibrary`."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # Only a running compiler has `state`, so `private_parts` cannot look for it. Without it,
        # this compiles a function exactly as plain `njit` does.
        with suppress(AttributeError):
            library = _PartLibrary(self.state.targetctx.codegen(), "part")
            library.enable_object_caching()
            self.state.library = library


class _PartLibrary(JITCodeLibrary):
    has_dynamic_globals = False  # It holds its callees' addresses, but never reads them.

    def _optimize_final_module(self) -> None:
        """Keep the code unoptimised for the callers to link, and emit no machine code here."""
        self._shared_module = self._final_module.clone()
        for function in _defined_in(self._shared_module):
            is_own = function.linkage == Linkage.external
            function.linkage = "linkonce_odr" if is_own or _is_unique(function.name) else "internal"
        for function in _defined_in(self._final_module):
            function.linkage = "available_externally"

    def _optimize_functions(self, module: Any) -> None:
        """Do only the one step of numba's method that is not an optimisation."""
        module.data_layout = self._final_module.data_layout


def _defined_in(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


def _is_unique(name: str) -> bool:
    """Whether a symbol stands for the same code in every process, so that the linker may merge it.

    Closures of one function differ only by a number that each process counts for itself. So one
    process's `Vector + Vector` can have the name of another's `Vector - Vector`.
    """
    return name.startswith(("NRT_", "_ZN6qapviz")) and LOCAL not in name
