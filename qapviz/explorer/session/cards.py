"""One uploaded table: its spec as the pickers show it, and the edits that they make to it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qapviz.io.questions import Answer
from qapviz.io.reading import TableAccount
from qapviz.io.sources import in_range
from qapviz.io.tables import words
from qapviz.io.tables.detect.columns import headed, numeric_columns
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.spec import Edit, Form, Slot, TableSpec
from qapviz.model import InputError


class Picker(NamedTuple):
    """A list of the table's columns. Two of them pick the ends of a slot with several columns."""

    label: str
    slot: Slot
    tooltip: str
    is_required: bool = True
    end: int | None = None  # 0 for the slot's first column, and -1 for its last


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
        Picker("First wish", Slot.WISHES, "The first column of wishes.", end=0),
        Picker("Last wish", Slot.WISHES, "The last column of wishes.", end=-1),
        _GROUP._replace(is_required=False),
    ),
    Form.GROUPS: (_GROUP, _NAMES),
    "groups": (_GROUP, _NAMES),
    "plants": (_NAMES,),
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
    "fixed": _RULE,
    "allowed": _RULE,
    "not_allowed": _RULE,
    "initial": (_PLANTS, _SITES),
}
MOST_PICKERS = max(map(len, PICKERS.values()))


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

    def picked(self, picker: Picker) -> str | None:
        names = (self.shown.columns or {}).get(picker.slot)
        return names[picker.end or 0] if names else None

    def with_role(self, role: str) -> Edit:
        """After a change of role or range, the form and the columns are detected again."""
        return Edit(role, self.shown.range)

    def with_range(self, text: str) -> Edit:
        return Edit(self.shown.role, text.strip() or None)

    def with_form(self, form: Form) -> Edit:
        return self._with_columns(self.shown._replace(form=form), self.shown.columns or {})

    def with_column(self, place: int, name: str | None) -> Edit:
        picker = pickers_of(self.shown)[place]
        columns = dict(self.shown.columns or {})
        present = columns.get(picker.slot)
        if name and present and picker.end is not None:
            columns[picker.slot] = self._span(name, present[-1 - picker.end])
        else:
            columns[picker.slot] = [name] if name else []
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
        table = in_range(found, edit.range)
    except InputError:
        table = found
    specs = [spec for spec in ledger.specs if spec.table.overlaps(table.block)]
    role = edit.role
    if role is None:
        role = ledger.roles.get(found) or (specs[0].role if specs else "")
    spec = next((spec for spec in specs if spec.role == role), None)
    if spec and edit.range is None and spec.table.range != table.block.range:
        table = in_range(found, spec.table.range)  # An answer has picked a part of it.
        edit = edit._replace(range=spec.table.range)

    shown = edit._replace(role=role)
    if edit.columns is None:
        shown = _as_detected(shown, spec) if spec else _as_asked_about(shown, answers)
    names = spec.headings if spec and spec.headings else table.column_names
    picked = (name for each in (shown.columns or {}).values() for name in each)
    accounts = [each for each in ledger.reading.tables.values() if each.place == table.place]
    return Card(table, shown, list(dict.fromkeys([*names, *picked])), accounts)


def _as_detected(edit: Edit, spec: TableSpec) -> Edit:
    form = Form.MATRIX if spec.form is Form.AS_IT_STANDS else spec.form
    return edit._replace(form=form, columns={slot: spec.names_of(slot) for slot in spec.columns})


def _as_asked_about(edit: Edit, answers: Sequence[Answer]) -> Edit:
    """Show the ends of a list of pairs if a question is only about its amounts."""
    role = keyword_of(edit.role or "")
    offered = [each["columns"][role] for each in answers if role in each.get("columns", ())]
    ends = {tuple(names[:-1]) for names in offered}
    if role not in FORMS or len(offered) < 2 or len(ends) > 1 or len(offered[0]) != 3:
        return edit
    origin, target = ends.pop()
    return edit._replace(form=Form.PAIRS, columns={Slot.FROM: [origin], Slot.TO: [target]})
