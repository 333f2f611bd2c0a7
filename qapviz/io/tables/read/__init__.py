"""Step 1: loads a file's cells as sheets."""

import re

from qapviz.io import saved_run
from qapviz.io.files import InputFile
from qapviz.io.reading import Reading
from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.read.delimited import read_delimited
from qapviz.io.tables.read.structured import is_json, is_numpy, read_json, read_numpy
from qapviz.io.tables.read.workbook import is_workbook, read_workbook
from qapviz.model import InputError


def is_plain_text(file: InputFile) -> bool:
    """Whether neither the file's suffix nor its first bytes indicate a table format."""
    return not (is_numpy(file) or is_workbook(file) or file.suffix in (".csv", ".tsv", ".json"))


def read_sheets(file: InputFile, reading: Reading, one_column: bool = False) -> list[Sheet]:
    """Read a file's sheets. The format is detected from the content where possible.

    `one_column` says that a text file may be a plain list of names, which can contain spaces.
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
    has_numbers = re.search(r"(?<!\S)[-+.]?\d", text[:2_000])
    one_column |= file.suffix in (".csv", ".tsv") and not has_numbers
    return [read_delimited(text, file.name, reading, one_column)]
