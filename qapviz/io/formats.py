"""Recognises the file formats that qapviz does not read, and says how to convert each."""

import re
from typing import NamedTuple

from qapviz.model import InputError

_AS_XLSX = "Open it in a spreadsheet program, and save it as .xlsx."
_FROM_MATLAB = (
    "Read it with scipy.io.loadmat and give the arrays to load, or save each matrix as CSV with "
    "MATLAB's writematrix."
)
_AS_PAIRS = "Write its edges as a list of from, to and amount, or give load a networkx graph."
_COPY = "Copy its tables into a spreadsheet, and save that as .xlsx."


class Format(NamedTuple):
    name: str
    suffixes: str  # of which the file must have one, unless this is empty
    signature: bytes  # a pattern that the start of the file must match
    conversion: str
    member: bytes = b""  # for a format that is a zip archive: a name in the archive


def _by_pandas(reader: str) -> str:
    return f"Read it with pandas.{reader}, and give the DataFrame to load or save it as CSV."


FORMATS = (
    Format("a MATLAB file", "", rb"MATLAB \d[.\d]+ MAT", _FROM_MATLAB),
    Format("a Parquet file", "", rb"PAR1\x15", _by_pandas("read_parquet")),
    Format("a Feather file", "", rb"ARROW1\0|FEA1\0", _by_pandas("read_feather")),
    Format("an HDF5 file", "", rb"\x89HDF", "Read it with h5py, and give the arrays to load."),
    Format("an SQLite database", "", rb"SQLite format 3\0", _by_pandas("read_sql")),
    Format(
        "a Python pickle, which could run code",
        "",
        rb"\x80[\x02-\x05]",
        "If you trust it, unpickle it yourself and give the data to load.",
    ),
    Format("an R data file", ".rds .rda .rdata", b"", "Save its tables in R with write.csv."),
    Format(
        "a YAML file",
        ".yaml .yml",
        b"",
        "Read it with yaml.safe_load and give its tables to load, or convert it to JSON.",
    ),
    Format(
        "a Matrix Market file",
        "",
        rb"%%MatrixMarket",
        "Read it with scipy.io.mmread, and give the matrix to load.",
    ),
    Format(
        "an HTML or XML file",
        "",
        rb"(?:\xef\xbb\xbf)?\s*(?i:<\?xml|<!doctype|<!--|<(?:html|head|meta|style|body|div|table)\b)",
        _COPY,
    ),
    Format("a DIMACS graph", "", rb"(?:c\b.*\n)*p [a-z]+ \d+ \d+\s+[acen] ", _AS_PAIRS),
    Format("a GML graph", ".gml", b"", _AS_PAIRS),
    Format("a Graphviz graph", ".dot .gv", b"", _AS_PAIRS),
    Format(
        "a TSPLIB file",
        "",
        rb"NAME ?:.*\n(?:[A-Z_]+ ?:.*\n)+[A-Z_]+_SECTION",
        "Copy its coordinates or its matrix into a file of their own.",
    ),
    Format("a PDF document", "", rb"%PDF-", _COPY),
    Format("a picture", "", rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "Type its tables into a workbook."),
    Format("a compressed file", "", rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf", "Unpack it first."),
    Format("a binary Excel workbook (xlsb)", "", rb"PK\x03", _AS_XLSX, b"xl/workbook.bin"),
    Format("an Apple Numbers file", "", rb"PK\x03", "Export it to Excel.", b"Index/Document.iwa"),
    Format("a Word document", "", rb"PK\x03", _COPY, b"word/document.xml"),
    Format("a zip archive", ".zip", b"", "Unpack it first."),
    Format("a MATLAB file", ".mat", rb"(?s).{0,3}\0", _FROM_MATLAB),  # version 4
)


def refuse_foreign(name: str, suffix: str, data: bytes) -> None:
    """Raise an `InputError` if a file is in one of the `FORMATS`."""
    for known in FORMATS:
        has_suffix = not known.suffixes or suffix in known.suffixes.split()
        if has_suffix and re.match(known.signature, data) and known.member in data:
            raise InputError(
                f"{name} is {known.name}. qapviz does not read that format. {known.conversion}"
            )
