"""How fast qapviz loads files, compared with pandas, python-calamine and an earlier qapviz."""

import os
import shutil
import subprocess
import sys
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


# Prints the shortest time of several loads, after one that imports what loading needs.
TIMED_LOAD = """
import timeit, warnings, qapviz
warnings.simplefilter("ignore")
print(min(timeit.repeat(lambda: qapviz.load(**{!r}), number=1, repeat=6)[1:]))
"""


def loading(options: Options) -> str:
    """Time loading files of each kind with this qapviz and an earlier one, which take turns."""
    if options.earlier is None:
        return "Give a checkout of an earlier qapviz as --earlier.\n"
    checkouts = (Path(__file__).parents[1], options.earlier)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, keywords in _files_of_each_kind(Path(folder)).items():
            times = [[_timed(each, keywords, folder) for each in checkouts] for _ in options.seeds]
            now, then = 1_000 * np.min(times, axis=0)
            rows.append([kind, f"{now:,.1f} ms", f"{then:,.1f} ms", f"{now / then:.2f}"])
    return table(["", "this qapviz", "the earlier one", "ratio"], rows)


def _timed(checkout: Path, keywords: dict[str, str], folder: str) -> float:
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    command = [sys.executable, "-c", TIMED_LOAD.format(keywords)]
    return float(subprocess.check_output(command, cwd=folder, env=environment))


def _files_of_each_kind(folder: Path) -> dict[str, dict[str, str]]:
    """Write the files, and return the keywords of `load` for each kind."""
    rng = np.random.default_rng(1)

    def matrix(prefix: str, n: int) -> pd.DataFrame:
        names = [f"{prefix} {index}" for index in range(n)]
        return pd.DataFrame(rng.integers(1, 1_000, (n, n)), names, names)

    def pairs(n: int) -> pd.DataFrame:
        return matrix("Dept", n).stack().rename_axis(["From", "To"]).reset_index(name="Trips")

    matrix("Dept", 1_000).to_csv(folder / "flow.csv")
    matrix("Room", 1_000).to_csv(folder / "distance.csv")
    pairs(400).to_csv(folder / "pairs.csv", index=False)
    routes = [" > ".join(f"M{k}" for k in rng.integers(0, 200, 8)) for _ in range(5_000)]
    pd.DataFrame({"Route": routes, "Volume": 7}).to_csv(folder / "routes.csv", index=False)
    with pd.ExcelWriter(folder / "large.xlsx") as book:
        matrix("Dept", 300).to_excel(book, sheet_name="Flow")
        matrix("Room", 300).to_excel(book, sheet_name="Distance")
    with pd.ExcelWriter(folder / "small.xlsx") as book:
        rooms = pd.DataFrame({"Room": matrix("Room", 30).index, "x": range(30), "y": 0})
        today = pd.DataFrame({"Department": matrix("Dept", 30).index, "Room": rooms.Room})
        pairs(30)[::4].to_excel(book, sheet_name="Flows", index=False)
        rooms.to_excel(book, sheet_name="Rooms", index=False)
        today.to_excel(book, sheet_name="Current layout", index=False)
    numbers = "\n".join(" ".join(map(str, row)) for row in rng.integers(0, 99, (512, 256)))
    (folder / "large.dat").write_text(f"256\n{numbers}\n")
    return {
        "two 1,000 x 1,000 CSV matrices": {"flow": "flow.csv", "distance": "distance.csv"},
        "a CSV list of 160,000 pairs": {"flow": "pairs.csv", "grid": "20x20"},
        "a CSV list of 5,000 routes": {"flow": "routes.csv", "grid": "15x15"},
        "a workbook with two 300 x 300 matrices": {"source": "large.xlsx"},
        "a workbook with 30 departments, their rooms and today's layout": {"source": "small.xlsx"},
        "a QAPLIB file of size 256": {"source": "large.dat"},
    }


def _plain_read(path: Path) -> None:
    CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
