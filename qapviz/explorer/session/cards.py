"""One uploaded table: its spec as the pickers show it, and the edits that they make to it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

from qapviz.io.questions import Answer
from qapviz.io.reading import TableAccount
from qapviz.io.sources import in_range
from qapviz.io.tables import words
from qapviz.io.tables.detect.columns import headed, numeric_columns
from qapviz.io.tables.detect.role_names import RULE_ROLES
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.spec import MIXED_RULES, RULE_SLOTS, Edit, Form, RuleSpec, Slot, TableSpec
from qapviz.model import InputError


class Picker(NamedTuple):
    """A list of the table's columns. Two of them pick the ends of a slot with several columns."""

    label: str
    slot: Slot
    tooltip: str
    is_required: bool = True
    end: int | None = None  # 0 for the slot's first column, and -1 for its last
    takes_several: bool = False  # whether one choice may be columns such as "Avoid 1, Avoid 2"


_FROM = Picker("From", Slot.FROM, "The column that names where each flow or distance starts.")
_TO = Picker("To", Slot.TO, "The column that names where each flow or distance ends.")
_AMOUNT = Picker(
    "Amount", Slot.AMOUNT, "The column of the amounts. Without one, each row counts as 1.", False
)
_NAMES = Picker("Names", Slot.NAMES, "The column of the names.")
_GROUP = Picker("Group", Slot.GROUP, "The column of the groups. A shared group is a flow of 1.")
_PLANTS = Picker("Plants", Slot.PLANTS, "The column of the plants.")
_SITES = Picker("Sites", Slot.SITES, "The column of the sites.")
_RULE = (
    _PLANTS,
    _SITES,
    Picker("Yes or no", Slot.VERDICT, "A column that says whether each row holds.", False),
)
_OTHERS = Picker(
    "Others", Slot.OTHERS, "The column of the other plants in each rule.", False, takes_several=True
)
_DISTANCE = Picker("Distance", Slot.AMOUNT, "The column of each rule's distance.", False)
_BESIDE_NAMES = (
    Picker(
        "Together",
        Slot.TOGETHER,
        "A column of those who must share a site with each name. This is a rule, not a wish.",
        False,
        takes_several=True,
    ),
    Picker(
        "Apart",
        Slot.APART,
        "A column of those who must not share a site with each name. This is a rule, not a wish.",
        False,
        takes_several=True,
    ),
)

# The forms that the user can choose between, by role.
FORMS = {
    "flow": (
        Form.PAIRS, Form.ROUTES, Form.OPERATIONS, Form.WISHES, Form.GROUPS, Form.MATRIX, Form.TURNED
    ),
    "distance": (Form.PAIRS, Form.LINKS, Form.MATRIX, Form.TURNED),
}  # fmt: skip

