"""Locates the tables on a sheet, and the titles and notes around them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block, Position, Sheet, column_letters
from qapviz.io.tables.find.drawings import around, drawing_on, has_drawing, is_remark
from qapviz.io.tables.find.shapes import LISTED, corner_of, heads_names
from qapviz.io.tables.find.split import pieces
from qapviz.io.tables.find.trim import footnotes, has_unit_row, side_banner, without_titles
from qapviz.model import InputError, key, label, listing


@dataclass(frozen=True, eq=False)
class FoundTable:
    """A table's header and body, with the titles, footnotes and units that were trimmed off."""

    block: Block
    extent: Block  # the block plus any empty rows and columns that may belong to it
    titles: tuple[Block, ...] = ()  # one row each, the nearest first
    footnotes: tuple[Block, ...] = ()
    banner: str = ""  # text down the left side that names the axis, such as "From"
    units: Mapping[int, str] = field(default_factory=dict)  # by the sheet's column
    trimmings: tuple[Block, ...] = ()  # the cells of the banner and of the units
    picked: bool = False  # whether the user gave its range
    is_drawing: bool = False  # whether it is a floor plan

    @property
    def sheet(self) -> Sheet:
        return self.block.sheet

    @property
    def place(self) -> str:
        return self.block.where

    @property
    def corner_place(self) -> str:
        """Where the table begins. This stays the same if rows are added to it."""
        return self.place.rpartition(":")[0]

    @property
    def cells(self) -> tuple[Block, ...]:
        """The table, with all that was trimmed off."""
        return (self.block, *self.titles, *self.footnotes, *self.trimmings)

    @cached_property
    def captions(self) -> list[str]:
        """The text of its titles and of the comments just above it, the nearest first."""
        texts = {title.rows[0]: title.text(0) for title in self.titles}
        row = self.block.rows[0] - 1
        while self.sheet.comments and row >= 0 and not self.sheet.kinds[row, 1:].any():
            if row in self.sheet.comments:
                texts[row] = self.sheet.comments[row]
            row -= 1
        return [texts[row] for row in sorted(texts, reverse=True)]

    @property
    def is_remark(self) -> bool:
        """Whether this is too small to be a table, or is a legend such as "Unit: pallets"."""
        if min(self.block.shape) < 2:
            return True
        if self.sheet.labelled is not None or self.is_drawing:
            return False
        return all(str(cell).endswith(":") for cell in self.block.part(slice(9)).column(0))

    @property
    def lists_names(self) -> bool:
        """Whether its heading, or the name of its sheet, is like "Guests" or "Departments"."""
        is_column = len(self.block.columns) == 1 < len(self.block.rows)
        return heads_names(self.block) or (is_column and LISTED.are(self.sheet.title or ""))

    @cached_property
    def corner(self) -> Position | None:
        """The cell where the labels cross, for a matrix with the same labels on two sides."""
        return None if self.is_drawing else corner_of(self.block)

    @property
    def has_values(self) -> bool:
        return VALUE in self.block.kinds

    @cached_property
    def headings(self) -> list[str]:
        """The first row as text, with each column's unit in brackets."""
        headings = []
        for index, column in enumerate(self.block.columns):
            heading = label(self.block.shown(0, index))
            unit = self.units.get(column, "").strip("()[]")
            headings.append(f"{heading} ({unit})" if unit else heading)
        return headings

    @cached_property
    def column_names(self) -> list[str]:
        """Each column's name for the option `columns`: its heading if unique, else its letter."""
        keys = [key(heading) for heading in self.headings]
        may_be_header = VALUE not in self.block.kinds[0] or any(map(words.HEADING.are, keys[:20]))
        names = []
        for index, heading in enumerate(self.headings):
            is_word = may_be_header and self.block.kinds[0, index] == WORD
            is_usable = is_word and keys.count(keys[index]) == 1
            names.append(heading if is_usable else column_letters(self.block.columns[index]))
        return names

    @property
    def description(self) -> str:
        """The title, size and first headings, by which a user can recognise the table."""
        height, width = self.block.shape
        title = f"titled {self.captions[0][:40]!r}, " if self.captions else ""
        first = listing((heading[:30] for heading in self.headings if heading), 6)
        return f"{title}{height:,} x {width:,}, beginning with {first}"


def find_tables(sheet: Sheet) -> list[FoundTable]:
    """Return all tables and remarks on a sheet, from top to bottom and left to right."""
    whole = sheet.whole
    if sheet.exported_as in (None, "floor_plan") and has_drawing(sheet):
        return _drawing_and_others(sheet)
    if sheet.labelled is not None or sheet.exported_as:
        return [FoundTable(whole, whole)] if all(whole.shape) else []
    if not whole.kinds.any():
        return []

    found = [_trimmed(piece) for piece in pieces(whole)]
    found.sort(key=lambda table: (table.block.rows[0], table.block.columns[0]))
    tables = [table for table in found if not table.is_remark]

    # Text just above a table becomes a title of that table.
    texts = [each for each in found if each.is_remark and not each.has_values]
    texts = [text for text in texts if not heads_names(text.block)]
    for text in texts:
        if owner := _titled_by(text, tables):
            titles = (*owner.titles, *text.footnotes[::-1], *_rows(text.block)[::-1], *text.titles)
            titled = replace(owner, titles=titles)
            tables[tables.index(owner)] = titled
            found[found.index(owner)] = titled
            found.remove(text)

    # If a sheet has only one table, all of its empty rows and columns may belong to that table.
    if len(tables) == 1:
        found[found.index(tables[0])] = replace(tables[0], extent=whole)
    elif not tables:
        found = [replace(remark, extent=whole) for remark in found]
    return found


