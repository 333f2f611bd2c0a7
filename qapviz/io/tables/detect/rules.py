"""Writes the specs of the rules in a table: a list of rules, or columns in a list of plants."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qapviz.io.questions import Question
from qapviz.io.reading import RULE_KINDS
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, column_letters
from qapviz.io.tables.detect.columns import (
    columns_named,
    is_identifier,
    numeric_columns,
    rule_picks,
)
from qapviz.io.tables.detect.notation import notation_of
from qapviz.io.tables.detect.rule_cells import GROUP, RuleCells, is_heading
from qapviz.io.tables.detect.rule_columns import headed_demands, is_chart, rule_word_column
from qapviz.io.tables.detect.rule_units import stated_unit
from qapviz.io.tables.detect.rule_words import (
    AT_LEAST,
    DEMANDS,
    demand_of,
    demand_of_distances,
    heads_distances,
)
from qapviz.io.tables.spec import RULE_SLOTS, Columns, Demand, Form, RuleSpec, Slot
from qapviz.io.tables.values import YES
from qapviz.model import InputError, key, listing

_ORDER = (Slot.GROUP, Slot.NAMES, Slot.SURNAME, Slot.RULE, Slot.OTHERS, Slot.AMOUNT, Slot.UNIT)
_ADVICE = (
    "Write 'together', 'apart', 'at least' or 'at most', and put any distance in a column of its "
    "own."
)


@dataclass
class RuleDetector:
    """Finds the rules in one table.

    Attributes:
        role: The role of a table of rules. It is "" for a list of plants, in which only the
            headings tell what is a rule.
        edited: The columns that the user has set in the explorer, by their names.
    """

    cells: RuleCells
    role: str
    edited: Mapping[Slot, Sequence[str]] | None = None

    def __post_init__(self) -> None:
        self.table = self.cells.table
        self.ledger = self.cells.ledger

    @property
    def headings(self) -> list[str]:
        return self.cells.headings

    @cached_property
    def _demanding(self) -> dict[int, Demand]:
        """The columns that are headed like "Partner" or "Avoid"."""
        return headed_demands(self.table) if self.cells.has_header else {}

    @cached_property
    def _word_column(self) -> int | None:
        return rule_word_column(self.table, is_named_so=bool(self.role))

    def specs(self) -> list[RuleSpec]:
        """One spec for each kind of column, such as "Partner" and "Avoid"."""
        if self.role and is_chart(self.table):
            raise InputError(
                f"{self.table.place} is a matrix, but rules must be a list. Write a row with two "
                "plants for each rule."
            )
        if self.role and not self.cells.body.rows:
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
        taken = {c for each in (*specs, *self.cells.other_specs) for c in each.read_columns}
        return specs + [each for each in self._by_headings(taken) if each.role not in picks]

    # A list of plants

    @cached_property
    def _names(self) -> Columns | None:
        """The columns that say whom each row is about, or None if no column has the plants."""
        for spec in self.cells.other_specs:
            if names := spec.columns.get(Slot.NAMES) or spec.columns.get(Slot.PLANTS):
                surnames = spec.columns.get(Slot.SURNAME)
                return {Slot.NAMES: names[:1]} | ({Slot.SURNAME: surnames} if surnames else {})
        columns = [c for c in range(len(self.headings)) if c not in self._demanding]
        best = max(columns, key=self.cells.share, default=None)
        return {Slot.NAMES: [best]} if best is not None and self.cells.share(best) else None

    def _by_headings(self, taken: set[int]) -> Iterator[RuleSpec]:
        """The rules under headings such as "Avoid". A column of distances may follow each."""
        runs: dict[tuple[Demand, Slot, int | None], list[int]] = {}
        for column, demand in self._demanding.items():
            if column in taken or column in (self._names or {})[Slot.NAMES]:
                continue
            is_answer = not YES.isdisjoint(map(key, self.cells.entries(column)))
            if is_answer and self.cells.share(column) <= 0.5 and not self.cells.has_groups(column):
                continue  # "Plus one: yes" does not say who that is.
            slot = Slot.GROUP if self.cells.has_groups(column) else Slot.OTHERS
            runs.setdefault((demand, slot, self._distance_after(column)), []).append(column)
        for (demand, slot, distance), columns in runs.items():
            amount = {} if distance is None else {Slot.AMOUNT: [distance]}
            yield self._spec(demand, {**(self._names or {}), slot: columns, **amount})

    def _distance_after(self, column: int) -> int | None:
        demands = self._demanding
        after = column + 1
        while demands.get(after) == demands[column]:
            after += 1
        has_distances = after < len(self.headings) and heads_distances(self.headings[after])
        return after if has_distances and demands[column].kind != "together" else None

    # A table of rules

    def _of_table(self) -> list[RuleSpec]:
        """Headings that agree with the table's role say what each column is. Else the role does."""
        demands = self._demanding
        kinds = {demand.kind for demand in demands.values()}
        is_plain = self._word_column is None and self._names
        is_list = len(kinds) > 1 or (kinds and self.role not in RULE_KINDS)
        if is_plain and is_list and (specs := list(self._by_headings(set()))):
            return specs
        if self.role in RULE_KINDS and kinds - {self.role} and is_plain:
            self.ledger.reading.warn(
                f"{self.table.place} was read as rules of the kind {self.role!r}, though it has "
                f"the heading {listing(self.headings[column] for column in demands)}."
            )
        spec = self._of_columns(self.role, self._telling_columns())
        if self.cells.has_header:
            self._check_further_names(spec)
        return [spec]

    def _check_further_names(self, spec: RuleSpec) -> None:
        """Ask about a column of plants that is headed like "But not with" or "Requested by"."""
        named = [*spec.columns[Slot.NAMES], *spec.columns.get(Slot.OTHERS, ())]
        stems = {_stem(self.headings[column]) for column in named[:2]}
        odd = []
        for column in named[2:]:
            heading = self.headings[column]
            is_plain = _stem(heading) in {"", *stems} or is_heading(heading)
            if not is_plain and column not in self._demanding:
                odd.append(column)
        if not odd:
            return
        names = self.table.column_names
        every = sorted(spec.read_columns)
        role = spec.role if spec.role in RULE_KINDS else spec.demands[0].kind
        raise Question(
            f"{self.table.place} also has plants under {listing(names[c] for c in odd)}. Are they "
            "left out, or part of the same rules? If they mean something else, move them to a "
            "sheet of their own.",
            {"columns": {role: [names[column] for column in every if column not in odd]}},
            {"columns": {role: [names[column] for column in every]}},
        )

    def _telling_columns(self) -> list[int]:
        """The columns with names, groups, rule words or distances. Without headings, all count."""
        columns: list[int] = []
        for column in range(len(self.headings)):
            if len(columns) > 1 and self.cells.has_units(column):
                continue
            if not self.cells.has_header or self._is_telling(column, len(columns)):
                columns.append(column)
        return columns

    def _is_telling(self, column: int, earlier: int) -> bool:
        """Whether a headed column belongs to the rules. So many `earlier` columns do."""
        heading = self.headings[column]
        is_named = GROUP.are(heading) or (self._is_of_plants(column) and is_heading(heading))
        if is_named or heads_distances(heading) or column in (*self._demanding, self._word_column):
            return True
        is_numeric = column in numeric_columns(self.table)
        if words.REMARK.within(heading):
            return False
        if self.cells.has_plants(column):
            return True
        if is_numeric and is_identifier(self.table, column):
            return False
        if is_numeric and earlier > 1:
            return self.role == "near" and not any(map(heads_distances, self.headings))
        return bool(self.cells.entries(column)) and (earlier < 2 or self.cells.share(column) > 0)

    def _of_columns(self, role: str, chosen: Sequence[int]) -> RuleSpec:
        """Sort some columns into rule words, a distance, groups and names."""
        columns = {Slot.RULE: [column for column in chosen if column == self._word_column]}
        names = [column for column in chosen if column != self._word_column]
        columns[Slot.AMOUNT] = self._distances(names, role)
        names = [column for column in names if column not in columns[Slot.AMOUNT]]
        groups = self._groups(names)
        if groups and len(names) > 1:
            names.remove(groups[0])
            columns[Slot.GROUP] = groups[:1] if len(names) == 1 else []
        if not names:
            raise InputError(f"{self.table.place} should have two plants in each row.")
        columns |= {Slot.NAMES: names[:1], Slot.OTHERS: names[1:]}
        if self.cells.other_specs and self._names and self._names[Slot.NAMES] == names[:1]:
            columns |= {slot: list(each) for slot, each in self._names.items()}  # with surnames
        return self._spec(self._demand(role, columns), columns)

    def _groups(self, names: list[int]) -> list[int]:
        """Those of the columns that have the labels of groups, and not plants."""
        cells = self.cells
        is_paired = bool(self.role) and len(names) > 1 and cells.are_two_ends(*names[:2])
        unpaired = names[2:] if is_paired else names
        groups = [column for column in unpaired if cells.has_groups(column, cells.has_header)]
        if self.role and groups and cells.share(groups[0]) and not cells.is_as_exported:
            self.ledger.reading.warn(
                f"{self.table.place}: the entries under {self.headings[groups[0]]!r} were read as "
                "groups, though some are also plants. If all are plants, head the column 'Plant'."
            )
        return groups

    def _is_of_plants(self, column: int) -> bool:
        return (words.PLANT | words.PERSON).within(self.headings[column])

    def _distances(self, columns: Sequence[int], role: str) -> list[int]:
        """The column that is headed so, or else a column of numbers after the names."""
        found = [column for column in columns if heads_distances(self.headings[column])]
        if len(found) > 1:
            raise InputError(
                f"{self.table.place} has distances under "
                f"{listing(self.headings[column] for column in found)}. Keep one such "
                "column, and add a column Rule that says 'at least' or 'at most' in each row."
            )
        last = columns[-1] if len(columns) > 2 else None
        if found or last is None or role == "together" or self._is_of_plants(last):
            return found
        is_numeric = VALUE in self.cells.body.kinds[:, last]
        is_rule = last in self._demanding or words.WISH.are(self.headings[last])
        if not is_numeric or is_rule or (self.cells.has_header and self.cells.has_plants(last)):
            return []
        if self.headings[last]:
            self.ledger.reading.warn(
                f"{self.table.place}: the numbers under {self.headings[last]!r} were read as "
                "distances. To confirm this, use a heading such as 'Distance (m)'."
            )
        elif role == "apart" and self.cells.share(last) == 1:
            self.ledger.reading.warn(
                f"{self.table.place}: its last numbers were read as distances, though they also "
                "name plants. Add headings such as Plant 1, Plant 2, and Plant 3 or Distance."
            )
        return [last]

    def _demand(self, role: str, columns: Columns) -> Demand | None:
        """What all rows demand, or None if each has its own rule word."""
        if columns.get(Slot.RULE):
            return None
        headings = [self.headings[column] for column in columns.get(Slot.AMOUNT, ())]
        stated = demand_of_distances(headings[0]) if headings else None
        if role in RULE_KINDS:
            if stated and stated.kind != role:
                raise InputError(
                    f"{self.table.place} is meant as rules of the kind {role!r}, but has the "
                    f"heading {headings[0]!r}. Change one of the two."
                )
            is_far = AT_LEAST in self._demanding.values() and role == "apart"
            return AT_LEAST if is_far else DEMANDS[role]
        if demand := stated or next(iter(self._demanding.values()), None):
            return demand
        raise InputError(
            f"{self.table.place} does not say which rules it has. Add a column Rule with words "
            "such as 'together', 'apart', 'at least' and 'at most'."
        )

    def _as_edited(self, edited: Mapping[Slot, Sequence[str]]) -> Iterator[RuleSpec]:
        """The rules in the columns that the user has set. Any distances beside them still apply."""
        columns = {slot: columns_named(self.table, names) for slot, names in edited.items()}
        has_slots_by_kind = not columns.keys().isdisjoint(RULE_SLOTS.values())
        if self.role and (columns.get(Slot.OTHERS) or not has_slots_by_kind):
            yield self._spec(self._demand(self.role, columns), columns)
        names = columns[Slot.NAMES][:1]
        detected = list(self._by_headings(set())) if self._names else []
        detected = [spec for spec in detected if spec.columns[Slot.NAMES] == names]
        for kind, slot in RULE_SLOTS.items():
            chosen = set(columns.get(slot, ()))
            kept = [s for s in detected if s.role == kind and chosen.issuperset(s.rule_columns)]
            yield from kept
            if rest := sorted(chosen.difference(*(spec.rule_columns for spec in kept))):
                yield self._of_columns(kind, [*names, *rest])
        if has_slots_by_kind or not self.role:  # No picker sets these.
            taken = {column for each in columns.values() for column in each}
            near = [spec for spec in detected if spec.role == "near"]
            yield from (spec for spec in near if taken.isdisjoint(spec.rule_columns))

    # The spec

    def _spec(self, demand: Demand | None, columns: Columns) -> RuleSpec:
        table = self.table
        columns = {**columns, Slot.UNIT: self._units(columns)}
        columns = {slot: columns[slot] for slot in _ORDER if columns.get(slot)}
        used = [column for each in columns.values() for column in each]
        letters = [column_letters(column) for column in table.block.columns]
        spec = RuleSpec(
            role=demand.kind if demand else self.role,
            form=Form.RULES,
            table=table.block,
            header=(table.block.part([0], used),) if self.cells.has_header else (),
            body=self.cells.body,
            columns=columns,
            headings=table.column_names if self.cells.has_header else letters,
            demands=self._demands(demand, columns),
            separator=self.cells.separator,
        )
        if Slot.AMOUNT in columns:
            notation = notation_of(spec.cells(Slot.AMOUNT), self.ledger.reading)
            unit = None if Slot.UNIT in columns else stated_unit(spec, table, self.ledger)
            spec = replace(spec, notation=notation._replace(unit=unit))

        ends = [self.headings[c] for s in (Slot.NAMES, Slot.OTHERS) for c in columns.get(s, ())]
        stems = set(map(_stem, ends))
        is_of_plants = not self.role or (demand is not None and bool(self._demanding))
        return replace(spec, is_mutual=len(stems) == 1, has_idle_rows=is_of_plants)

    def _units(self, columns: Columns) -> list[int]:
        """Any column with the unit of each distance. In a list of plants, it must follow those."""
        if not columns.get(Slot.AMOUNT):
            return []
        used = {column for slot, each in columns.items() if slot != Slot.UNIT for column in each}
        free = [column for column in range(len(self.headings)) if column not in used]
        near = free if self.role else [c for c in free if c == columns[Slot.AMOUNT][0] + 1]
        return list(filter(self.cells.has_units, near))[:1]

    def _demands(self, demand: Demand | None, columns: Columns) -> list[Demand]:
        """What each row demands. A rule word that is not understood is refused."""
        body = self.cells.body
        if demand:
            return [demand] * len(body.rows)
        (column,) = columns[Slot.RULE]
        demands = []
        for row, phrase in enumerate(body.names(column)):
            found = None if re.search(r"\d", phrase) else demand_of(phrase)
            if not found:
                cause = f"the rule {phrase[:40]!r} is not understood"
                body.refuse(row, column, f"{cause if phrase else 'a rule is missing'}. {_ADVICE}")
            demands.append(found)
        return demands


def _stem(heading: str) -> str:
    """A heading without what only counts it, as the 2 of "Guest 2" and the B of "Machine B" do."""
    return re.sub(r"\b\w\b", "", words.plain(heading)).strip()
