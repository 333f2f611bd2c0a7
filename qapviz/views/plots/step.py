"""One iteration of the paper's method: parents, bit string, children, and which survived."""

from collections.abc import Iterator
from typing import NamedTuple

from qapviz.model import RunRecord, number
from qapviz.model.island_state import PAIRINGS, Fate, IterationTrace
from qapviz.views.plots.chart import Chart
from qapviz.views.plots.style import INK, hover
from qapviz.views.plots.view import Scene, fill

MOST_PLACES = 32
# Pale enough for black numbers in any theme, and like no island's colour. From Paul Tol's.
PARENT_COLOURS = {"A": "#99ddff", "B": "#eedd88", "C": "#ffaabb"}
PARENTS = tuple(PARENT_COLOURS)
NO_PARENT, ONE, ZERO = "#dddddd", "#aaaaaa", "#f6f6f6"
FATES = {
    Fate.SURVIVED: "✓ survived",
    Fate.TOO_COSTLY: "✗ no better than the worst member",
    Fate.DUPLICATE: "✗ a copy of a member",
    Fate.OUSTED: "✗ entered, but was replaced in the same iteration",
}


class Strip(NamedTuple):
    name: str
    remark: str
    genes: list[int]
    colours: list[str]
    alive: bool = True


class StepView(Chart):
    """A `View`. A row's cells are its plants' sites, counted from 1."""

    def __init__(self) -> None:
        super().__init__("step")
        plot = self.root
        self._axes = []
        plot.axis.visible = False
        self._cells = self._source("cells", "x y gene colour alpha text")
        self._labels = self._source("labels", "y text style")
        cells = plot.rect(
            "x", "y", 0.92, 0.5, source=self._cells, fill_color="colour", fill_alpha="alpha",
            line_color=None, border_radius=3,
        )  # fmt: skip
        plot.text(
            "x", "y", "gene", source=self._cells, text_align="center", text_baseline="middle",
            text_font_size="10px", text_color="black",
        )  # fmt: skip
        plot.text(
            -0.46, "y", "text", source=self._labels, text_baseline="bottom", text_color=INK,
            text_font_size="11px", text_font_style="style",
        )  # fmt: skip
        hover(plot, [cells])

    def update(self, scene: Scene) -> None:
        run = scene.past or scene.run
        trace = run.islands[scene.island].trace if run else None
        if run is None or trace is None:
            self._say(_why_empty(run, scene.island))
            return
        problem = scene.problem
        places = min(len(trace.bits), MOST_PLACES)
        cut = f" (the first {places})" if places < len(trace.bits) else ""
        self._frame(
            f"Island {scene.island + 1}, iteration {number(run.iterations)}. "
            f"A cell is one plant's site{cut}.",
            (-0.5, 0.7),
            (max(places, 12) - 0.5, -10.4),
        )
        tenants = [problem.plants[plant] for plant in trace.plants] + ["No plant"] * places
        own = {n: each.name for n, each in run.settings.of_island(scene.island).own_operators}
        cells = []
        labels = []
        for row, strip in enumerate(_strips(trace, own)):
            survivor = strip.remark.endswith(FATES[Fate.SURVIVED])
            labels.append((0.29 - row, strip.name + strip.remark, "bold" if survivor else "normal"))
            for place, gene in enumerate(strip.genes[:places]):
                bit = strip.name == "Bit string"
                told = f"bit {gene}" if bit else f"site {problem.sites[gene]}"
                shown = str(gene if bit else gene + 1), strip.colours[place]
                alpha = 1 if strip.alive else 0.62
                cells.append(
                    (place, -row, *shown, alpha, f"{strip.name}. {tenants[place]}: {told}")
                )
        fill(self._cells, cells)
        fill(self._labels, labels)


def _strips(trace: IterationTrace, own: dict[str, str]) -> Iterator[Strip]:
    """`own` has the names of the user's functions, by setting."""
    by = {setting: f" by {name}" for setting, name in own.items()}
    genes = trace.genes.tolist()
    costs = trace.costs.tolist()
    places = len(trace.bits)
    for row, (name, rank) in enumerate(zip(PARENTS, trace.ranks.tolist(), strict=True)):
        how = by.get("selection", " from the best tenth" if name == "C" else " by linear bias")
        remark = f",{how}: rank {number(rank + 1)}, cost {number(costs[row])}"
        yield Strip(f"Parent {name}", remark, genes[row], [PARENT_COLOURS[name]] * places)
    bits = trace.bits.astype(int).tolist()
    if "crossover" not in own:
        yield Strip("Bit string", "", bits, [ONE if bit else ZERO for bit in bits])
    for child, fate in enumerate(trace.fates.tolist()):
        row = len(PARENTS) + child
        name = "Mutant"
        colours = [NO_PARENT] * places
        descent = by.get("mutation", "")
        if child < len(PAIRINGS):
            keeper, donor = (PARENTS[parent] for parent in PAIRINGS[child])
            name = f"Child {child + 1}"
            kept = "" if "crossover" in own else f" (at the {'zeros' if child % 2 else 'ones'})"
            descent = f" of {keeper}{kept} and {donor}{by.get('crossover', '')}"
            palette = PARENT_COLOURS[keeper], PARENT_COLOURS[donor], NO_PARENT
            colours = [palette[origin] for origin in trace.sources[child]]
        remark = f"{descent}: cost {number(costs[row])}   {FATES[fate]}"
        yield Strip(name, remark, genes[row], colours, fate == Fate.SURVIVED)


def _why_empty(run: RunRecord | None, island: int) -> str:
    if run and run.settings.method != "paper":
        return "Only the paper's method has iterations that fit in a picture."
    if run and any(event.island == island for event in run.events("halted")):
        return f"Island {island + 1} has halted."
    return "Press Step to see one iteration: its parents, its children, and which survive."
