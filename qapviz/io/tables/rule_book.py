"""Gathers the rules between plants from all tables and columns that state some."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, NamedTuple

from qapviz.io.questions import Question
from qapviz.io.reading import RULE_KINDS, Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import Block
from qapviz.io.tables.detect.meaning import mentioned
from qapviz.io.tables.detect.rule_cells import RuleCells, with_all_entries
from qapviz.io.tables.detect.rule_columns import role_by_headings
from qapviz.io.tables.detect.rule_words import rules_named
from qapviz.io.tables.detect.rules import RuleDetector
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.parse.rules import StatedRule, read_rules, rules_account, written_names
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.spec import Edit, RuleSpec, Slot
from qapviz.io.tables.values import YES, Unit
from qapviz.model import InputError, Instance, Names, count, key, listing
from qapviz.model.labels import joined

_PARTNER = words.Words("partners?|spouses?|plus ones?|married to|husband|wife")


class RuleTable(NamedTuple):
    """A table that has only rules. `doubt` is its name, if not all of that is understood."""

    table: FoundTable
    role: str
    edit: Edit = Edit()
    doubt: str = ""


class RuleSources(NamedTuple):
    """Where rules may be found.

    Attributes:
        tables: The tables of rules.
        own: The other tables of the `source` of `load`. Their columns may have rules.
        replaced: The kinds of rule for which a keyword takes the place of those in the `source`.
    """

    tables: Sequence[RuleTable] = ()
    own: Sequence[FoundTable] = ()
    replaced: Collection[str] = ()


class RuleBook:
    """The rules of one problem. Those of several tables add up.

    Attributes:
        specs: The specs of each table that has been searched for rules.
        with_only_rules: Those of these tables that have no other role.
    """

    def __init__(self, sources: RuleSources, given: Mapping[str, Any], ledger: Ledger) -> None:
        """`given` has the keywords of `load`: a table, plain data, or False for no such rules."""
        self.sources = sources
        self.given = {kind: given[kind] for kind in RULE_KINDS if kind in given}
        self.ledger = ledger
        self.specs: dict[FoundTable, list[RuleSpec]] = {}
        stated = [(k, table) for k, table in self.given.items() if isinstance(table, FoundTable)]
        self._tables = [*(RuleTable(table, kind) for kind, table in stated), *sources.tables]
        self.with_only_rules: set[FoundTable] = set()

    @property
    def tables(self) -> list[FoundTable]:
        """The tables that have only rules."""
        return [each.table for each in self._tables]

    def add(self, table: FoundTable, role: str) -> None:
        """Add a table of rules that was first taken for something else."""
        self._tables.append(RuleTable(table, role))

    def with_partners(self, flow: Square, table: FoundTable, role: str) -> Square:
        """Add those who are named only as someone's partner in the list of all plants."""
        plants = flow.names("plant", bool(self.ledger.reading.exact_names))
        self._search_list(table, role, plants)
        named: Counter[str] = Counter()
        for spec in self.specs[table]:
            if spec.role == "together" and not self._is_left_out(spec.role, table):
                named.update(_strangers(spec, plants))
        # Two guests cannot bring the same partner, so that is a word such as "unknown".
        new = tuple(name for name, times in named.items() if times == 1)
        if new:
            self.ledger.reading.warn(
                f"{table.place} has partners with no row of their own: {listing(new)}. Each was "
                "added, and takes a place too."
            )
        return flow.extended(new)

    def search(self, lists: Mapping[FoundTable, str], plants: Names) -> None:
        """Find the rules in the tables of rules, and in these lists, which have other roles."""
        for table, role in lists.items():
            self._search_list(table, role, plants)
        searched = set(lists)
        for each in self._tables:
            if not any(_is_covered(each.table, other) for other in searched):
                self._search_table(each, plants)
                searched.add(each.table)
        for kind, names in (self.ledger.reading.columns or {}).items():
            specs = (spec for each in self.specs.values() for spec in each)
            is_found = any(key(names[-1]) in map(key, spec.headings) for spec in specs)
            if kind in RULE_KINDS and not (is_found or self._is_lettered(kind)):
                raise InputError(f"No table has the columns {listing(names)}, picked as {kind}.")

    def _is_lettered(self, kind: str) -> bool:
        return any(keyword_of(each.role) == kind for each in self._tables)

    def _search_list(self, table: FoundTable, role: str, plants: Names) -> None:
        if table not in self.specs:
            edited = self.ledger.edit_by_role.get(role, Edit()).columns
            if edited is not None and role not in ("flow", "groups", "plants"):
                edited = None  # The cards of the other roles have no pickers for rules.
            self._detect(table, "", plants, edited)

    def _detect(
        self,
        table: FoundTable,
        role: str,
        plants: Names,
        edited: Mapping[Slot, Sequence[str]] | None,
    ) -> None:
        specs = RuleDetector(RuleCells(table, plants, self.ledger), role, edited).specs()
        self.specs[table] = specs
        self.ledger.rules += [spec for spec in specs if not self._is_left_out(spec.role, table)]

    def _search_table(self, found: RuleTable, plants: Names) -> None:
        table, role, edit, doubt = found
        is_left_out = self._is_left_out(role, table)
        if is_left_out and role_by_headings(table) in (None, role):
            self.ledger.left_out += table.cells
            self._tell_left_out(role, table)
            self.ledger.use_whole(table.block, "")
            return
        if doubt and not is_left_out:
            unknown = listing((rules_named(doubt) or ("", []))[1])
            raise Question(
                f"{table.place} is called {doubt!r}, of which {unknown} is not understood. Are "
                "these rules that must be kept? To leave out only this table, put 'Old' before its "
                "name.",
                {keyword_of(role): self.ledger.selector(table.block)},
                {keyword_of(role): False},
            )
        table = table if table.picked else with_all_entries(table, plants)
        self.with_only_rules.add(table)
        self._detect(table, role, plants, edit.columns)

    def keywords(self, plants: Names, unit: Unit | None) -> dict[str, Any]:
        """All rules as keywords of `Instance`. `unit` is that of the distances between sites."""
        rules: list[StatedRule] = []
        for table, specs in self.specs.items():
            stated = [rule for spec in specs for rule in self._read(spec, table, plants, unit)]
            if table in self.with_only_rules:
                self._warn_of_idle_rows(table, stated, plants)
            rules += stated

        keywords: dict[str, Any] = {}
        for kind in RULE_KINDS:
            data = self.given.get(kind)
            if data is False or isinstance(data, FoundTable):
                data = None
            entries = [rule.entry for rule in rules if rule.kind == kind]
            is_list = isinstance(data, Iterable) and not isinstance(data, Mapping)
            if data is None:
                data = entries
            elif entries and is_list:
                data = [*entries, *data]
            keywords[kind] = data
        return keywords

    def _read(
        self, spec: RuleSpec, table: FoundTable, plants: Names, unit: Unit | None
    ) -> list[StatedRule]:
        """Read the rows of a spec whose kind of rule is not left out."""
        kinds = dict.fromkeys(demand.kind for demand in spec.demands)
        left_out = [kind for kind in kinds if self._is_left_out(kind, table)]
        for kind in left_out:
            self._tell_left_out(kind, table)
        self.ledger.left_out += spec.without(set(kinds) - set(left_out)).used
        spec = self.ledger.use(spec.without(left_out))
        if not spec.body.rows:
            return []

        reading = self.ledger.reading
        rules = read_rules(spec, plants, unit, reading)
        title = spec.role
        if title in reading.tables:
            title += f" ({sum(each.startswith(spec.role) for each in reading.tables) + 1})"
        reading.tables[title] = rules_account(spec, rules)
        self._tell_beside_wishes(spec)
        return rules

    def _warn_of_idle_rows(self, table: FoundTable, rules: list[StatedRule], plants: Names) -> None:
        """Warn of each row in a table of rules that gave none, and of notes that name plants."""
        specs = self.specs[table]
        settled = {row for rule in rules for row in rule.rows}
        for spec in specs:
            demands = zip(spec.body.rows, spec.demands, strict=True)
            settled.update(row for row, each in demands if self._is_left_out(each.kind, table))
        rows = sorted({row for spec in specs for row in spec.body.rows} - settled)
        idle = [Block(table.sheet, [row], table.block.columns) for row in rows]
        idle += [row for row in (*table.titles, *table.footnotes) if mentioned(row.text(0), plants)]
        name = table.sheet.name
        for line in idle:
            item = f"row {line.rows[0] + 1}, {line.text(0)[:60]!r}"
            text = f"{name}: {item}, gave no rule. A rule needs two plants, each in a cell."
            self.ledger.reading.warn(text, f"{name}: no rule", item)

    def _tell_beside_wishes(self, spec: RuleSpec) -> None:
        """Beside wishes, "Avoid" might be meant as a mere wish too. So say that it binds."""
        wishes = [
            heading
            for other in self.ledger.specs
            if other.table is spec.table
            for heading in other.names_of(Slot.WISHES)
        ]
        is_chosen = self.ledger.is_picked("flow") or self.ledger.is_picked(spec.role)
        if wishes and spec.role == "apart" and not is_chosen:
            self.ledger.reading.warn(
                f"{spec.table.where}: the names under {listing(wishes)} were read as wishes. Those "
                f"under {listing(spec.names_of(Slot.OTHERS, Slot.GROUP))} were read as rules, "
                "which no layout may break."
            )

    def _is_left_out(self, kind: str, table: FoundTable) -> bool:
        if self.given.get(kind) is False:
            return True
        own = [*self.sources.own, *(each.table for each in self.sources.tables)]
        return kind in self.sources.replaced and any(table.sheet is each.sheet for each in own)

    def _tell_left_out(self, kind: str, table: FoundTable) -> None:
        text = f"{table.place}: its rules of the kind {kind!r} were left out"
        if self.given[kind] is False:
            self.ledger.reading.note(f"{text}, as you asked.")
        else:
            self.ledger.reading.warn(f"{text}, as those that you gave replace them.")


