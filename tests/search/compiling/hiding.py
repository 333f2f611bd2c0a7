"""Hides a part of numba while qapviz imports its compiling package. Use it in a new process.

Numba needs its own parts in order to compile, so each is put back before anything is compiled.
"""

import sys
from contextlib import contextmanager, nullcontext
from importlib import import_module
from pkgutil import resolve_name
from types import SimpleNamespace
from unittest.mock import patch

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.dispatcher import Dispatcher

PACKAGE = "qapviz.search.compiling"


@contextmanager
def _without_attribute(owner, name):
    """Delete an attribute from a module, or from a class and all its bases."""
    holders = [each for each in getattr(owner, "__mro__", [owner]) if name in vars(each)]
    values = [vars(holder)[name] for holder in holders]
    assert holders
    for holder in holders:
        delattr(holder, name)
    try:
        yield
    finally:
        for holder, value in zip(holders, values, strict=True):
            setattr(holder, name, value)


def _without_instance_attribute(cls, name):
    initialise = cls.__init__

    def forgetful(self, *arguments, **keywords):
        initialise(self, *arguments, **keywords)
        delattr(self, name)

    return patch.object(cls, "__init__", forgetful)


def _without_typeof_hook():
    typeof = numba.typeof

    def ignoring_the_attribute(value):
        return typeof(object() if isinstance(value, SimpleNamespace) else value)

    return patch.object(numba, "typeof", ignoring_the_attribute)


@contextmanager
def _without_module(name):
    module = import_module(name)
    parent, _, last = name.rpartition(".")
    sys.modules[name] = None  # which makes an import fail
    try:
        with _without_attribute(sys.modules[parent], last):
            yield
    finally:
        sys.modules[name] = module


def hidden(part):
    """A context in which this part is missing. It is a module, or named as in `private_parts`."""
    if part is None:
        return nullcontext()
    if part == "_numba_type_":
        return _without_typeof_hook()
    if ":" in part:
        module, _, path = part.partition(":")
        owner, _, name = path.rpartition(".")
        return _without_attribute(resolve_name(f"{module}:{owner}"), name)

    classes = {"Dispatcher": Dispatcher, "JITCodeLibrary": JITCodeLibrary}
    owner, _, name = part.partition(".")
    if owner in classes:
        return _without_instance_attribute(classes[owner], name)
    return _without_module(part)


def import_without(part):
    """Import the package anew without this part. Returns the names of the modules that it loads."""
    for name in [name for name in sys.modules if name.startswith(PACKAGE)]:
        del sys.modules[name]
    with hidden(part):
        import_module(f"{PACKAGE}.jit")
        import_module(f"{PACKAGE}.operations")
    return {name.rpartition(".")[2] for name in sys.modules if name.startswith(PACKAGE)}
