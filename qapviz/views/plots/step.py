"""The step plot: how one child of an iteration of the paper's method was built.

The kernel sends the marks of all children, and `step.js` shows those of the one that is picked.
"""

from collections.abc import Iterable
from typing import Any

from bokeh.layouts import column
from bokeh.models import CDSView, GroupFilter

from qapviz.model import RunRecord, number
from qapviz.model.events import HALTED
from qapviz.model.island_state import PAIRINGS, Fate
from qapviz.views.births import MUTANT, PARENTS, Birth
from qapviz.views.plots.caption import Caption
from qapviz.views.plots.chart import Chart
from qapviz.views.plots.scripts import browser_script, on_tap
from qapviz.views.plots.step_diagram import CELL_HEIGHT, Cell, Diagram, Label, Link, Name
from qapviz.views.plots.style import FAINT, INK, TILE, hover
from qapviz.views.plots.view import Scene, fill

HEIGHT = 340  # pixels, without the words
LEAST_HEIGHT = 235
# The buttons' centre and height, in the units of the diagram. Its x goes from 0 to 1.
BUTTON_Y = 3.75
BUTTON_HEIGHT = 1.3
BUTTON_WIDTH = 1 / (MUTANT + 1)
# `step.js` adapts the font size to the plot's size.
TEXT = {
    "text_color": INK,
    "text_baseline": "middle",
    "text_font_size": "11px",
    "text_line_height": 1,
}


class StepView(Chart):
    """A `View` of an island's last iteration."""

    def __init__(self) -> None:
        super().__init__("step", has_axes=False, tools="", min_border=2)
        plot = self.figure
        self._buttons = self._source("buttons", "child x label")
        self._words = self._source("words", "child text")
        self._parts: dict[type, Any] = {
            kind: self._source(f"{kind.__name__.lower()}s", ("child", *kind._fields))
            for kind in (Cell, Label, Link, Name)
        }
        self._picked = GroupFilter(column_name="child", group="0")
        caption = Caption(None, INK)
        texts = [self._add_buttons(), *self._add_names()]
        genes = self._add_cells()

        self.root = column(plot, caption.figure, sizing_mode="stretch_width")
        script = browser_script(
            "step.js", plot=plot, buttons=self._buttons, words=self._words, picked=self._picked,
            paragraphs=caption.paragraphs, lowest=BUTTON_Y - BUTTON_HEIGHT / 2, texts=texts,
            caption=caption.glyph, genes=genes, cells=self._parts[Cell],
        )  # fmt: skip
        self._words.js_on_change("data", script)
        for size in ("inner_width", "inner_height"):
            plot.js_on_change(size, script)
        on_tap(plot, script)

    def _of_picked(self, data: Any) -> dict[str, Any]:
        """Options for a glyph that shows only the picked child's rows of a source."""
        return {"source": data, "view": CDSView(filter=self._picked)}

    def _add_buttons(self) -> Any:
        """Add a button for each child. Returns the glyph of their text."""
        plot = self.figure
        box = ("x", BUTTON_Y, 0.95 * BUTTON_WIDTH, BUTTON_HEIGHT)
        plot.rect(*box, source=self._buttons, color=TILE, border_radius=4)
        plot.rect(
            *box, fill_color=None, line_color=INK, line_width=2, border_radius=4,
            **self._of_picked(self._buttons),
        )  # fmt: skip
        return plot.text(
            "x", BUTTON_Y, "label", source=self._buttons, text_align="center", **TEXT
        ).glyph

    def _add_names(self) -> list[Any]:
        """Add the names of the rows and the columns, and return their glyphs."""
        plot = self.figure
        rows = plot.text(0, "y", "text", **TEXT, **self._of_picked(self._parts[Label]))
        columns = plot.text(
            "x", "y", "text", angle="angle", text_align="align", **TEXT,
            **self._of_picked(self._parts[Name]),
        )  # fmt: skip
        return [rows.glyph, columns.glyph]

    def _add_cells(self) -> list[Any]:
        """Add the cells and the links between them. Returns the glyphs of the cells' text."""
        plot = self.figure
        links = self._of_picked(self._parts[Link])
        plot.segment("x0", "y0", "x1", "y1", color="colour", line_width=1.5, **links)
        cells = plot.rect(
            "x", "y", "width", CELL_HEIGHT, fill_color="colour", fill_alpha="alpha", line_color=INK,
            line_alpha="outlined", line_width=2, border_radius=3,
            **self._of_picked(self._parts[Cell]),
        )  # fmt: skip
        hover(plot, [cells])

        # A faded cell shows the page's background, so its text follows the theme.
        genes = []
        for colour, alpha in (("black", "solid"), (FAINT, "faded")):
            looks = TEXT | {"text_color": colour, "text_alpha": alpha, "text_align": "center"}
            genes.append(plot.text("x", "y", "gene", **looks, **self._of_picked(self._parts[Cell])))
        return [each.glyph for each in genes]

    def update(self, scene: Scene) -> None:
        run = scene.record
        if scene.run and run is None:
            self._say(scene.why_no_record)
            return

        trace = run.islands[scene.island].trace if run else None
        if run is None or trace is None:
            self._say(_why_empty(run, scene.island))
            return

        births = [Birth(run, scene.island, trace, child) for child in range(MUTANT + 1)]
        diagrams = [Diagram(birth) for birth in births if birth.fate is not None]
        self._frame(
            f"Island {scene.island + 1}, iteration {number(run.iterations)} "
            "(click a child to see how it was built)",
            (0, BUTTON_Y + BUTTON_HEIGHT / 2 + 0.1),
            (1, min(diagram.bottom for diagram in diagrams)),
            height=HEIGHT,
            least_height=LEAST_HEIGHT,
        )
        fill(self._buttons, map(_button, births))
        for kind, data in self._parts.items():
            fill(data, _by_child(diagram.marks[kind] for diagram in diagrams))

        stories = [birth.story for birth in births]
        for story, diagram in zip(stories, diagrams, strict=False):
            story.extend(diagram.notes)
        fill(self._words, _by_child([(text,) for text in story] for story in stories))


def _by_child(rows: Iterable[Iterable[tuple[Any, ...]]]) -> list[tuple[Any, ...]]:
    """All children's rows, each with its child's number in front."""
    return [(str(child), *row) for child, own in enumerate(rows) for row in own]


def _button(birth: Birth) -> tuple[str, float, str]:
    if birth.fate is None:
        label = f"{birth.name}\nnone"
    else:
        outcome = "✓" if birth.fate == Fate.SURVIVED else "✗"
        descent = "of a member"
        if birth.child != MUTANT:
            descent = " and ".join(PARENTS[parent] for parent in PAIRINGS[birth.child])
        label = f"{birth.name} {outcome}\n{descent}"
    return str(birth.child), (birth.child + 0.5) * BUTTON_WIDTH, label


def _why_empty(run: RunRecord | None, island: int) -> str:
    if run and run.settings.method != "paper":
        return "A single iteration can be shown only for the paper's method."
    if run and any(event.island == island for event in run.events(HALTED)):
        return f"Island {island + 1} has halted."
    return "Press Step, or call Run.step, to see\nhow each child of an iteration is built."