def _drawing_and_others(sheet: Sheet) -> list[FoundTable]:
    """Return a floor plan with its titles and its legend, and then any tables beside it."""
    block = drawing_on(sheet)
    remarks: list[Block] = []
    tables = []
    for piece in (piece for part in around(block) for piece in pieces(part)):
        table = _trimmed(piece)
        cells = (cell for row in range(len(piece.rows)) for cell in piece.row(row))
        if table.is_remark or (not table.has_values and any(map(is_remark, cells))):
            remarks += _rows(piece)
        else:
            tables.append(table)
    titles = tuple(row for row in reversed(remarks) if row.rows[0] < block.rows[0])
    notes = tuple(row for row in remarks if row not in titles)
    return [FoundTable(block, block, titles, notes, is_drawing=True), *tables]


def drawing_in(sheet: Sheet, edges: tuple[slice, slice] | None = None) -> FoundTable:
    """Return the floor plan on a sheet, or in a range of it. All blanks in a range are aisles."""
    if sheet.fault or not sheet.kinds.any():
        raise InputError(sheet.fault or f"{sheet.name} is empty.")
    if edges is None:
        return _drawing_and_others(sheet)[0]
    # More than one blank line past the filled cells makes no walk shorter.
    rows, columns = (range(size + 1)[e] for size, e in zip(sheet.kinds.shape, edges, strict=True))
    if not (rows and columns):
        raise InputError(f"{sheet.name} has nothing in that range.")
    block = Block(sheet, rows, columns)
    return FoundTable(block, block, picked=True, is_drawing=True)


def table_in(block: Block, found: Sequence[FoundTable]) -> FoundTable | None:
    """Return the table in a range that the user gave, or None if the range is empty.

    Titles, footnotes and a banner outside the range still apply. They are taken from the table in
    `found` that the range overlaps.
    """
    if not block.kinds.any():
        return None
    own = _trimmed(block.filled())
    around = next((table for table in found if table.block.overlaps(own.block)), own)
    is_same = own.block.lies_in(around.block) and around.block.lies_in(own.block)
    return FoundTable(
        around.block if is_same else own.block,
        block,
        own.titles or around.titles,
        own.footnotes or around.footnotes,
        own.banner or around.banner,
        own.units,
        own.trimmings,
        picked=True,
    )


def without_remarks(tables: Sequence[FoundTable]) -> list[FoundTable]:
    """Drop the remarks, but not a column of names.

    If nothing else is left, keep the widest: it may be a one-row table.
    """
    main = [table for table in tables if not table.is_remark or table.lists_names]
    if main or not tables:
        return main
    return [max(tables, key=lambda table: len(table.block.columns))]


def _trimmed(piece: Block) -> FoundTable:
    """Separate a table from its titles, footnotes, side banner and row of units."""
    block = without_titles(piece)
    title_count = len(piece.rows) - len(block.rows)
    titles = _rows(piece.part(slice(title_count)))[::-1]

    height = len(block.rows) - footnotes(block)
    notes = _rows(block.part(slice(height, None)))
    block = block.part(slice(height)).filled()

    trimmings = []
    if banner := side_banner(block):
        trimmings.append(block.part(columns=[0]).filled())
        block = block.part(columns=slice(1, None)).filled()

    units = {}
    if has_unit_row(block):
        units = dict(zip(block.columns[1:], map(label, block.row(1)[1:]), strict=True))
        trimmings.append(block.part([1]).filled())
        block = block.part([0, *range(2, len(block.rows))])

    rows = range(block.rows[0], block.rows[-1] + 1)
    columns = range(block.columns[0], block.columns[-1] + 1)
    extent = Block(piece.sheet, rows, columns)
    return FoundTable(block, extent, titles, notes, banner or "", units, tuple(trimmings))


def _rows(block: Block) -> tuple[Block, ...]:
    return tuple(block.part([row]).filled() for row in range(len(block.rows)))


def _titled_by(remark: FoundTable, tables: list[FoundTable]) -> FoundTable | None:
    """Return the table that begins just below a remark, if there is exactly one.

    A table that lies wholly to the left of the remark does not count.
    """
    row = remark.block.rows[-1]
    column = remark.block.columns[0]
    near = [
        table
        for table in tables
        if 0 < table.block.rows[0] - row <= 3 + len(table.titles)
        and column <= table.block.columns[-1]
    ]
    return near[0] if len(near) == 1 else None
