"""What is known about a problem that does not change which layouts are best."""

from pathlib import Path
from typing import NamedTuple

from qapviz.model.arrays import Array, Cost
from qapviz.model.floor_plan import FloorPlan
from qapviz.model.labels import Labels
from qapviz.model.nouns import Nouns


class Known(NamedTuple):
    """The least cost that anyone has found for a problem, and whether it is proven optimal."""

    name: str
    cost: Cost
    proven: bool


class Provenance(NamedTuple):
    """Where a problem came from, and what was loaded with it."""

    is_loaded: bool = False  # False for a problem that was made directly from matrices
    about: str = ""  # a sentence that describes a built-in example
    source: str | None = None  # the name or path for which `load` returns exactly this problem
    initial: Array | None = None  # today's layout, where runs start unless they are given another
    files: tuple[Path, ...] = ()  # the files that it was read from
    nouns: Nouns = Nouns()
    floors: Labels | None = None  # the name of each site's floor, if there are several floors
    floor_plan: FloorPlan | None = None  # the drawing in which the distances were measured
