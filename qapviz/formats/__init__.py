"""Problems from files and from names."""

import os
from pathlib import Path

from qapviz import examples
from qapviz.errors import InputError, did_you_mean
from qapviz.formats.qaplib import read_problem
from qapviz.known import catalogue
from qapviz.problem import Problem

QAPLIB_FOLDER = "QAPVIZ_QAPLIB"


def load(source: str | os.PathLike[str]) -> Problem:
    """Load a problem from a QAPLIB `.dat` or `.qap` file, or by name.

    A name is a built-in example ("paper", "hospital", "factories", "keyboard"), a generator with
    a size and perhaps a seed ("random-40", "grid-40", "planted-40-7"), or a QAPLIB instance
    ("nug30") in the folder that the environment variable QAPVIZ_QAPLIB names.

    >>> load("paper")
    <Problem 'paper': 2 plants on 3 sites>
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Expected a Problem, a path or an example's name, not {type(source).__name__}. "
            "For matrices, use qapviz.Problem(flow, distance)."
        )
    if isinstance(source, str) and (example := examples.named(source)):
        return example
    path = Path(os.path.expanduser(source))  # noqa: PTH111 - Path's own raises on unknown users
    if os.path.isfile(path):  # noqa: PTH113 - Path's own raises on names that are too long
        return read_problem(path)
    name = str(source).lower().removesuffix(".dat")
    if name in (local := local_instances()):
        return read_problem(local[name])
    if os.path.exists(path):  # noqa: PTH110
        return read_problem(path)
    instances = [known.name for known in catalogue().values()]
    if name in instances:
        raise InputError(
            f"{name} is a QAPLIB instance, but {name}.dat was not found. Give the file's path, "
            f"or set {QAPLIB_FOLDER} to the folder that holds it."
        )
    hint = did_you_mean(name, [*examples.NAMES, *instances])
    raise InputError(
        f"There is no file or example {str(source)!r}."
        + (hint or f" The examples are {', '.join(examples.NAMES)}.")
    )


def as_problem(source: Problem | str | os.PathLike[str]) -> Problem:
    """The problem itself, or the one that `load` finds."""
    return source if isinstance(source, Problem) else load(source)


def local_instances() -> dict[str, Path]:
    """The files in the user's QAPLIB folder, by name."""
    folder = os.environ.get(QAPLIB_FOLDER)
    return (
        {path.stem.lower(): path for path in sorted(Path(folder).glob("*.dat"))} if folder else {}
    )