# The pickers by form, or by role for the roles that have no choice of form.
PICKERS: dict[str, tuple[Picker, ...]] = {
    Form.PAIRS: (_FROM, _TO, _AMOUNT),
    Form.LINKS: (_FROM, _TO, _AMOUNT),
    Form.ROUTES: (
        Picker("First stop", Slot.STOPS, "The column of the first stop, or of the route.", end=0),
        Picker("Last stop", Slot.STOPS, "The column of the last stop, or of the route.", end=-1),
        _AMOUNT,
    ),
    Form.OPERATIONS: (
        Picker("Part", Slot.PART, "The column of the parts. A part's rows make up its route."),
        Picker("Stop", Slot.STOPS, "The column that names where each operation takes place."),
        _AMOUNT,
    ),
    Form.WISHES: (
        _NAMES,
        Picker("First wish", Slot.WISHES, "The first column of wishes.", False, end=0),
        Picker("Last wish", Slot.WISHES, "The last column of wishes.", False, end=-1),
        _GROUP._replace(is_required=False),
        *_BESIDE_NAMES,
    ),
    Form.GROUPS: (_GROUP, _NAMES, *_BESIDE_NAMES),
    "groups": (_GROUP, _NAMES, *_BESIDE_NAMES),
    "plants": (_NAMES, *_BESIDE_NAMES),
    "together": (
        _NAMES,
        _OTHERS,
        Picker("Group", Slot.GROUP, "A column of groups, each of which must share a site.", False),
    ),
    "apart": (
        _NAMES,
        _OTHERS,
        Picker("Group", Slot.GROUP, "A column of groups, whose members must be apart.", False),
        _DISTANCE,
    ),
    "near": (_NAMES, _OTHERS, _DISTANCE._replace(is_required=True)),
    MIXED_RULES: (
        _NAMES,
        Picker("Rule", Slot.RULE, "The column with words such as 'at least' or 'apart'.", False),
        _OTHERS,
        _DISTANCE,
        *_BESIDE_NAMES,
    ),
    "sites": (
        _NAMES._replace(is_required=False),
        Picker("x", Slot.X, "The column of the first coordinate."),
        Picker("y", Slot.Y, "The column of the second coordinate."),
        Picker("z", Slot.Z, "The column of a third coordinate.", False),
        Picker("Floor", Slot.FLOOR, "The column of the floors.", False),
    ),
    "site_cost": (_PLANTS, _SITES, Picker("Cost", Slot.AMOUNT, "The column of the costs.")),
    "sizes": (_NAMES, Picker("Size", Slot.AMOUNT, "The column of the room that each takes.")),
    "capacities": (_NAMES, Picker("Capacity", Slot.AMOUNT, "The column of the room in each.")),
    "min_load": (_NAMES, Picker("Minimum", Slot.AMOUNT, "The column of the least in each.")),
    "fixed": _RULE,
    "allowed": _RULE,
    "not_allowed": _RULE,
    "initial": (_PLANTS, _SITES),
}
MOST_PICKERS = max(map(len, PICKERS.values()))
MOST_COLUMNS = 100  # in a picker's list
_EXCLUSIVE = (Slot.WISHES, Slot.GROUP, *RULE_SLOTS.values())

Choice: TypeAlias = str | tuple[str, ...] | None  # a column, several columns, or none


def pickers_of(edit: Edit) -> tuple[Picker, ...]:
    return PICKERS.get((edit.form if edit.role in FORMS else edit.role) or "", ())


def still_to_pick(edit: Edit) -> list[str]:
    """Return the labels of the pickers that an edit needs, and has left empty."""
    if edit.columns is None:
        return []
    return [p.label for p in pickers_of(edit) if p.is_required and not edit.columns.get(p.slot)]


class Card(NamedTuple):
    """How a table was read.

    Attributes:
        table: The table, in the range that was chosen.
        shown: The user's edit, completed with what was detected.
        column_names: What the pickers offer.
        accounts: The reader's account of each role that it used the table for.
    """

    table: FoundTable
    shown: Edit
    column_names: Sequence[str]
    accounts: Sequence[TableAccount]

    def picked(self, picker: Picker) -> Choice:
        names = (self.shown.columns or {}).get(picker.slot)
        if names and picker.takes_several and len(names) > 1:
            return tuple(names)
        return names[picker.end or 0] if names else None

    def choices(self, picker: Picker) -> dict[Choice, str]:
        """What a picker offers, with the labels. Columns with like headings also come as a set."""
        names = self.column_names[:MOST_COLUMNS]
        choices: dict[Choice, str] = {None: "", **{name: name for name in names}}
        if picker.takes_several:
            alike = [tuple(n for n in names if words.plain(n) == words.plain(m)) for m in names]
            for several in (*alike, self.picked(picker)):
                if isinstance(several, tuple) and len(several) > 1:
                    choices[several] = ", ".join(several)
        return choices

    def with_role(self, role: str) -> Edit:
        """After a change of role or range, the form and the columns are detected again."""
        return Edit(role, self.shown.range)

    def with_range(self, text: str) -> Edit:
        return Edit(self.shown.role, text.strip() or None)

    def with_form(self, form: Form) -> Edit:
        return self._with_columns(self.shown._replace(form=form), self.shown.columns or {})

    def with_column(self, place: int, name: Choice) -> Edit:
        picker = pickers_of(self.shown)[place]
        columns = dict(self.shown.columns or {})
        present = columns.get(picker.slot)
        if isinstance(name, tuple):
            columns[picker.slot] = name
        elif name and present and picker.end is not None:
            columns[picker.slot] = self._span(name, present[-1 - picker.end])
        else:
            columns[picker.slot] = [name] if name else []
        for slot in _EXCLUSIVE if picker.slot in _EXCLUSIVE else ():
            if slot is not picker.slot:  # A column is either wishes or rules.
                columns[slot] = [n for n in columns.get(slot, ()) if n not in columns[picker.slot]]
        return self._with_columns(self.shown, columns)

    def _with_columns(self, edit: Edit, columns: Mapping[Slot, Sequence[str]]) -> Edit:
        """Keep the columns that the edit's form has pickers for, in the order of those."""
        slots = [picker.slot for picker in pickers_of(edit)]
        return edit._replace(columns={slot: columns[slot] for slot in slots if columns.get(slot)})

    def _span(self, one: str, other: str) -> list[str]:
        """Return the columns from one to another that are like the leftmost: numbers or text.

        One between them is skipped if it is headed like "Avoid", "Family" or "Notes".
        """
        names = self.column_names
        left, right = sorted([names.index(one), names.index(other)])
        numeric = numeric_columns(self.table)
        alike = [c for c in range(left, right + 1) if (c in numeric) == (left in numeric)]
        others = headed(self.table, words.RULE | words.GROUP | words.REMARK)
        return [names[c] for c in alike if c in (left, right) or c not in others]


