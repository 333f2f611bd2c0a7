"""Compiles a function that only other compiled functions call, no further than they need.

Numba optimises each function together with all that it calls, and makes machine code of that. So
the innermost would be optimised once for every level above it. Here only the outermost is.

This overrides two of numba's private methods. If those are renamed, compiling only takes longer.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class PartCompiler(Compiler):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        state = self.state
        state.library = _PartLibrary(state.targetctx.codegen(), "part")
        state.library.enable_object_caching()


class _PartLibrary(JITCodeLibrary):
    has_dynamic_globals = False  # It has its callees' addresses, but never reads them.

    def _optimize_final_module(self) -> None:
        """Keep the code as it is for the callers to link, and leave none to be emitted here."""
        self._shared_module = self._final_module.clone()
        for module, linkage in (
            (self._shared_module, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration:
                    function.linkage = linkage

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout
