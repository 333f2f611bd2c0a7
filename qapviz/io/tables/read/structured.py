"""Reads DataFrames, JSON and NumPy files, whose structure shows where tables and labels are."""

import json
import math
import re
from collections.abc import Iterable
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import numpy as np

from qapviz.io.files import InputFile
from qapviz.io.tables.cells import MAX_CELLS, Sheet, check_extent
from qapviz.io.tables.values import Cell, as_cell, is_name, is_word
from qapviz.model import Array, InputError
from qapviz.model.matrix import has_own_labels, in_numbered_order


def is_frame(source: Any) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def read_frame(frame: Any, name: str, square: bool, exact: bool) -> Sheet:
    """Convert a DataFrame to a sheet. Its labels are included, except pandas' default numbering."""
    check_extent(name, *frame.shape)
    frame = in_numbered_order(frame, square)
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    has_header = has_own_labels(frame.columns)
    has_index = has_own_labels(frame.index)

    values = np.where(frame.isna().to_numpy(bool), "", frame.to_numpy(object)).tolist()
    if has_index:
        values = [[label, *row] for label, row in zip(frame.index, values, strict=True)]
    if has_header:
        corner = " \\ ".join(str(axis.name) for axis in frame.axes if axis.name is not None)
        values.insert(0, [corner, *frame.columns] if has_index else frame.columns)
    rows = [[as_cell(value, exact) for value in row] for row in values]

    if not (has_header or has_index) and any(is_name(cell) for row in rows for cell in row):
        return Sheet(name, None, rows, exact=exact)  # Any labels are among the cells, as in a file.
    return Sheet(name, None, rows, labelled=(has_header, has_index), exact=exact)


def is_json(text: str, suffix: str) -> bool:
    return suffix in (".json", ".jsonl") or bool(re.match(r'\s*(\[\s*[\[{]|\{\s*")', text[:200]))


def read_json(text: str, name: str, exact: bool) -> list[Sheet]:
    """Read JSON that is one table, or an object with a table under each key.

    A table is a list of records, of rows or of names; an object of objects or of numbers;
    or pandas' "split" form.
    """
    try:
        document = _parse_json(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}).") from None
    if sheet := _json_sheet(document, name, None, exact):
        return [sheet]
    if not isinstance(document, dict) or not document:
        raise InputError(f"{name} should hold a list of records, or a list of rows.")

    sheets = []
    for title, part in document.items():
        sheet = _json_sheet(part, name, title, exact)
        if sheet is None:  # Keep it as a remark, so that the user hears that it was left out.
            sheet = Sheet(name, title, [[title, json.dumps(part)[:80]]])
        sheets.append(sheet)
    return sheets


def _parse_json(text: str) -> Any:
    """Parse one JSON document, or one document on each line."""
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
    lines = [line for line in text.split("\n") if line.strip()]
    return [json.loads(line, object_pairs_hook=_without_repeats) for line in lines]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found


def _json_sheet(table: Any, name: str, title: str | None, exact: bool) -> Sheet | None:
    """Convert a JSON value to a sheet, or return None if it is not a table."""
    if isinstance(table, dict) and _are_numbers(table.values()):  # such as {"th": 9, "he": 6}
        pairs = [[_json_cell(cell, exact) for cell in pair] for pair in table.items()]
        return Sheet(name, title, pairs, labelled=(False, False), exact=exact)

    rows, doubt = _json_rows(table, name)
    if rows is None or (isinstance(table, dict) and not all(map(_is_flat, rows))):
        return None
    cells = [[_json_cell(value, exact) for value in row] for row in rows]
    return Sheet(name, title, cells, ",", doubt=doubt, exact=exact)


def _json_rows(table: Any, name: str) -> tuple[list[list[Any]] | None, str | None]:
    """Return a table's rows, or None if it is no table, and a warning to give if it is used."""
    if isinstance(table, dict) and {"columns", "data"} <= table.keys():
        return _split_form_rows(table), None
    if isinstance(table, dict) and _all_are(dict, table.values()):
        return _nested_object_rows(table, name)
    if not isinstance(table, list):
        return _adjacency_rows(table), None
    if _all_are(dict, table):
        keys = _all_keys(table)
        check_extent(name, len(table), len(keys))
        return [keys, *([record.get(key) for key in keys] for record in table)], None
    if _all_are(str, table):
        return [[each] for each in table], None
    return (table if _all_are(list, table) else None), None


def _adjacency_rows(table: Any) -> list[list[Any]] | None:
    """Return the pairs of an object such as {"a": ["b", "c"], "b": ["c"], "c": []}, or None."""
    if not isinstance(table, dict) or not _all_are(list, table.values()):
        return None
    pairs = [[name, other] for name, others in table.items() for other in others]
    if not pairs or not all(str(other) in table for _, other in pairs):
        return None
    linked = {str(name) for pair in pairs for name in pair}
    if linked != table.keys():  # A list of pairs would lose a name.
        return [["Name", "With"], *pairs, *([name, None] for name in table if not table[name])]
    return [["From", "To"], *pairs]


