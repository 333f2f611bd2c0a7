"""Lists the private parts of numba that qapviz uses, and finds out whether they exist.

A later numba may move or rename any of them. qapviz then falls back in one of two ways.

- Without a part of the COMPILER, functions are compiled by plain `numba.njit`. That takes longer,
  and no code is kept on disk.
- Without a part of the CODE_GENERATOR, `plain_operations` also replaces `intrinsics`. The memetic
  search then runs many times slower.
"""

import warnings
from collections.abc import Callable, Iterable
from pkgutil import resolve_name
from types import SimpleNamespace
from typing import Any

import numba

# What `intrinsics.py` uses. A colon separates a module from a name in it.
CODE_GENERATOR = (
    "llvmlite.ir:Constant",
    "llvmlite.ir:IntType",
    "llvmlite.ir:Undefined",
    "llvmlite.ir:VectorType",
    "numba.core.base:BaseContext.cast",
    "numba.core.base:BaseContext.get_constant",
    "numba.core.base:BaseContext.get_value_type",
    "numba.core.base:BaseContext.make_array",
    "numba.core.cgutils:get_item_pointer",
    "numba.core.cgutils:pointer_add",
    "numba.core.cgutils:raw_memmove",
    "numba.core.cgutils:unpack_tuple",
    "numba.extending:models.PrimitiveModel",
    "numba.extending:register_model",
)

# What `tuned_function.py`, `linking.py` and `code_cache.py` use.
COMPILER = (
    "llvmlite.binding:Linkage",
    "numba.core.base:BaseContext.refresh",
    "numba.core.caching:NullCache.load_overload",
    "numba.core.caching:NullCache.save_overload",
    "numba.core.codegen:JITCPUCodegen.magic_tuple",
    "numba.core.codegen:JITCodeLibrary._optimize_final_module",
    "numba.core.codegen:JITCodeLibrary._optimize_functions",
    "numba.core.codegen:JITCodeLibrary.enable_object_caching",
    "numba.core.codegen:JITCodeLibrary.has_dynamic_globals",
    "numba.core.compiler:CompileResult._rebuild",
    "numba.core.compiler:CompileResult._reduce",
    "numba.core.compiler:CompileResult.codegen",
    "numba.core.compiler:CompileResult.library",
    "numba.core.compiler:Compiler",
    "numba.core.cpu:CPUContext.codegen",
    "numba.core.cpu:CPUTargetOptions._nrt",
    "numba.core.cpu:CPUTargetOptions.forceinline",
    "numba.core.cpu:CPUTargetOptions.no_cfunc_wrapper",
    "numba.core.cpu:CPUTargetOptions.no_cpython_wrapper",
    "numba.core.serialize:dumps",
)


def _new_dispatcher() -> Any:
    return numba.njit(lambda: None)


def _new_library() -> Any:
    context = resolve_name("numba.core.registry:cpu_target.target_context")
    return context.codegen().create_library("probe")


def _typeof_reads_attribute() -> None:
    if numba.typeof(SimpleNamespace(_numba_type_=numba.int8)) != numba.int8:
        raise AttributeError("_numba_type_")


# Attributes of the compiler's objects, which their classes do not show. A probe raises an exception
# if its attribute is missing.
COMPILER_PROBES: dict[str, Callable[[], object]] = {
    "Dispatcher._cache": lambda: _new_dispatcher()._cache,
    "JITCodeLibrary._final_module": lambda: _new_library()._final_module,
    "JITCodeLibrary._shared_module": lambda: _new_library()._shared_module,
    "_numba_type_": _typeof_reads_attribute,
}


def _missing(names: Iterable[str]) -> list[str]:
    missing = []
    for name in names:
        try:
            if name in COMPILER_PROBES:
                COMPILER_PROBES[name]()
            else:
                resolve_name(name)
        except Exception:
            missing.append(name)
    return missing


def _check(names: Iterable[str], consequence: str) -> bool:
    """Whether all these parts exist. If not, warn the user."""
    missing = _missing(names)
    if missing:
        warnings.warn(
            f"numba {numba.__version__} lacks {', '.join(missing)}, so {consequence}. The results "
            "are the same. For full speed, update qapviz or install an earlier numba.",
            RuntimeWarning,
            stacklevel=1,
        )
    return not missing


HAS_CODE_GENERATOR = _check(CODE_GENERATOR, "the search runs many times slower")

# The plain operations make arrays, which a tuned kernel cannot do. So they need plain `njit` too.
# With numba switched off there is no compiler to probe, and `jit` refuses every function.
HAS_COMPILER = (
    HAS_CODE_GENERATOR
    and not numba.config.DISABLE_JIT
    and _check([*COMPILER, *COMPILER_PROBES], "every process compiles the search again")
)
