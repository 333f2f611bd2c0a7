"""Step 2: the tables on a sheet, with the text that stands around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from qapviz.io.tables.cells import VALUE, WORD, Block, Position, Sheet, column_letters
from qapviz.io.tables.find.shapes import corner_of
from qapviz.io.tables.find.split import pieces
from qapviz.io.tables.find.trim import footnotes, has_unit_row, side_banner, without_titles
from qapviz.model import key, label, listing


@dataclass(frozen=True, eq=False)
class FoundTable:
    """A table's header and body, and what was taken off around them."""

    block: Block
    extent: Block  # with the empty rows and columns that may belong to it
    titles: tuple[Block, ...] = ()  # a row each, the nearest first
    footnotes: tuple[Block, ...] = ()
    banner: str = ""  # down its left side
    units: Mapping[int, str] = field(default_factory=dict)  # by the sheet's column
    picked: bool = False  # whether the user gave its range

    @property
    def sheet(self) -> Sheet:
        return self.block.sheet

    @property
    def place(self) -> str:
        return f"{self.sheet.name}, {self.block.range}"

    @property
    def is_remark(self) -> bool:
        """Whether it is too small for a table, or a legend such as "Unit: pallets"."""
        if min(self.block.shape) < 2:
            return True
        return all(str(cell).endswith(":") for cell in self.block.part(slice(9)).column(0))

    @cached_property
    def corner(self) -> Position | None:
        """Where its labels cross, if it is a matrix with the same ones along two sides."""
        return corner_of(self.block)

    @property
    def has_values(self) -> bool:
        return VALUE in self.block.kinds

    @cached_property
    def headings(self) -> list[str]:
        """The first row, with each column's unit."""
        block = self.block
        cells = [label(block.shown(0, column)) for column in range(len(block.columns))]
        units = (self.units.get(column, "").strip("()[]") for column in block.columns)
        return [f"{c} ({u})" if u else c for c, u in zip(cells, units, strict=True)]

    @cached_property
    def column_names(self) -> list[str]:
        """How the option `columns` calls each: by its heading if that will do, else by letter."""
        keys = list(map(key, self.headings))
        return [
            heading if kind == WORD and keys.count(key(heading)) == 1 else column_letters(column)
            for heading, kind, column in zip(
                self.headings, self.block.kinds[0], self.block.columns, strict=True
            )
        ]

    @property
    def description(self) -> str:
        """What a user would know it by."""
        height, width = self.block.shape
        title = "".join(f"titled {row.text(0)[:40]!r}, " for row in self.titles[:1])
        first = listing((heading[:30] for heading in self.headings if heading), 6)
        return f"{title}{height:,} x {width:,}, beginning with {first}"


def find_tables(sheet: Sheet) -> list[FoundTable]:
    """All tables and remarks, in the order of reading."""
    whole = sheet.whole
    if sheet.labelled is not None or sheet.exported_as:
        return [FoundTable(whole, whole)] if all(whole.shape) else []
    if not whole.kinds.any():
        return []
    found = [_trimmed(piece) for piece in pieces(whole)]
    found.sort(key=lambda table: (table.block.rows[0], table.block.columns[0]))
    tables = [table for table in found if not table.is_remark]
    for remark in found:
        if remark.is_remark and not remark.has_values and (owner := _titled_by(remark, tables)):
            lines = (*_rows(remark.block)[::-1], *remark.titles)
            tables[tables.index(owner)] = titled = replace(owner, titles=(*owner.titles, *lines))
            found = [titled if each is owner else each for each in found if each is not remark]
    if len(tables) < 2:
        found = [replace(t, extent=whole) if t in (tables or found) else t for t in found]
    return found


def table_in(block: Block, found: Sequence[FoundTable]) -> FoundTable | None:
    """The one table in a range that the user gave. The text around it keeps its meaning."""
    if not block.kinds.any():
        return None
    own = _trimmed(block.filled())
    around = next((table for table in found if table.block.overlaps(own.block)), own)
    return FoundTable(
        own.block,
        block,
        own.titles or around.titles,
        own.footnotes or around.footnotes,
        own.banner or around.banner,
        own.units,
        picked=True,
    )


def without_remarks(tables: Sequence[FoundTable]) -> list[FoundTable]:
    """Or, if there are only remarks, the widest, which may be a table of one row."""
    main = [table for table in tables if not table.is_remark]
    return main or sorted(tables, key=lambda table: -len(table.block.columns))[:1]


def _trimmed(piece: Block) -> FoundTable:
    block = without_titles(piece)
    titles = _rows(piece.part(slice(len(piece.rows) - len(block.rows))))[::-1]
    body = len(block.rows) - footnotes(block)
    below = _rows(block.part(slice(body, None)))
    block = block.part(slice(body)).filled()
    if banner := side_banner(block):
        block = block.part(columns=slice(1, None)).filled()
    units = {}
    if has_unit_row(block):
        units = dict(zip(block.columns[1:], map(label, block.row(1)[1:]), strict=True))
        block = block.part([0, *range(2, len(block.rows))])
    extent = Block(piece.sheet, *(range(n[0], n[-1] + 1) for n in (block.rows, block.columns)))
    return FoundTable(block, extent, titles, below, banner or "", units)


def _rows(block: Block) -> tuple[Block, ...]:
    return tuple(block.part([row]).filled() for row in range(len(block.rows)))


def _titled_by(remark: FoundTable, tables: list[FoundTable]) -> FoundTable | None:
    """The table that begins just below and to the right of some text, if there is just one."""
    row = remark.block.rows[-1]
    column = remark.block.columns[0]
    near = [
        table
        for table in tables
        if 0 < table.block.rows[0] - row <= 3 + len(table.titles)
        and column <= table.block.columns[-1]
    ]
    return near[0] if len(near) == 1 else None
