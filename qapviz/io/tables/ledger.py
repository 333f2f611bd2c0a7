"""What one attempt to load a problem has decided about its tables and their cells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from qapviz.io.questions import Answer
from qapviz.io.reading import Reading
from qapviz.io.remarks import Remark
from qapviz.io.tables.cells import Block, Sheet
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import MIXED_RULES, Edit, Form, RuleSpec, TableSpec

Spec = TypeVar("Spec", bound=TableSpec)


class Suggestion(NamedTuple):
    """Keywords that are added to a warning, after `lead`, if the problem loads with them."""

    remark: Remark
    lead: str
    answer: Answer


@dataclass
class Ledger:
    """Every filled cell ends up in one of the `specs`, or in `left_out`.

    Attributes:
        reading: The user's options, and the remarks for the user.
        edits: What the user has set for some tables, by their `FoundTable.corner_place`.
        opened: The files that have been read. Further attempts share them.
        own_file: The name of the `source` argument of `load`, which a selector omits.
        roles: Each table that was found, with the role that it was given, or "".
        edit_by_role: The edits, once the roles are known.
        doubts: By role, the name of a table that was chosen although that name is partly unknown.
        rules: The specs of rules as soon as they are detected, even if the problem then fails.
    """

    reading: Reading
    edits: Mapping[str, Edit] = field(default_factory=dict)
    opened: dict[Any, Sequence[Sheet]] = field(default_factory=dict)
    own_file: str | None = None

    roles: dict[FoundTable, str] = field(default_factory=dict)
    edit_by_role: dict[str, Edit] = field(default_factory=dict)
    doubts: dict[str, str] = field(default_factory=dict)
    specs: list[TableSpec] = field(default_factory=list)
    rules: list[RuleSpec] = field(default_factory=list)
    left_out: list[Block] = field(default_factory=list)
    suggestions: list[Suggestion] = field(default_factory=list)

    def start_again(self) -> None:
        """Forget all that was decided, but keep the options."""
        self.reading.remarks.clear()
        self.roles.clear()
        self.specs.clear()
        self.left_out.clear()

    def use(self, spec: Spec) -> Spec:
        """Record that a spec's cells are read, and return it."""
        self.specs.append(spec)
        return spec

    def use_whole(self, cells: Block, role: str) -> TableSpec:
        """Record that a table is read cell for cell, as it stands."""
        return self.use(TableSpec(role=role, form=Form.AS_IT_STANDS, table=cells, body=cells))

    def leave_out(
        self, cells: Block, text: str, *, warn: bool = False, kind: str = "", item: str = ""
    ) -> None:
        """Record that cells are not read. `text` says why, and `Remark` explains the rest."""
        self.left_out.append(cells)
        self.reading.remarks.append(Remark(text, warn, kind, item))

    def suggest(self, lead: str, answer: Answer) -> None:
        """Offer keywords with the last remark."""
        self.suggestions.append(Suggestion(self.reading.remarks[-1], lead, answer))

    def is_picked(self, role: str) -> bool:
        """Whether the user has chosen the columns of a role's table."""
        edit = self.edit_by_role.get(role, Edit())
        return bool(self.reading.columns_of(keyword_of(role))) or edit.columns is not None

    def selector(self, block: Block) -> str:
        """The text with which a user can select these cells, such as Sheet1!B3:H9."""
        sheet = block.sheet
        parts = (None if sheet.file == self.own_file else sheet.file, sheet.title, block.range)
        return "!".join(part for part in parts if part is not None)


def keyword_of(role: str) -> str:
    """The keyword of `load` for a role. A table of what is not allowed is "allowed" too.

    Mixed rules can be given by the keyword of any of their kinds.
    """
    return "apart" if role == MIXED_RULES else role.removeprefix("not_")
