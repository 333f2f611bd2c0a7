"""Sheets from data that says itself where its tables and labels are: DataFrames, JSON, NumPy."""

import json
import math
import re
from io import BytesIO
from typing import Any
from zipfile import ZipFile

import numpy as np

from qapviz.io.files import InputFile
from qapviz.io.tables.cells import MAX_CELLS, Sheet, check_extent
from qapviz.io.tables.values import Cell, as_cell, is_name
from qapviz.model import Array, InputError
from qapviz.model.matrix import has_own_labels, in_numbered_order


def is_frame(source: Any) -> bool:
    return hasattr(source, "iloc") and hasattr(source, "columns")


def read_frame(frame: Any, name: str, square: bool) -> Sheet:
    """A DataFrame's cells, with its labels unless they are pandas' own numbering."""
    check_extent(name, *frame.shape)
    frame = in_numbered_order(frame, square)
    if frame.index.nlevels > 1:
        frame = frame.reset_index()
    header = has_own_labels(frame.columns)
    index = has_own_labels(frame.index)
    cells = np.where(frame.isna().to_numpy(bool), "", frame.to_numpy(object)).tolist()
    rows = [
        [as_cell(cell) for cell in ([label, *row] if index else row)]
        for label, row in zip(frame.index, cells, strict=True)
    ]
    if header:
        corner = " \\ ".join(str(axis.name) for axis in frame.axes if axis.name is not None)
        headings = [corner, *frame.columns] if index else frame.columns
        rows.insert(0, [as_cell(cell) for cell in headings])
    raw = not (header or index) and any(is_name(cell) for row in rows for cell in row)
    return Sheet(name, None, rows, labelled=None if raw else (header, index))


def is_json(text: str, suffix: str) -> bool:
    return suffix in (".json", ".jsonl") or bool(re.match(r'\s*(\[\s*[\[{]|\{\s*")', text[:200]))


def read_json(text: str, name: str) -> list[Sheet]:
    """Records, lists of rows, or an object of objects; or an object with several of those."""
    try:
        try:
            document = json.loads(text, object_pairs_hook=_without_repeats)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
            lines = filter(str.strip, text.split("\n"))
            document = [json.loads(line, object_pairs_hook=_without_repeats) for line in lines]
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON ({error}).") from None
    if sheet := _json_sheet(document, name, None):
        return [sheet]
    parts = document.items() if isinstance(document, dict) else ()
    sheets = [
        _json_sheet(part, name, title) or Sheet(name, title, [[title, json.dumps(part)[:80]]])
        for title, part in parts
    ]
    if not sheets:
        raise InputError(f"{name} should hold a list of records, or a list of rows.")
    return sheets


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("an object has the same key twice")
    return found


def _json_sheet(table: Any, name: str, title: str | None) -> Sheet | None:
    def flat(values: Any) -> bool:
        return not any(isinstance(value, dict | list) for value in values)

    def all_are(kind: type, values: Any) -> bool:
        return bool(values) and all(isinstance(value, kind) for value in values)

    rows: list[list[Any]]
    doubt = None
    if isinstance(table, dict) and {"columns", "data"} <= table.keys():  # pandas' "split"
        index = table.get("index", [])
        if not all_are(list, [index, table["columns"], table["data"]]):
            return None
        rows = [table["columns"], *table["data"]]
        if not all_are(list, rows):
            return None
        if len(index) == len(rows) - 1 and (has_own_labels(index) or index == rows[0]):
            rows = [[label, *row] for label, row in zip(["", *index], rows, strict=True)]
    elif isinstance(table, dict) and all_are(dict, table.values()):
        keys = list(dict.fromkeys(key for row in table.values() for key in row))
        check_extent(name, len(table), len(keys))
        rows = [["", *keys], *([label, *map(row.get, keys)] for label, row in table.items())]
        if keys == [str(n) for n in range(len(keys))] and not set(keys) & set(table):
            rows = [list(column[1:]) for column in zip(*rows, strict=True)]  # pandas' "columns"
        elif any(table[a].get(b) != table[b].get(a) for a in table for b in table[a] if b in table):
            doubt = (
                "it was taken to go from its outer keys to its inner ones. pandas' to_json writes "
                "the other way round, unless it is given orient='index'."
            )
    elif isinstance(table, list) and all_are(dict, table):
        keys = list(dict.fromkeys(key for record in table for key in record))
        check_extent(name, len(table), len(keys))
        rows = [keys, *([record.get(key) for key in keys] for record in table)]
    elif isinstance(table, list) and all_are(list, table):
        rows = table
    else:
        return None
    if isinstance(table, dict) and not all(map(flat, rows)):
        return None
    cells = [[_json_cell(value) for value in row] for row in rows]
    return Sheet(name, title, cells, ",", doubt=doubt)


def _json_cell(value: Any) -> Cell:
    """A list is a route."""
    return " > ".join(map(str, value)) if isinstance(value, list) else as_cell(value)


def is_numpy(file: InputFile) -> bool:
    return file.data.startswith(b"\x93NUMPY") or file.suffix in (".npy", ".npz")


def read_numpy(file: InputFile) -> list[Sheet]:
    """An `.npy` file's array, or each array of an `.npz` file. Pickles are never loaded."""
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
    except Exception as error:  # NumPy, zipfile and zlib each have several of their own
        raise InputError(f"{file.name} cannot be read as NumPy arrays: {error}.") from None


def _array(stream: Any) -> Array:
    formats: Any = np.lib.format
    newer = formats.read_magic(stream) > (1, 0)
    shape, _, kind = (formats.read_array_header_2_0 if newer else formats.read_array_header_1_0)(
        stream
    )
    if kind.hasobject:
        raise ValueError("it holds pickled objects, which could run code. Save plain numbers")
    if math.prod(shape) * kind.itemsize > 16 * MAX_CELLS:
        raise ValueError(f"an array of shape {shape} is too large")
    stream.seek(0)
    array: Array = formats.read_array(stream, allow_pickle=False)
    return array


def _array_sheet(array: Array, name: str, title: str | None) -> Sheet:
    if array.dtype.names:
        return Sheet(name, title, [array.dtype.names, *(list(map(as_cell, r)) for r in array)])
    if array.ndim > 2:
        raise InputError(f"{name} has an array of shape {array.shape}, and a table has two axes.")
    array = np.atleast_2d(array.astype(int) if array.dtype == bool else array)
    check_extent(name, *array.shape)
    if array.dtype.kind in "iuf":
        return Sheet(name, title, array.tolist(), labelled=(False, False))
    return Sheet(name, title, [[as_cell(cell) for cell in row] for row in array.tolist()])