def card_for(found: FoundTable, edit: Edit, ledger: Ledger, answers: Sequence[Answer]) -> Card:
    """Return a table's card. `answers` are those to the reader's question, if it has one."""
    try:
        table = in_range(found, edit.range, edit.role)
    except InputError:
        table = found
    rules = [spec for spec in ledger.rules if spec.table.overlaps(table.block)]
    specs = [spec for spec in ledger.specs if not isinstance(spec, RuleSpec)]
    specs = [*(spec for spec in specs if spec.table.overlaps(table.block)), *rules]
    role = edit.role
    if role is None:
        role = ledger.roles.get(found) or (specs[0].role if specs else "")
        if len(rules) == len(specs) > 1:
            role = MIXED_RULES
    spec = next((spec for spec in specs if spec.role == role), None)
    if role == MIXED_RULES and rules:
        spec = rules[0]
    if spec and edit.range is None and spec.table.range != table.block.range:
        table = in_range(found, spec.table.range, role)  # An answer has picked a part of it.
        edit = edit._replace(range=spec.table.range)

    shown = edit._replace(role=role)
    if edit.columns is None:
        shown = _as_detected(shown, spec) if spec else _as_asked_about(shown, answers)
        if spec and rules and (role not in RULE_ROLES or len(rules) > 1):
            shown = _with_rule_columns(shown, rules)
    names = spec.headings if spec and spec.headings else table.column_names
    picked = (name for each in (shown.columns or {}).values() for name in each)
    places = {table.place, *(each.table.where for each in rules)}
    accounts = [each for each in ledger.reading.tables.values() if each.place in places]
    return Card(table, shown, list(dict.fromkeys([*names, *picked])), accounts)


def _as_detected(edit: Edit, spec: TableSpec) -> Edit:
    form = Form.MATRIX if spec.form is Form.AS_IT_STANDS else spec.form
    return edit._replace(form=form, columns={slot: spec.names_of(slot) for slot in spec.columns})


def _with_rule_columns(edit: Edit, rules: Sequence[RuleSpec]) -> Edit:
    """Show the columns of rules beside a list of plants, each in the slot of its kind."""
    columns = dict(edit.columns or {})
    if edit.role in RULE_ROLES:
        columns = {Slot.NAMES: columns[Slot.NAMES]}
    for kind, slot in RULE_SLOTS.items():
        specs = [spec for spec in rules if spec.role == kind]
        names = [spec.headings[column] for spec in specs for column in spec.rule_columns]
        if names and any(picker.slot is slot for picker in pickers_of(edit)):
            columns[slot] = names
    return edit._replace(columns=columns)


def _as_asked_about(edit: Edit, answers: Sequence[Answer]) -> Edit:
    """Show the ends of a list of pairs if a question is only about its amounts."""
    role = keyword_of(edit.role or "")
    offered = [each["columns"][role] for each in answers if role in each.get("columns", ())]
    ends = {tuple(names[:-1]) for names in offered}
    if role not in FORMS or len(offered) < 2 or len(ends) > 1 or len(offered[0]) != 3:
        return edit
    origin, target = ends.pop()
    return edit._replace(form=Form.PAIRS, columns={Slot.FROM: [origin], Slot.TO: [target]})
