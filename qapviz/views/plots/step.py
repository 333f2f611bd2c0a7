"""The step plot: the parents, bit string and children of one iteration of the paper's method."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qapviz.model import RunRecord, number
from qapviz.model.events import HALTED
from qapviz.model.island_state import PAIRINGS, Fate, IterationTrace
from qapviz.views.plots.chart import Chart
from qapviz.views.plots.style import INK, hover
from qapviz.views.plots.view import Scene, fill

MOST_PLACES = 32  # Only this many genes of a row are drawn.
LEAST_HEIGHT = 310  # pixels
BIT_STRING = "Bit string"
# From Paul Tol's light set. Black text is legible on them, and they differ from the island colours.
PARENT_COLOURS = {"A": "#99ddff", "B": "#eedd88", "C": "#ffaabb"}
PARENTS = tuple(PARENT_COLOURS)
NO_PARENT_COLOUR = "#dddddd"
ONE_COLOUR = "#aaaaaa"
ZERO_COLOUR = "#f6f6f6"
FATES = {
    Fate.SURVIVED: "✓ survived",
    Fate.TOO_COSTLY: "✗ no better than the worst member",
    Fate.DUPLICATE: "✗ a copy of a member",
    Fate.OUSTED: "✗ entered, but was replaced at once",
}


class Strip(NamedTuple):
    """One row of the plot: a parent, the bit string, a child or the mutant."""

    name: str
    remark: str  # follows the name in the row's label
    genes: list[int]
    colours: list[str]
    fate: Fate | None = None  # Only the children and the mutant have one.


class StepView(Chart):
    """A `View` of an island's last iteration. A row's cells are its plants' sites, from 1."""

    def __init__(self) -> None:
        super().__init__("step")
        plot = self.figure
        plot.axis.visible = False
        self._axes = []  # so that `_frame` does not show them again
        self._cells = self._source("cells", "x y gene font colour alpha text")
        self._labels = self._source("labels", "y text style")

        cells = plot.rect(
            "x", "y", 0.92, 0.5, source=self._cells, fill_color="colour", fill_alpha="alpha",
            line_color=None, border_radius=3,
        )  # fmt: skip
        plot.text(
            "x", "y", "gene", source=self._cells, text_align="center", text_baseline="middle",
            text_font_size="font", text_color="black",
        )  # fmt: skip
        plot.text(
            -0.46, "y", "text", source=self._labels, text_baseline="bottom", text_color=INK,
            text_font_size="11px", text_font_style="style",
        )  # fmt: skip
        hover(plot, [cells])

    def update(self, scene: Scene) -> None:
        run = scene.record
        if scene.run and run is None:
            self._say(scene.why_no_record)
            return

        trace = run.islands[scene.island].trace if run else None
        if run is None or trace is None:
            self._say(_why_empty(run, scene.island))
            return

        places = min(len(trace.bits), MOST_PLACES)
        cut = f" (the first {places})" if places < len(trace.bits) else ""
        self._frame(
            f"Island {scene.island + 1}, iteration {number(run.iterations)}. "
            f"A cell is one plant's site{cut}.",
            (-0.5, 0.7),
            (max(places, 12) - 0.5, -10.4),
            least_height=LEAST_HEIGHT,
        )

        # The places after the last plant hold the empty sites.
        plants = [scene.problem.plants[plant] for plant in trace.plants] + ["No plant"] * places
        operators = run.settings.of_island(scene.island).own_operators
        own = {setting: operator.name for setting, operator in operators}
        cells = []
        labels = []
        for row, strip in enumerate(_strips(trace, own)):
            style = "bold" if strip.fate == Fate.SURVIVED else "normal"
            labels.append((0.29 - row, strip.name + strip.remark, style))
            cells += _cells(strip, row, plants[:places], scene.problem.sites)
        fill(self._cells, cells)
        fill(self._labels, labels)


def _cells(
    strip: Strip, row: int, plants: Sequence[str], sites: Sequence[str]
) -> list[tuple[Any, ...]]:
    """The cells of one row. `plants` has the name for each place that is drawn."""
    alpha = 1 if strip.fate in (None, Fate.SURVIVED) else 0.62
    cells = []
    for place, plant in enumerate(plants):
        gene = strip.genes[place]
        if strip.name == BIT_STRING:
            label = str(gene)
            meaning = f"bit {gene}"
        else:
            label = str(gene + 1)
            meaning = f"site {sites[gene]}"
        tooltip = f"{strip.name}. {plant}: {meaning}"
        font = "10px" if len(label) < 3 else "8px"
        cells.append((place, -row, label, font, strip.colours[place], alpha, tooltip))
    return cells


def _strips(trace: IterationTrace, own: dict[str, str]) -> list[Strip]:
    """All rows, from the top. `own` maps settings to the names of the user's own operators."""
    strips = [_parent(trace, parent, own) for parent in range(len(PARENTS))]
    if "crossover" not in own:
        bits = trace.bits.astype(int).tolist()
        colours = [ONE_COLOUR if bit else ZERO_COLOUR for bit in bits]
        strips.append(Strip(BIT_STRING, "", bits, colours))
    strips += [_offspring(trace, child, own) for child in range(len(trace.fates))]
    return strips


def _parent(trace: IterationTrace, parent: int, own: dict[str, str]) -> Strip:
    letter = PARENTS[parent]
    if "selection" in own:
        selection = f"by {own['selection']}"
    elif letter == "C":
        selection = "from the best tenth"
    else:
        selection = "by linear bias"
    rank = trace.ranks.item(parent) + 1
    remark = f", {selection}: rank {number(rank)}, cost {number(trace.costs.item(parent))}"
    colours = [PARENT_COLOURS[letter]] * len(trace.bits)
    return Strip(f"Parent {letter}", remark, trace.genes[parent].tolist(), colours)


def _offspring(trace: IterationTrace, child: int, own: dict[str, str]) -> Strip:
    """The row of a child, with each gene in its parent's colour. The mutant follows the last."""
    if child < len(PAIRINGS):
        name = f"Child {child + 1}"
        keeper = PARENTS[PAIRINGS[child][0]]
        donor = PARENTS[PAIRINGS[child][1]]
        if "crossover" in own:
            descent = f" of {keeper} and {donor} by {own['crossover']}"
        else:
            descent = f" of {keeper} (at the {'zeros' if child % 2 else 'ones'}) and {donor}"
        palette = (PARENT_COLOURS[keeper], PARENT_COLOURS[donor], NO_PARENT_COLOUR)
        colours = [palette[origin] for origin in trace.sources[child]]
    else:
        name = "Mutant"
        descent = f" by {own['mutation']}" if "mutation" in own else ""
        colours = [NO_PARENT_COLOUR] * len(trace.bits)

    row = len(PARENTS) + child
    fate = Fate(trace.fates.item(child))
    remark = f"{descent}: cost {number(trace.costs.item(row))}   {FATES[fate]}"
    return Strip(name, remark, trace.genes[row].tolist(), colours, fate)


def _why_empty(run: RunRecord | None, island: int) -> str:
    if run and run.settings.method != "paper":
        return "A single iteration can be shown only for the paper's method."
    if run and any(event.island == island for event in run.events(HALTED)):
        return f"Island {island + 1} has halted."
    return "Press Step to see one iteration:\nits parents, its children, and which survive."
