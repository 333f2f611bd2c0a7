"""Chooses the module with the vector and row operations: the fast one, if numba allows it."""

from importlib import import_module

from qapviz.search.compiling.private_parts import HAS_CODE_GENERATOR

if HAS_CODE_GENERATOR:
    OPERATIONS = import_module("qapviz.search.compiling.intrinsics")
else:
    OPERATIONS = import_module("qapviz.search.compiling.plain_operations")
