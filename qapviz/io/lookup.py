"""Finds what the `source` of `load` stands for: a run, an example, a file or a QAPLIB instance."""

import os
from pathlib import Path
from typing import Any

from qapviz import examples
from qapviz.io.download import fetch, local_instances
from qapviz.io.files import as_path, is_file, is_path
from qapviz.io.known import checksums
from qapviz.io.saved_run import as_record, is_run
from qapviz.model import InputError, Instance
from qapviz.model.errors import did_you_mean


def look_up(source: Any) -> Instance | Path:
    """Look for the source as a saved run, as an example and as a file, in that order."""
    if is_run(source):
        return as_record(source).spec.problem_with_initial
    if not is_path(source):
        raise InputError(
            f"Expected a Problem, a path or an example's name, not {type(source).__name__}. "
            "For matrices, use qapviz.Problem(flow, distance)."
        )
    if isinstance(source, str) and (example := examples.named(source)):
        return example
    return _find_file(source)


def _find_file(source: str | os.PathLike[str]) -> Path:
    """The file at this path, or else the file of the QAPLIB instance of this name."""
    path = as_path(source)
    if is_file(path):
        return path

    name = str(source).lower().removesuffix(".dat")
    local = local_instances()
    if name in local:
        return local[name]
    if name in checksums():
        return fetch(name)
    if os.path.exists(path):  # noqa: PTH110 - Path.exists raises if the name is too long
        return path

    hint = did_you_mean(name, [*examples.NAMES, *checksums()])
    if not hint:
        hint = f" The examples are {', '.join(examples.NAMES)}."
    raise InputError(f"There is no file or example {str(source)!r}.{hint}")
