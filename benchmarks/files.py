"""How fast qapviz loads large files, compared with pandas and python-calamine."""

import shutil
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from python_calamine import CalamineWorkbook

import qapviz
from benchmarks.tools import Options, table

LAST_ROW = 1_048_576


def csv(_: Options) -> str:
    """Time loading two labelled 1,000 x 1,000 matrices, as the flows and the distances."""
    rng = np.random.default_rng(1)
    names = [f"P{index}" for index in range(1_000)]
    kinds = {
        "integers": (rng.integers(1, 1_000, (1_000, 1_000)), {}),
        "two decimals": (rng.integers(1, 10**5, (1_000, 1_000)) / 100, {}),
        "all digits of a float": (rng.random((1_000, 1_000)), {}),
        "semicolons, decimal commas": (
            rng.integers(1, 10**5, (1_000, 1_000)) / 100,
            {"sep": ";", "decimal": ","},
        ),
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        copy = Path(folder, "copy.csv")
        for kind, (values, dialect) in kinds.items():
            pd.DataFrame(values, names, names).to_csv(path, **dialect)
            shutil.copy(path, copy)
            ours = min(
                timeit.repeat(partial(qapviz.load, flow=path, distance=copy), number=1, repeat=9)
            )
            theirs = min(
                timeit.repeat(
                    partial(pd.read_csv, path, index_col=0, **dialect), number=2, repeat=9
                )
            )
            rows.append([kind, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}"])
    return table(["two 1,000 x 1,000 CSV files", "qapviz.load", "pandas.read_csv", "ratio"], rows)


def workbook(_: Options) -> str:
    """Time loading a small table from a sheet that is formatted down to its last row."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, formatted in (
            ("each row and its first cell", 1),
            ("each row and three cells", 3),
        ):
            with xlsxwriter.Workbook(
                path := Path(folder, "long.xlsx"), {"constant_memory": True}
            ) as book:
                sheet = book.add_worksheet("Flow")
                border = book.add_format({"border": 1})
                for row in range(LAST_ROW):
                    sheet.set_row(row, 18, border)
                    cells = [f"P{row}", f"P{row + 1}", row + 1] if row < 20 else [None] * 3
                    sheet.write_row(row, 0, cells[: 3 if row < 20 else formatted], border)
            ours = min(timeit.repeat(partial(qapviz.load, path, grid="5x5"), number=1, repeat=3))
            theirs = min(timeit.repeat(partial(_plain_read, path), number=1, repeat=3))
            rows.append([kind, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}"])
    return table(["formatted to row 1,048,576", "qapviz.load", "python-calamine", "ratio"], rows)


def _plain_read(path: Path) -> None:
    CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
