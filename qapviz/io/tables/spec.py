"""Plain descriptions of how to read a table. Detection writes them, and the parsers follow them."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from typing import NamedTuple, TypeAlias

from qapviz.io.tables.cells import Block
from qapviz.io.tables.values import Unit
from qapviz.model import Labels

AXES = ("rows", "columns")  # what the option `columns` calls the "from" and "to" of a matrix
MIXED_RULES = "rules"  # the role of a table with rules of several kinds


class Form(StrEnum):
    """How a table is laid out. The explorer shows these texts."""

    MATRIX = "matrix, from rows to columns"
    TURNED = "matrix, from columns to rows"
    PAIRS = "list of pairs"
    LINKS = "list of links"  # pairs of neighbouring sites, which give the shortest paths
    ROUTES = "list of routes"
    OPERATIONS = "list of operations"  # a row for each stop of each part
    WISHES = "names with their wishes"
    GROUPS = "members of groups"
    NAMES = "list of names"
    COORDINATES = "coordinates"
    NUMBERS = "names with a number"
    PLACEMENTS = "list of plants and sites"
    PLANTS_BY_SITES = "matrix of plants and sites"
    RULES = "list of rules"
    DRAWING = "floor plan"
    AS_IT_STANDS = "as it stands"  # an export, a sheet of options or a legend


class Slot(StrEnum):
    """What a column of a list holds. The explorer shows these texts."""

    FROM = "From"
    TO = "To"
    STOPS = "Stops"
    PART = "Part"
    STEP = "Step"
    NAMES = "Names"
    SURNAME = "Surname"
    WISHES = "Wishes"
    GROUP = "Group"
    PLANTS = "Plants"
    SITES = "Sites"
    VERDICT = "Yes or no"
    AMOUNT = "Amount"
    UNIT = "Unit"
    X = "x"
    Y = "y"
    Z = "z"
    FLOOR = "Floor"
    FLOOR_NAME = "Floor name"
    RULE = "Rule"
    OTHERS = "Others"
    TOGETHER = "Together"
    APART = "Apart"


# The slots in which the user sets the columns of rules beside a list of plants, by their kind.
RULE_SLOTS = {"together": Slot.TOGETHER, "apart": Slot.APART}
# Detection adds these to any picks.
_ADDED_SLOTS = (Slot.UNIT, Slot.STEP, Slot.SURNAME, Slot.FLOOR_NAME)
Columns: TypeAlias = Mapping[Slot, Sequence[int]]  # counted from the table's first column


class Direction(Enum):
    """How it is known which end of a pair is "from"."""

    GIVEN = auto()  # by the user
    STATED = auto()  # by the table
    USUAL = auto()  # The table is silent, so it is the rows or the left column.
    UNCLEAR = auto()  # The table could mean either.


class Notation(NamedTuple):
    """How a table writes its amounts."""

    decimal: str = "."
    ratings: Mapping[str, float] | None = None  # for closeness letters in place of numbers
    unit: Unit | None = None  # of the numbers that have none of their own


class Demand(NamedTuple):
    """What a rule demands. Its kind is "together", "apart" or "near"."""

    kind: str
    needs_distance: bool = False


class Edit(NamedTuple):
    """The parts of a table's spec that the user has set. Detection fills in those that are None.

    The role "" leaves the table out. Each column is named as in the option `columns`.
    """

    role: str | None = None
    range: str | None = None
    form: Form | None = None
    columns: Mapping[Slot, Sequence[str]] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class TableSpec:
    """How to read one table for one role.

    Attributes:
        table: The table's range.
        header: The cells that name its columns or its rows.
        body: Its entries. A row of `table` that is in neither has been dropped.
        columns: For a list, the columns to read.
        headings: For a list, the name of each column, as the option `columns` takes it.
    """

    role: str
    form: Form
    table: Block
    body: Block
    header: tuple[Block, ...] = ()
    columns: Columns = field(default_factory=dict)
    headings: Sequence[str] = ()
    notation: Notation = field(default_factory=Notation)
    direction: Direction = Direction.USUAL

    def cells(self, *slots: Slot) -> Block:
        """The body's cells in these slots."""
        return self.body.part(columns=[c for slot in slots for c in self.columns.get(slot, ())])

    @property
    def used(self) -> list[Block]:
        """All cells that are read."""
        return [*self.header, self.cells(*self.columns) if self.columns else self.body]

    @property
    def read_columns(self) -> list[int]:
        return [column for slot in self.columns.values() for column in slot]

    def names_of(self, *slots: Slot) -> list[str]:
        """The names of the columns in these slots."""
        return [self.headings[c] for slot in slots for c in self.columns.get(slot, ())]

    @property
    def picks(self) -> list[str]:
        """The value of the option `columns` that gives this spec."""
        return self.names_of(*(s for s in self.columns if s not in _ADDED_SLOTS))