def _is_covered(table: FoundTable, searched: FoundTable) -> bool:
    """Whether a table's rules have been found. A range that the user gave counts by itself."""
    if not table.block.overlaps(searched.block):
        return False
    is_same = table.block.lies_in(searched.block) and searched.block.lies_in(table.block)
    return is_same or not table.picked


def _strangers(spec: RuleSpec, plants: Names) -> list[str]:
    """The partners that are no plants, unless they could be misspelt or shortened names."""
    columns = [c for c in spec.columns.get(Slot.OTHERS, ()) if _PARTNER.within(spec.headings[c])]
    strangers = []
    for row in range(len(spec.body.rows)):
        own = written_names(spec, row, spec.columns[Slot.NAMES][0], plants)
        for name in (n for column in columns for n in written_names(spec, row, column, plants)):
            if name not in plants and _is_new_name(name, set(plants.labels) - set(own)):
                strangers.append(name)
    return strangers


def _is_new_name(name: str, others: Collection[str]) -> bool:
    if key(name) in YES or words.VACANT.are(name) or not words.plain(name):
        return False
    known = list(map(key, others))
    is_shortened = any(set(key(name).split()) <= set(other.split()) for other in known)
    return not (is_shortened or get_close_matches(key(name), known, 1, 0.75))


def warn_of_idle_rules(problem: Instance, reading: Reading) -> None:
    """Warn of rules that only ask for different sites, where no two plants can share one."""
    idle = [rule.text for rule in problem.rules if rule.part == "apart" and len(rule.entry) == 2]
    if idle and not problem.shares_sites:
        reading.warn(
            f"Each site holds one plant, so every layout keeps {count(len(idle), 'rule')} without "
            f"a distance: {joined(idle, 3)}. To keep plants farther apart, add a distance."
        )
