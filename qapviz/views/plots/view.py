"""The interface of a view, the `Scene` that it shows, and helpers for its data sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bokeh.models import ColumnDataSource, CustomJS

from qapviz.model import Array, Instance, RunRecord, RunSpec


@dataclass(frozen=True)
class Scene:
    """What the views of a run show: the run so far, and the user's choices of how to look at it.

    Attributes:
        spec: The specification of the run, or of the next run, for example after pinning a plant.
        run: The run so far, or None before it starts.
        island: The island for the views that show only one.
        moment: An earlier iteration to show, or None for the latest.
        earlier: Other runs to compare with.
        picked: The plants to outline in the layout.
        title: The start of the layout's title.
        large: Whether the layout is the main picture.
        past: The run as it was at `moment`. Until that has been replayed, it may still be the run
            at the moment that was shown before.
    """

    spec: RunSpec
    run: RunRecord | None = None
    island: int = 0
    moment: int | None = None
    earlier: Sequence[RunRecord] = ()
    picked: tuple[int, ...] = ()
    title: str = "Best layout"
    large: bool = False
    past: RunRecord | None = None

    @property
    def problem(self) -> Instance:
        return self.spec.problem

    @property
    def layout(self) -> Array | None:
        """The best assignment at the moment or, before a run, today's."""
        if self.run is None:
            return self.spec.initial
        if record := self._record_at_moment():
            return record.assignment
        return self.run.history.layout_at(self.moment or 0)

    def latest(self, run: RunRecord) -> Array:
        """Each island's sample at the moment. `run` is the scene's run."""
        if record := self._record_at_moment():
            return record.history.latest
        return run.history.samples_at(self.moment or 0)

    def _record_at_moment(self) -> RunRecord | None:
        """A record that ends exactly at the moment, if there is one."""
        if self.moment is None:
            return self.run
        if self.past and self.past.iterations == self.moment:
            return self.past
        return None


class View(Protocol):
    """A plot that builds its figures once, and then only replaces the data of its sources."""

    root: Any  # a Bokeh figure, or a row or column of figures

    def update(self, subject: Any, /) -> None:
        """Show a `Scene`, a `SweepAnalysis` or a `Curve`, depending on the kind of view."""


def source(name: str, columns: str | tuple[str, ...]) -> Any:
    """An empty data source. `columns` is a tuple of names, or one text with spaces between them."""
    if isinstance(columns, str):
        columns = tuple(columns.split())
    return ColumnDataSource({column: [] for column in columns}, name=name)


def fill(target: Any, rows: Iterable[Sequence[Any]] = ()) -> None:
    """Replace a source's data with rows, each with a value for every column, or empty it."""
    columns = list(zip(*rows, strict=True))
    if not columns:
        columns = [()] * len(target.data)
    target.data = {name: list(column) for name, column in zip(target.data, columns, strict=True)}


def fill_columns(target: Any, *columns: Array) -> None:
    """Replace a source's data with an array of numbers for each column."""
    target.data = {name: column.ravel() for name, column in zip(target.data, columns, strict=True)}


class SyncedProperty:
    """A property of a part of a figure, such as a title's text, that can change after embedding.

    Only data sources are sent to the browser. So the value is kept in a data source of its own, and
    a script in the browser copies it to the property.
    """

    def __init__(self, name: str, part: Any, attribute: str) -> None:
        self._part = part
        self._attribute = attribute
        self._source = source(name, "value")

        # A new size or title repaints the plot at once. The timeout lets BokehJS take in the
        # frame's other data first.
        code = f"setTimeout(() => cb_obj.data.value.forEach((value) => part.{attribute} = value))"
        self._source.js_on_change("data", CustomJS(args={"part": part}, code=code))
        # This callback never runs. It only makes the source a part of the figure's document.
        part.js_on_change("name", CustomJS(args={"source": self._source}, code=""))

    def set(self, value: Any) -> None:
        setattr(self._part, self._attribute, value)
        fill(self._source, [(value,)])
