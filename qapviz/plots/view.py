"""What every view is, and the data source that it fills."""

from collections.abc import Iterable, Sequence
from typing import Any, Protocol

from bokeh.models import ColumnDataSource

from qapviz.problem import Problem
from qapviz.result import Result


class View(Protocol):
    """Builds its figures once. After that it only replaces the data of its sources."""

    root: Any

    def update(self, problem: Problem, result: Result | None) -> None:
        """Show a run so far, or a problem that has none yet."""


def source(name: str, columns: str) -> Any:
    """An empty data source with these space-separated columns."""
    return ColumnDataSource({column: [] for column in columns.split()}, name=name)


def fill(target: Any, rows: Iterable[Sequence[Any]] = ()) -> None:
    """Replace a source's data with rows that give its columns in order."""
    columns = list(zip(*rows, strict=True)) or [()] * len(target.data)
    target.data = {name: list(column) for name, column in zip(target.data, columns, strict=True)}
