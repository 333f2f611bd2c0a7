"""The diagram of one child in the step plot: a column for each plant, and a row for each layout.

The child lies between its parents, and a line leads to each of its sites from where it came from.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qapviz.model import Array
from qapviz.model.island_state import DONOR, KEEPER, PAIRINGS
from qapviz.model.operators import Operator
from qapviz.views.births import MUTANT, PARENTS, Birth

MOST_COLUMNS = 32
LEAST_COLUMNS = 12  # Fewer columns leave room on the right, instead of growing wider.
LEFT = 0.125  # the shares of the width before the first column, and after the last
RIGHT = 0.06
LONGEST_NAME = 14  # letters
# The centres of the rows, and the height of a cell.
NAMES_Y = 0.6
BITS_Y = 0
UPPER_Y = -0.95
CHILD_Y = -2.3
MUTANT_Y = -3
LOWER_Y = -4.15
REPAIRED_Y = -5.3
CELL_HEIGHT = 0.82

# From Paul Tol's light set. Black text is legible on them, and they differ from the island colours.
PARENT_COLOURS = ("#99ddff", "#eedd88", "#ffaabb")
LINK_COLOURS = ("#3d9fd1", "#b89f24", "#e0667f")
ORIGINAL_COLOUR = "#bbdd99"
ORIGINAL_LINK_COLOUR = "#6aa121"
NO_PARENT_COLOUR = "#dddddd"
FADED = 0.16  # the opacity of a cell that the child does not use


class Cell(NamedTuple):
    x: float
    y: float
    width: float
    gene: str
    colour: str
    alpha: float
    solid: int
    faded: int
    outlined: int
    text: str


class Link(NamedTuple):
    x0: float
    y0: float
    x1: float
    y1: float
    colour: str


class Label(NamedTuple):
    """The name of a row."""

    y: float
    text: str


class Name(NamedTuple):
    """The name of a column."""

    x: float
    y: float
    text: str
    angle: float
    align: str


class Diagram:
    """The marks of a child or a mutant that was made.

    Attributes:
        marks: The lists of `Cell`, `Link`, `Label` and `Name`, by their class.
        bottom: The lowest y that the marks need.
        notes: Sentences on what the diagram leaves out.
    """

    def __init__(self, birth: Birth) -> None:
        self.marks: dict[type, list[Any]] = defaultdict(list)
        self._birth = birth
        self._places = np.arange(len(birth.draft))
        shown = _shown_places(birth)
        self._width = (1 - LEFT - RIGHT) / max(len(shown), LEAST_COLUMNS)
        self._x = {place: LEFT + (i + 0.5) * self._width for i, place in enumerate(shown)}
        self._child_y = MUTANT_Y if birth.child == MUTANT else CHILD_Y

        self._add_names()
        colours = self._add_mutation() if birth.child == MUTANT else self._add_crossover()
        self._add_row(
            birth.name, self._child_y, birth.draft, colours, outlined=birth.mutated.tolist()
        )
        self.bottom = LOWER_Y - CELL_HEIGHT / 2
        if repaired := birth.repaired.tolist():
            colours = np.where(birth.genes == birth.draft, colours, NO_PARENT_COLOUR).tolist()
            y = LOWER_Y if birth.child == MUTANT else REPAIRED_Y
            label = "Final mutant" if birth.child == MUTANT else "Final child"
            self._add_row(label, y, birth.genes, colours, outlined=repaired)
            self.bottom = y - CELL_HEIGHT / 2 - 0.1

    @property
    def notes(self) -> list[str]:
        notes = []
        problem = self._birth.run.problem
        if self._birth.short_sites is None:
            notes.append("Cells show the sites' numbers.")
        if max(self._x) >= len(self._birth.trace.plants):
            notes.append("The last columns hold the empty sites.")
        if problem.shares_sites:
            notes.append("Each site occurs once for each plant that it can hold.")
        if len(self._x) < len(self._places):
            notes.append(f"{len(self._x)} of {len(self._places):,} columns are drawn.")
        if len(self._birth.trace.plants) < len(problem.plants):
            notes.append("Pinned plants are left out.")
        return [" ".join(notes)] if notes else []

    def _add_names(self) -> None:
        plants = self._birth.run.problem.plants
        names = [plants[plant] for plant in self._birth.trace.plants.tolist()]
        names += ["(empty)"] * (len(self._places) - len(names))
        are_short = all(len(names[place]) <= 2 for place in self._x)
        for place, x in self._x.items():
            name = names[place]
            if len(name) > LONGEST_NAME:
                name = f"{name[: LONGEST_NAME - 1]}…"
            if are_short:
                self.marks[Name].append(Name(x, NAMES_Y + 0.2, name, 0, "center"))
            else:
                self.marks[Name].append(Name(x, NAMES_Y, name, 0.9, "left"))
        self.marks[Label].append(Label(NAMES_Y + 0.2, "Plant"))

    def _add_crossover(self) -> list[str]:
        """Add the bits, the parents and the links. Returns the colours of the child's cells."""
        birth = self._birth
        trace = birth.trace
        sources = trace.sources[birth.child]
        origins = trace.places[birth.child]
        if not isinstance(birth.operator("crossover"), Operator):
            self._add_bits()

        colours = np.full(len(sources), NO_PARENT_COLOUR)
        for role, y in ((KEEPER, UPPER_Y), (DONOR, LOWER_Y)):
            parent = PAIRINGS[birth.child][role]
            inherited = np.flatnonzero(sources == role)
            colours[inherited] = PARENT_COLOURS[parent]
            own = [PARENT_COLOURS[parent]] * len(sources)
            used = origins[inherited].tolist()
            self._add_row(f"Parent {PARENTS[parent]}", y, trace.genes[parent], own, used=used)
            for origin, place in zip(used, inherited.tolist(), strict=True):
                self._add_link(origin, y, place, LINK_COLOURS[parent])
        return list(colours.tolist())

    def _add_bits(self) -> None:
        """Add the bit string. A bit is solid if it tells the child to keep a site."""
        birth = self._birth
        self.marks[Label].append(Label(BITS_Y, "Random bit"))
        for place in self._x:
            bit = int(birth.trace.bits[place])
            is_kept = bit == 1 - birth.child % 2
            text = f"The bit for {birth.plant(place)} is {bit}"
            self._add_cell(place, BITS_Y, str(bit), NO_PARENT_COLOUR, is_kept, False, text)

    def _add_mutation(self) -> list[str]:
        """Add the member that was copied, and the links. Returns the mutant's colours."""
        birth = self._birth
        if birth.trace.original is None:
            return [NO_PARENT_COLOUR] * len(self._places)
        sites = birth.trace.original.sites[0]
        colours = [ORIGINAL_COLOUR] * len(sites)
        mutated = birth.mutated.tolist()
        self._add_row("Member", UPPER_Y, sites, colours, outlined=mutated)
        for place in mutated:
            origin = next(other for other in mutated if sites[other] == birth.draft[place])
            self._add_link(origin, UPPER_Y, place, ORIGINAL_LINK_COLOUR)
        return colours

    def _add_row(
        self,
        label: str,
        y: float,
        sites: Array,
        colours: Sequence[str],
        used: Sequence[int] | None = None,
        outlined: Sequence[int] = (),
    ) -> None:
        """Add a layout. If the places that the child has `used` are given, the others fade."""
        birth = self._birth
        self.marks[Label].append(Label(y, label))
        for place in self._x:
            site = int(sites[place])
            gene = birth.short_sites[site] if birth.short_sites else str(site + 1)
            is_used = used is None or place in used
            text = f"{label}: {birth.plant(place)} on {birth.site(site)}"
            self._add_cell(place, y, gene, colours[place], is_used, place in outlined, text)

    def _add_cell(
        self, place: int, y: float, gene: str, colour: str, solid: bool, outlined: bool, text: str
    ) -> None:
        looks = (1 if solid else FADED, int(solid), int(not solid), int(outlined))
        cell = Cell(self._x[place], y, 0.9 * self._width, gene, colour, *looks, text)
        self.marks[Cell].append(cell)

    def _add_link(self, origin: int, y: float, place: int, colour: str) -> None:
        """Add a line to the child's place, from the right edge if the origin has no column."""
        if place in self._x:
            inwards = CELL_HEIGHT / 2 if y < CHILD_Y else -CELL_HEIGHT / 2
            start = (self._x.get(origin, 1), y + inwards)
            self.marks[Link].append(Link(*start, self._x[place], self._child_y - inwards, colour))


def _shown_places(birth: Birth) -> list[int]:
    """The places that get a column: those that were mutated or repaired, and then the first."""
    wanted = [*birth.mutated.tolist(), *birth.repaired.tolist(), *range(len(birth.draft))]
    return sorted(list(dict.fromkeys(wanted))[:MOST_COLUMNS])
