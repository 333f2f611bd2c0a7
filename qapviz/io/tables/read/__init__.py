"""Step 1: loads a file's cells as sheets."""

import re

from qapviz.io import saved_run
from qapviz.io.files import InputFile
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.read.delimited import read_delimited
from qapviz.io.tables.read.drawn import has_walls, read_drawn_text
from qapviz.io.tables.read.structured import is_json, is_numpy, read_json, read_numpy
from qapviz.io.tables.read.workbook import is_workbook, read_workbook
from qapviz.model import InputError


def is_plain_text(file: InputFile) -> bool:
    """Whether neither the file's suffix nor its first bytes indicate a table format."""
    return not (is_numpy(file) or is_workbook(file) or file.suffix in (".csv", ".tsv", ".json"))


def read_sheets(file: InputFile, reading: Reading, role: str = "") -> list[Sheet]:
    """Read a file's sheets. The format is detected from the content where possible.

    `role` is what the file was given for, if that is known. A text file of plants may be a plain
    list of names with spaces. One of groups may have the members of a group on each line.
    """
    file.check_format()
    exact = bool(reading.exact_names)
    if file.suffix == saved_run.SUFFIX:
        raise InputError(
            f"{file.name} is a saved run, not a table. Open it with qapviz.open_run, or with the "
            "explorer's Open button."
        )
    if is_numpy(file):
        return read_numpy(file)
    if is_workbook(file):
        return read_workbook(file, exact)
    text = file.text(reading)
    if is_json(text, file.suffix):
        return read_json(text, file.name, exact)
    if role == "floor_plan" or has_walls(text):
        return [read_drawn_text(text, file.name, reading)]
    is_headed_column = re.match(r"\w+\n", text) and not re.search(r"(?<!\S)\d", text[:2_000])
    one_column = role == "plants" or (not role and bool(is_headed_column))
    sheet = read_delimited(text, file.name, reading, one_column)
    if role == "groups" and _lists_baskets(sheet):
        sheet.has_a_group_per_row = True
        sheet.labelled = (False, False)
    return [sheet]


def _lists_baskets(sheet: Sheet) -> bool:
    """Whether the rows differ in length, and the first one's names come again in other columns."""
    rows = [
        [cell for cell in row if cell != ""] for row in sheet.rows[:200] if isinstance(row, list)
    ]
    first, *others = [row for row in rows if row] or [[]]
    shifted = {cell for row in others for cell in row[1:]}
    recurs = any(cell in row for row in others for cell in first)
    return len(set(map(len, others))) > 1 and recurs and any(row[0] in shifted for row in others)