@dataclass(frozen=True, eq=False, kw_only=True)
class MatrixSpec(TableSpec):
    """A matrix of flows or distances.

    Attributes:
        rows: For each row of the body, the index of its plant or site.
        across: The same for each column.
        labels: The names of the plants or sites, if the matrix has any.
        aliases: A second name for each, such as a code.
        half: "upper", "lower" or "left" for a triangle. The rows of "left" begin on the diagonal.
        evidence: The text that bears on the direction.
    """

    rows: Sequence[int]
    across: Sequence[int]
    labels: Labels | None = None
    aliases: Labels | None = None
    half: str | None = None
    evidence: str = ""

    @property
    def picks(self) -> list[str]:
        return list(AXES if self.form is Form.MATRIX else AXES[::-1])


@dataclass(frozen=True, eq=False, kw_only=True)
class ListSpec(TableSpec):
    """A list of flows, distances or groups.

    Attributes:
        separators: For each column whose cells hold several names, what stands between them.
        dittos: The cells that repeat the name above them, in the first slot. "" is a blank.
        group_kinds: For each column of groups, their kind. Family 1 is not the same as team 1.
    """

    separators: Mapping[int, re.Pattern[str]] = field(default_factory=dict)
    dittos: frozenset[str] = frozenset()
    group_kinds: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class RuleSpec(TableSpec):
    """Rules between plants: a list of them, or some columns in a list of plants.

    Attributes:
        demands: What each row of the body demands.
        separator: What stands between the names in a cell.
        is_mutual: Whether a rule holds among all names of its row, and not only for the first.
        has_idle_rows: Whether a row may have a plant and no rule.
    """

    demands: Sequence[Demand]
    separator: re.Pattern[str]
    is_mutual: bool = False
    has_idle_rows: bool = False

    @property
    def rule_columns(self) -> list[int]:
        """The columns that say with whom each row's plant has its rule."""
        return [*self.columns.get(Slot.OTHERS, ()), *self.columns.get(Slot.GROUP, ())]

    def without(self, kinds: Collection[str]) -> "RuleSpec":
        """The spec without the rows that have rules of these kinds."""
        rows = [row for row, demand in enumerate(self.demands) if demand.kind not in kinds]
        return replace(self, body=self.body.part(rows), demands=[self.demands[r] for r in rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class SitesSpec(TableSpec):
    """A list of coordinates.

    Attributes:
        metric: The metric that the headings imply.
        scales: The factor that brings each coordinate to their common unit.
        floors: The number of each floor, by its name.
    """

    metric: str | None = None
    scales: Sequence[float] = ()
    floors: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class PlacementSpec(TableSpec):
    """A list or a matrix that relates plants to sites.

    Attributes:
        bars: Whether an entry, or a yes, forbids its placement.
        plants: For a matrix, the problem's index of each of its plants.
        sites: The same for its sites.
        sites_down: Whether the sites are a matrix's rows.
        unplaced: For a list, the names in the dropped rows that have no site.
    """

    bars: bool = False
    plants: Sequence[int] = ()
    sites: Sequence[int] = ()
    sites_down: bool = False
    unplaced: Labels = ()
