"""How fast a large table loads, beside pandas' own reader."""

import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import qapviz
from benchmarks.tools import Options, table


def csv(_: Options) -> str:
    """A labelled 1,000 x 1,000 file as both flow and distance, so each side reads it twice."""
    rng, names = np.random.default_rng(1), [f"P{index}" for index in range(1_000)]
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
        for kind, (values, dialect) in kinds.items():
            pd.DataFrame(values, names, names).to_csv(path, **dialect)
            ours = min(
                timeit.repeat(partial(qapviz.load, flow=path, distance=path), number=1, repeat=9)
            )
            theirs = min(
                timeit.repeat(
                    partial(pd.read_csv, path, index_col=0, **dialect), number=2, repeat=9
                )
            )
            rows.append([kind, f"{ours:.2f} s", f"{theirs:.2f} s", f"{ours / theirs:.1f}"])
    return table(["two 1,000 x 1,000 CSV files", "qapviz.load", "pandas.read_csv", "ratio"], rows)
