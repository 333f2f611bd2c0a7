"""What every view is, what it shows, and the data sources through which alone it changes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from bokeh.models import ColumnDataSource, CustomJS

from qapviz.model import Array, Instance, RunRecord, RunSpec


@dataclass(frozen=True)
class Scene:
    """A run so far, or a problem that has none yet, and how it is being looked at."""

    spec: RunSpec  # of the run or, as after a pin, of the next one
    run: RunRecord | None = None
    island: int = 0  # for the views that show one
    moment: int | None = None  # an iteration before the run's last
    earlier: Sequence[RunRecord] = ()  # runs to compare with
    picked: tuple[int, ...] = ()  # plants to outline
    title: str = "Best layout"
    large: bool = False  # whether the layout is the main picture
    past: RunRecord | None = None  # the run as it was at the moment, or at the one looked at before

    @property
    def problem(self) -> Instance:
        return self.spec.problem

    @property
    def layout(self) -> Array | None:
        """The best assignment at the moment or, before a run, today's."""
        if self.run is None:
            return self.spec.initial
        if known := self._known(self.run):
            return known.assignment
        return self.run.history.layout_at(self.moment or 0)

    def latest(self, run: RunRecord) -> Array:
        """Each island's sample at the moment."""
        known = self._known(run)
        return known.history.latest if known else run.history.samples_at(self.moment or 0)

    def _known(self, run: RunRecord) -> RunRecord | None:
        if self.moment is None:
            return run
        return self.past if self.past and self.past.iterations == self.moment else None


class View(Protocol):
    """Builds its figures once. After that it only replaces the data of its sources."""

    root: Any

    def update(self, subject: Any, /) -> None:
        """Show a `Scene` or, if it is a sweep's view, a `SweepAnalysis`."""


def source(name: str, columns: str) -> Any:
    """An empty data source with these space-separated columns."""
    return ColumnDataSource({column: [] for column in columns.split()}, name=name)


def fill(target: Any, rows: Iterable[Sequence[Any]] = ()) -> None:
    """Replace a source's data with rows that give its columns in order."""
    columns = list(zip(*rows, strict=True)) or [()] * len(target.data)
    target.data = {name: list(column) for name, column in zip(target.data, columns, strict=True)}


def fill_columns(target: Any, *columns: Array) -> None:
    """Replace a source's data with arrays of numbers."""
    target.data = dict(zip(target.data, (column.ravel() for column in columns), strict=True))


class SyncedProperty:
    """A property of a figure's part, such as a title's text, that travels like data."""

    def __init__(self, name: str, part: Any, attribute: str) -> None:
        self._part = part
        self._attribute = attribute
        self._source = source(name, "value")
        # A new size or title paints the plot at once, so it waits until BokehJS has taken the rest.
        code = f"setTimeout(() => cb_obj.data.value.forEach((value) => part.{attribute} = value))"
        self._source.js_on_change("data", CustomJS(args={"part": part}, code=code))
        # An event that never fires, by which the source belongs to the part's document.
        part.js_on_change("name", CustomJS(args={"source": self._source}, code=""))

    def set(self, value: Any) -> None:
        setattr(self._part, self._attribute, value)
        fill(self._source, [(value,)])