def _are_numbers(values: Any) -> bool:
    """Whether the values are mostly numbers, perhaps as text, and none is a list or an object."""
    if len(values) < 2 or not _is_flat(list(values)):
        return False
    return 2 * sum(not is_word(as_cell(value)) for value in values) > len(values)


def _split_form_rows(table: dict[str, Any]) -> list[list[Any]] | None:
    """Return the rows of pandas' "split" form, an object with "columns", "index" and "data"."""
    index = table.get("index", [])
    if not _all_are(list, [index, table["columns"], table["data"]]):
        return None
    rows = [table["columns"], *table["data"]]
    if not _all_are(list, rows):
        return None
    if len(index) == len(rows) - 1 and (has_own_labels(index) or index == rows[0]):
        return [[label, *row] for label, row in zip(["", *index], rows, strict=True)]
    return rows


def _nested_object_rows(table: dict[str, Any], name: str) -> tuple[list[list[Any]], str | None]:
    """Return the rows of an object such as {"a": {"b": 5}}, and a warning if direction matters."""
    keys = _all_keys(table.values())
    check_extent(name, len(table), len(keys))
    rows = [["", *keys]]
    rows += [[label, *map(row.get, keys)] for label, row in table.items()]

    has_row_numbers = keys == [str(n) for n in range(len(keys))] and not set(keys) & set(table)
    if has_row_numbers:  # This is pandas' "columns" form, whose outer keys are the headings.
        return [list(column[1:]) for column in zip(*rows, strict=True)], None

    for outer, row in table.items():
        if any(row[inner] != table[inner].get(outer) for inner in row if inner in table):
            return rows, (
                "the table was read as going from its outer keys to its inner keys. pandas' "
                "to_json writes the other way round, unless it is given orient='index'."
            )
    return rows, None


def _all_keys(objects: Iterable[dict[str, Any]]) -> list[str]:
    """Return the keys of all the objects, in order of first appearance."""
    return list(dict.fromkeys(key for each in objects for key in each))


def _all_are(kind: type, values: Any) -> bool:
    """Whether there are values, and all have this type."""
    return bool(values) and all(isinstance(value, kind) for value in values)


def _is_flat(values: list[Any]) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _json_cell(value: Any, exact: bool) -> Cell:
    """Convert a JSON value to a cell. A list becomes a route, such as "Saws > Paint"."""
    return " > ".join(map(str, value)) if isinstance(value, list) else as_cell(value, exact)


def is_numpy(file: InputFile) -> bool:
    return file.data.startswith(b"\x93NUMPY") or file.suffix in (".npy", ".npz")


def read_numpy(file: InputFile) -> list[Sheet]:
    """Read the array of an `.npy` file, or each array of an `.npz` file. Never load a pickle."""
    try:
        if not file.data.startswith(b"PK"):
            return [_array_sheet(_array(BytesIO(file.data)), file.name, None)]
        with ZipFile(BytesIO(file.data)) as archive:
            arrays = {n.removesuffix(".npy"): _array(archive.open(n)) for n in archive.namelist()}
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            check_extent(file.name, *arrays["shape"].tolist())
            matrix = load_npz(BytesIO(file.data)).tocoo()
            return [_array_sheet(matrix.toarray(), file.name, None)]
        return [_array_sheet(array, file.name, title) for title, array in arrays.items()]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # NumPy, zipfile and zlib each raise several types of exception.
        raise InputError(f"{file.name} cannot be read as NumPy arrays: {error}.") from None


def _array(stream: Any) -> Array:
    """Read one array, after checking from its header that it is safe and small enough to load."""
    formats: Any = np.lib.format
    if formats.read_magic(stream) > (1, 0):
        shape, _, kind = formats.read_array_header_2_0(stream)
    else:
        shape, _, kind = formats.read_array_header_1_0(stream)
    if kind.hasobject:
        raise ValueError("it holds pickled objects, which could run code. Save plain numbers")
    if math.prod(shape) * kind.itemsize > 16 * MAX_CELLS:
        raise ValueError(f"an array of shape {shape} is too large")
    stream.seek(0)
    array: Array = formats.read_array(stream, allow_pickle=False)
    return array


def _array_sheet(array: Array, name: str, title: str | None) -> Sheet:
    if array.dtype.names:
        records = [[as_cell(value) for value in record] for record in array]
        return Sheet(name, title, [array.dtype.names, *records])
    if array.ndim > 2:
        raise InputError(f"{name} has an array of shape {array.shape}. A table must have two axes.")
    if array.dtype == bool:
        array = array.astype(int)
    array = np.atleast_2d(array)
    check_extent(name, *array.shape)
    if array.dtype.kind in "iuf":
        return Sheet(name, title, array.tolist(), labelled=(False, False))
    return Sheet(name, title, [[as_cell(cell) for cell in row] for row in array.tolist()])
