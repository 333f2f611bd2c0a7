"""The interface of a view, the `Scene` that it shows, and helpers for its data sources."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from bokeh.models import ColumnDataSource, CustomJS

from qapviz.model import Array, Cost, Instance, RunRecord, RunSpec, number
from qapviz.model.events import IMPROVEMENT, next_sampled
from qapviz.views.plots.scripts import deferred


@dataclass(frozen=True, eq=False)
class Member:
    """One member of an island, as it was at an iteration."""

    island: int
    rank: int
    iteration: int
    cost: Cost
    sites: Array

    @property
    def name(self) -> str:
        return f"Island {self.island + 1}, rank {number(self.rank + 1)}"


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
        past: The run as it was exactly at `moment`, or None if that is not known.
        room: The layout plot's width and height in pixels, if they are known. The plot gets
            taller if its names need that.
        serial: A number that changes whenever another run or problem is shown.
        computing: Whether `past` is being computed.
        member: A member whose layout to show instead of the best, or the island whose best it is.
        before_and_after: Whether the layout plot shows today's layout beside the new one, if they
            differ and there is room for both. With None it does so if there are too many moves for
            arrows. For a printed page, give True, and the size on the page as `room`.
        with_key: Whether the layout plot lists the names for which it shows numbers. Give False
            if the page lists them itself. After an update, `LayoutView.marks` has their plants.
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
    room: tuple[int, int] | None = None
    serial: int = 0
    computing: bool = False
    member: Member | int | None = None
    before_and_after: bool | None = None
    with_key: bool = True

    @property
    def problem(self) -> Instance:
        return self.spec.problem

    @property
    def record(self) -> RunRecord | None:
        """A record that ends exactly at the moment, if there is one."""
        if self.run is None or self.moment in (None, self.run.iterations):
            return self.run
        if self.past and self.past.iterations == self.moment:
            return self.past
        return None

    @property
    def why_no_record(self) -> str:
        """What to say instead of showing the members, while the moment has no record."""
        iteration = number(self.moment or 0)
        if self.computing:
            return f"Computing iteration {iteration}…"
        return f"The members at iteration {iteration} are not known."

    @property
    def shown_member(self) -> Member | None:
        """The member that `member` stands for, if there is one and it is known."""
        if not isinstance(self.member, int):
            return self.member
        if record := self.record:
            _, costs, sites = record.islands[self.member].members
            return Member(self.member, 0, record.iterations, costs.item(0), sites[0])
        return None

    @property
    def layout(self) -> Array | None:
        """The member's assignment, else the best at the moment, else today's. None if unknown."""
        if self.run is None:
            return self.spec.initial
        if self.member is not None:
            return self.shown_member.sites if self.shown_member else None
        if record := self.record:
            return record.assignment
        return _recorded_layout(self.run, self.moment or 0)

    def latest(self, run: RunRecord) -> Array:
        """The islands' samples at the moment, if there are any. `run` is the scene's run."""
        if record := self.record:
            return record.history.latest
        samples = run.history.samples
        return np.array(samples[samples["iteration"] == self.moment])


def _recorded_layout(run: RunRecord, moment: int) -> Array | None:
    """The best assignment at an iteration, or None if the history has not kept it.

    Of the improvements between two samples, the history keeps only the last one's layout.
    """
    improved_at = [event.iteration for event in run.events(IMPROVEMENT)]
    found_at = max(iteration for iteration in improved_at if iteration <= moment)
    kept_at = next_sampled(found_at - 1) if found_at else 0
    if any(moment < iteration <= kept_at for iteration in improved_at):
        return None

    layout = run.history.layout_at(kept_at)
    today = run.spec.feasible_initial
    problem = run.problem
    if today is not None and problem.sign * (problem.cost(today) - problem.cost(layout)) <= 0:
        return today
    return layout


class View(Protocol):
    """A plot that builds its figures once, and then only replaces the data of its sources."""

    root: Any  # a Bokeh figure, or a row or column of figures

    def update(self, subject: Any, /) -> None:
        """Show a `Scene`, a `SweepAnalysis` or a `Curve`, depending on the kind of view."""


def source(name: str | None, columns: str | tuple[str, ...]) -> Any:
    """An empty data source. `columns` is a tuple of names, or one text with spaces between them.

    A source without a name is not sent to the browser. A script fills it there.
    """
    if isinstance(columns, str):
        columns = tuple(columns.split())
    return ColumnDataSource({column: [] for column in columns}, name=name)


def named_sources(view: View) -> list[Any]:
    """The data sources that a view's `update` fills."""
    return [each for each in view.root.select({"type": ColumnDataSource}) if each.name]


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

        code = f"cb_obj.data.value.forEach((value) => part.{attribute} = value)"
        self._source.js_on_change("data", deferred(CustomJS(args={"part": part}, code=code)))
        # This callback never runs. It only makes the source a part of the figure's document.
        part.js_on_change("name", CustomJS(args={"source": self._source}, code=""))

    def set(self, value: Any) -> None:
        setattr(self._part, self._attribute, value)
        fill(self._source, [(value,)])
