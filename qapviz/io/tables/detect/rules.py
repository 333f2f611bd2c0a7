"""Writes the specs of the rules in a table: a list of rules, or columns in a list of plants."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property

from qapviz.io.reading import RULE_KINDS
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD, Block, column_letters
from qapviz.io.tables.detect.columns import (
    columns_named,
    is_identifier,
    numeric_columns,
    rule_picks,
)
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.rule_columns import MOST_COLUMNS, headed_demands, rule_word_column
from qapviz.io.tables.detect.rule_words import (
    AT_LEAST,
    DEMANDS,
    RULE_HEADING,
    demand_of,
    demand_of_distances,
    heads_distances,
)
from qapviz.io.tables.detect.units import unit_in
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.rules import is_nothing
from qapviz.io.tables.spec import RULE_SLOTS, Columns, Demand, Form, RuleSpec, Slot, TableSpec
from qapviz.io.tables.values import YES, split_names
from qapviz.model import InputError, Names, key, listing

_BETWEEN_NAMES = (";", r"\|", r"\n", ",", "&", r"\band\b", r"\+", "/")
_GROUP = words.GROUP | words.Words("(?:couple|pair|set)(?: id| no| number)?")
_HEADING = words.HEADING | RULE_HEADING | words.REMARK | words.Words("other|who")


def with_all_entries(table: FoundTable, plants: Names) -> FoundTable:
    """Take back the short rows that passed for titles or footnotes, but have a plant in a cell."""
    lost = [
        row for row in (*table.titles, *table.footnotes) if any(c in plants for c in row.row(0))
    ]
    if not lost:
        return table
    rows = sorted({*table.block.rows, *(row.rows[0] for row in lost)})
    columns = sorted({column for each in (table.block, *lost) for column in each.columns})
    block = Block(table.sheet, rows, columns)
    titles = tuple(row for row in table.titles if row not in lost)
    footnotes = tuple(row for row in table.footnotes if row not in lost)
    return replace(table, block=block, extent=block, titles=titles, footnotes=footnotes)


@dataclass
class RuleDetector:
    """Finds the rules in one table.

    Attributes:
        role: The role of a table of rules. It is "" for a list of plants, in which only the
            headings tell what is a rule.
        edited: The columns that the user has set in the explorer, by their names.
    """

    table: FoundTable
    role: str
    plants: Names
    ledger: Ledger
    edited: Mapping[Slot, Sequence[str]] | None = None

    def specs(self) -> list[RuleSpec]:
        """One spec for each kind of column, such as "Partner" and "Avoid"."""
        if self.role and not self._body.rows:
            self.ledger.use_whole(self.table.block, self.role)
            return []
        if self.edited is not None:
            return list(self._as_edited(self.edited))
        picks = rule_picks(self.table, self.role, self.ledger.reading)
        specs = [self._of_columns(kind, columns) for kind, columns in picks.items()]
        if self.role and not specs:
            return self._of_table()
        if self.role or self._names is None:
            return specs
        taken = {c for each in (*specs, *self._others) for c in each.read_columns}
        return specs + [each for each in self._by_headings(taken) if each.role not in picks]

    # The table

    @cached_property
    def _others(self) -> list[TableSpec]:
        """The specs by which the table is read for other roles."""
        return [spec for spec in self.ledger.specs if spec.table is self.table.block]

    @cached_property
    def _has_header(self) -> bool:
        table = self.table
        if self._others or table.sheet.exported_as:
            return any(spec.header for spec in self._others) or bool(table.sheet.exported_as)
        if table.sheet.labelled is not None:
            return table.sheet.labelled[0]
        cells = [cell for cell in table.block.row(0) if cell != ""]
        named = [cell for cell in cells if self._names_plants(str(cell))]
        headings = [each for each in cells if _is_heading(str(each))]
        if len(headings) == len(cells) > len(named) or (headings and not named):
            return VALUE not in table.block.kinds[0]
        is_misspelt = any(get_close_matches(str(c), self.plants.labels, 1, 0.8) for c in cells)
        if named or is_misspelt or VALUE in table.block.kinds[0] or len(table.block.rows) == 1:
            return False
        self.ledger.reading.warn(
            f"{table.place}: its first row, {listing(map(str, cells), 4)}, names no plant, and was "
            "taken for headings."
        )
        return True

    @cached_property
    def _body(self) -> Block:
        if self._others and self._others[0].columns:
            return self._others[0].body
        block = self.table.block
        if not self._has_header:
            return block
        header = block.row(0)
        rows = range(1, len(block.rows))
        for row in rows:
            if block.row(row) == header:
                text = f"{block.name}: a repeated header was passed over."
                self.ledger.leave_out(block.part([row]), text)
        return block.part([row for row in rows if block.row(row) != header])

    @cached_property
    def _headings(self) -> list[str]:
        headings = self.table.headings[:MOST_COLUMNS]
        return headings if self._has_header else [""] * len(headings)

    @cached_property
    def _separator(self) -> re.Pattern[str]:
        """What stands between the names in a cell. A mark within a plant's name does not."""
        names = "\t".join(self.plants.labels)
        marks = [mark for mark in _BETWEEN_NAMES if not re.search(mark, names)]
        return re.compile(rf"\s*(?:{'|'.join(marks) or '(?!)'})\s*")

    def _names_plants(self, cell: str) -> bool:
        names = [cell, *split_names(cell, self._separator)]
        return any(name in self.plants for name in names)

    def _cells(self, column: int) -> list[str]:
        names = self._body.names(column)
        return [name for name in names if name in self.plants or not is_nothing(name)]

    def _share(self, column: int) -> float:
        """The share of a column's entries that name plants."""
        cells = self._cells(column)
        return sum(map(self._names_plants, cells)) / max(len(cells), 1)

    def _is_distance(self, column: int) -> bool:
        return heads_distances(self._headings[column]) and WORD not in self._body.kinds[:1, column]

    def _has_groups(self, column: int) -> bool:
        """Whether a column has labels that several rows share, rather than names."""
        cells = list(map(key, self._cells(column)))
        if set(cells) <= YES - {"1"}:
            return False
        if _GROUP.are(self._headings[column]) and column in numeric_columns(self.table):
            return True
        repeats = 3 * len(set(cells)) <= 2 * len(cells)
        return not self._share(column) and (repeats or words.GROUP.are(self._headings[column]))

    # A list of plants

    @cached_property
    def _names(self) -> Columns | None:
        """The columns that say whom each row is about, or None if no column has the plants."""
        for spec in self._others:
            if names := spec.columns.get(Slot.NAMES) or spec.columns.get(Slot.PLANTS):
                surnames = spec.columns.get(Slot.SURNAME)
                return {Slot.NAMES: names[:1]} | ({Slot.SURNAME: surnames} if surnames else {})
        demands = headed_demands(self.table)
        columns = [c for c in range(len(self._headings)) if c not in demands]
        best = max(columns, key=self._share, default=None)
        return {Slot.NAMES: [best]} if best is not None and self._share(best) else None

    def _by_headings(self, taken: set[int]) -> Iterator[RuleSpec]:
        """The rules under headings such as "Avoid". A column of distances may follow each."""
        runs: dict[tuple[Demand, Slot, int | None], list[int]] = {}
        demands = headed_demands(self.table) if self._has_header else {}
        for column, demand in demands.items():
            if column in taken or column in (self._names or {})[Slot.NAMES]:
                continue
            is_answer = not YES.isdisjoint(map(key, self._cells(column)))
            if is_answer and self._share(column) <= 0.5 and not self._has_groups(column):
                continue  # "Plus one: yes" does not say who that is.
            slot = Slot.GROUP if self._has_groups(column) else Slot.OTHERS
            runs.setdefault((demand, slot, self._distance_after(column, demands)), []).append(
                column
            )
        for (demand, slot, distance), columns in runs.items():
            amount = {} if distance is None else {Slot.AMOUNT: [distance]}
            yield self._spec(demand, {**(self._names or {}), slot: columns, **amount})

    def _distance_after(self, column: int, demands: Mapping[int, Demand]) -> int | None:
        after = column + 1
        while demands.get(after) == demands[column]:
            after += 1
        has_distances = after < len(self._headings) and self._is_distance(after)
        return after if has_distances and demands[column].kind != "together" else None

    # A table of rules

    def _of_table(self) -> list[RuleSpec]:
        """Headings that agree with the table's role say what each column is. Else the role does."""
        demands = headed_demands(self.table) if self._has_header else {}
        kinds = {demand.kind for demand in demands.values()}
        is_plain = rule_word_column(self.table, is_named_so=True) is None and self._names
        is_list = len(kinds) > 1 or (kinds and self.role not in RULE_KINDS)
        if is_plain and is_list and (specs := list(self._by_headings(set()))):
            return specs
        if self.role in RULE_KINDS and kinds - {self.role} and is_plain:
            self.ledger.reading.warn(
                f"{self.table.place} was read as rules of the kind {self.role!r}, though it has "
                f"the heading {listing(self._headings[column] for column in demands)}."
            )
        return [self._of_columns(self.role, self._telling_columns(demands))]

    def _telling_columns(self, demands: Mapping[int, Demand]) -> list[int]:
        """The columns with names, groups, rule words or distances, as opposed to remarks."""
        word_column = rule_word_column(self.table, is_named_so=True)
        numeric = numeric_columns(self.table)
        columns: list[int] = []
        for column, heading in enumerate(self._headings):
            is_number = self._has_header and column in numeric and is_identifier(self.table, column)
            is_headed = column in demands or heads_distances(heading) or _GROUP.are(heading)
            is_headed |= (words.PLANT | words.PERSON).within(heading) and _is_heading(heading)
            has_names = self._share(column) > 0.5 and not is_number
            if words.REMARK.within(heading) or not (self._cells(column) or is_headed):
                continue
            if (
                is_headed
                or has_names
                or column == word_column
                or (not is_number and self._is_needed(column, columns, column in numeric))
            ):
                columns.append(column)
        return columns

    def _is_needed(self, column: int, earlier: list[int], is_numeric: bool) -> bool:
        """Whether a column without a telling heading is read all the same."""
        if is_numeric and len(earlier) > 1:
            has_distances = any(map(heads_distances, self._headings))
            return not self._has_header or (self.role == "near" and not has_distances)
        return len(earlier) < 2 or self._share(column) > 0 or self._looks_like_name(column)

    def _looks_like_name(self, column: int) -> bool:
        """Without headings, a further column could have a misspelt name, or a remark."""
        cells = [] if self._has_header else self._cells(column)
        return any(get_close_matches(cell, self.plants.labels, 1) for cell in cells)

    def _of_columns(self, role: str, chosen: Sequence[int]) -> RuleSpec:
        """Sort some columns into rule words, a distance, groups and names."""
        word_column = rule_word_column(self.table, is_named_so=bool(self.role))
        columns = {Slot.RULE: [column for column in chosen if column == word_column]}
        rest = [column for column in chosen if column != word_column]
        columns[Slot.AMOUNT] = self._distances(rest, role)
        rest = [column for column in rest if column not in columns[Slot.AMOUNT]]
        groups = [c for c in rest if self._is_group(c)] if len(rest) > 1 else []
        if len(rest) - len(groups[:1]) == 1:
            columns[Slot.GROUP] = groups[:1]
        rest = [column for column in rest if column not in groups[:1]]
        columns |= {Slot.NAMES: rest[:1], Slot.OTHERS: rest[1:]}
        if not rest:
            raise InputError(f"{self.table.place} should have two plants in each row.")
        if self._others and self._names and self._names[Slot.NAMES] == rest[:1]:
            columns |= {slot: list(each) for slot, each in self._names.items()}
        return self._spec(self._demand(role, columns), columns)

    def _is_group(self, column: int) -> bool:
        return words.GROUP.are(self._headings[column]) or (
            self._has_groups(column) and (not self._has_header or not self._is_of_plants(column))
        )

    def _is_of_plants(self, column: int) -> bool:
        return (words.PLANT | words.PERSON).within(self._headings[column])

    def _distances(self, columns: Sequence[int], role: str) -> list[int]:
        """The column that is headed so, or else a column of numbers after the names."""
        found = [column for column in columns if heads_distances(self._headings[column])]
        if len(found) > 1:
            raise InputError(
                f"{self.table.place} has distances under "
                f"{listing(self._headings[column] for column in found)}. Keep one such column, and "
                "add a column Rule that says 'at least' or 'at most' in each row."
            )
        last = columns[-1] if len(columns) > 2 else None
        if found or last is None or role == "together" or self._is_of_plants(last):
            return found
        is_numeric = VALUE in self._body.kinds[:, last]
        is_rule = last in headed_demands(self.table) or words.WISH.are(self._headings[last])
        return [last] if is_numeric and not is_rule else []

    def _demand(self, role: str, columns: Columns) -> Demand | None:
        """What all rows demand, or None if each has its own rule word."""
        if columns.get(Slot.RULE):
            return None
        headings = [self._headings[column] for column in columns.get(Slot.AMOUNT, ())]
        stated = demand_of_distances(headings[0]) if headings else None
        if role in RULE_KINDS:
            if stated and stated.kind != role:
                raise InputError(
                    f"{self.table.place} is meant as rules of the kind {role!r}, but has the "
                    f"heading {headings[0]!r}. Change one of the two."
                )
            is_far = AT_LEAST in headed_demands(self.table).values() and role == "apart"
            return AT_LEAST if is_far else DEMANDS[role]
        if demand := stated or next(iter(headed_demands(self.table).values()), None):
            return demand
        raise InputError(
            f"{self.table.place} does not say which rules it has. Add a column Rule with words "
            "such as 'together', 'apart', 'at least' and 'at most'."
        )

    def _as_edited(self, edited: Mapping[Slot, Sequence[str]]) -> Iterator[RuleSpec]:
        columns = {
            slot: columns_named(self.table, names) for slot, names in edited.items() if names
        }
        if self.role:
            yield self._spec(self._demand(self.role, columns), columns)
            return
        detected = list(self._by_headings(set())) if self._names else []
        for kind, slot in RULE_SLOTS.items():
            chosen = columns.get(slot, [])
            kept = [s for s in detected if s.role == kind and set(s.rule_columns) <= set(chosen)]
            yield from kept
            if rest := [c for c in chosen if not any(c in spec.rule_columns for spec in kept)]:
                yield self._of_columns(kind, [*(self._names or {})[Slot.NAMES], *rest])

    # The spec

    def _spec(self, demand: Demand | None, columns: Columns) -> RuleSpec:
        table = self.table
        order = (Slot.GROUP, Slot.NAMES, Slot.SURNAME, Slot.RULE, Slot.OTHERS, Slot.AMOUNT)
        columns = {slot: columns[slot] for slot in order if columns.get(slot)}
        used = [column for each in columns.values() for column in each]
        letters = [column_letters(column) for column in table.block.columns]
        spec = RuleSpec(
            role=demand.kind if demand else self.role,
            form=Form.RULES,
            table=table.block,
            header=(table.block.part([0], used),) if self._has_header else (),
            body=self._body,
            columns=columns,
            headings=table.column_names if self._has_header else letters,
            demands=self._demands(demand, columns),
            separator=self._separator,
        )
        if Slot.AMOUNT in columns:
            notation = notation_of(spec.cells(Slot.AMOUNT), self.ledger.reading)
            unit = unit_in(self._headings[columns[Slot.AMOUNT][0]])
            spec = replace(spec, notation=notation._replace(unit=unit))

        ends = [self._headings[c] for s in (Slot.NAMES, Slot.OTHERS) for c in columns.get(s, ())]
        stems = {re.sub(r"\b\w\b", "", words.plain(heading)).strip() for heading in ends}
        is_of_plants = not self.role or (demand is not None and bool(headed_demands(table)))
        return replace(spec, is_mutual=len(stems) == 1, has_idle_rows=is_of_plants)

    def _demands(self, demand: Demand | None, columns: Columns) -> list[Demand]:
        """What each row demands. A rule word that is not understood is refused."""
        body = self._body
        if demand:
            return [demand] * len(body.rows)
        (column,) = columns[Slot.RULE]
        demands = []
        for row, phrase in enumerate(body.names(column)):
            found = None if re.search(r"\d", phrase) else demand_of(phrase)
            if not found:
                cause = f"the rule {phrase[:40]!r} is not understood" if phrase else "no rule"
                body.refuse(
                    row,
                    column,
                    f"{cause if phrase else 'a rule is missing'}. Write 'together', 'apart', "
                    "'at least' or 'at most', and put any distance in a column of its own.",
                )
            demands.append(found)
        return demands


def _is_heading(text: str) -> bool:
    return _HEADING.are(text) or _GROUP.are(text) or heads_distances(text)
