"""A problem from files that arrive as bytes, whose names must tell what they are."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

from qapviz.errors import InputError
from qapviz.formats import read
from qapviz.formats.reading import Reading
from qapviz.formats.sources import by_role
from qapviz.labels import listing
from qapviz.problem import Problem


def read_uploads(files: Mapping[str, bytes], reading: Reading) -> Problem:
    """One workbook or QAPLIB file, or tables named for their roles, such as flow.csv."""
    with TemporaryDirectory() as folder:
        paths = {name: Path(folder, re.sub(r'[\\/:*?"<>|\0]', "_", name)[-100:]) for name in files}
        for name, path in paths.items():
            path.write_bytes(files[name])

        def unplaced(text: str) -> str:
            return text.replace(folder + os.sep, "")

        try:
            problem = _read(paths, reading)
        except InputError as error:
            raise InputError(unplaced(str(error))) from None
        for lines in (reading.notes, reading.notices):
            lines[:] = map(unplaced, lines)
        return problem


def _read(paths: dict[str, Path], reading: Reading) -> Problem:
    (first, *others) = paths.values()
    if not others and first.suffix.lower() not in (".csv", ".tsv"):
        return read(first, {}, reading)
    roles = by_role(list(paths), "There are the files")
    roles.pop("options", None)
    if unknown := [name for name in paths if name not in roles.values()]:
        raise InputError(
            f"The name of {listing(unknown)} does not tell what it holds. Put flow, distance, "
            "sites, site cost, fixed, allowed or current in each name, and choose them together."
        )
    return read(None, {role: paths[name] for role, name in roles.items()}, reading)
