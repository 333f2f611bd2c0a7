"""Says whether the text in a column that is left out may change what its rows mean."""

import re

from qapviz.io.tables import words
from qapviz.io.tables.detect.columns import is_identifier
from qapviz.io.tables.detect.units import units_mentioned
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import Slot, TableSpec
from qapviz.io.tables.values import YES, is_word
from qapviz.model import Names, key

_MOST_ROWS = 5000  # whose text is searched
_LONGEST_NAME = 4  # in words
_WORD = re.compile(r"\w+(?:[-.'](?!s\b)\w+)*")
_STATUS = words.Words("rsvp|status|attend(?:s|ing|ance)|coming|confirmed|reply|response|active")
_STANDS = words.Words("yes|accepted|confirmed|attending|coming|active")
_REVOKED = words.Words(
    "declined?|cancell?ed|withdrawn|regrets|absent|inactive|obsolete|no longer|optional",
    r"(?:not|cannot|t) (?:com(?:e|ing)|attend\w*|make it|needed)|if possible|nice to have",
)


def mentioned(text: str, plants: Names) -> set[str]:
    """The keys of the plants that a text names. Numbers and letters are too common to count."""
    found = _WORD.findall(text[:300])
    phrases = (
        " ".join(found[start : start + length])
        for start in range(len(found))
        for length in range(1, _LONGEST_NAME + 1)
    )
    names = (each for each in (text, *phrases) if len(each) > 1 and each in plants)
    return {plants.key(name) for name in names if is_word(name)}


def revokes_rows(table: FoundTable, column: int, spec: TableSpec) -> bool:
    """Whether a column may say that some rows do not count, as "RSVP" and "cancelled" do."""
    cells = set(spec.body.part(slice(_MOST_ROWS)).names(column))
    stands = all(key(cell) in YES or _STANDS.are(cell) for cell in cells)
    has_status = _STATUS.within(table.headings[column]) and cells != {""} and not stands
    return has_status or any(map(_REVOKED.within, cells))


def may_state_rules(column: int, spec: TableSpec, plants: Names) -> bool:
    """Whether a column of remarks names a plant that is not in its row, or gives a unit."""
    body = spec.body.part(slice(_MOST_ROWS))
    for row, text in enumerate(body.names(column)):
        if named := mentioned(text, plants):
            for other in spec.read_columns:
                named -= mentioned(str(body.shown(row, other)), plants)
        if named or (Slot.AMOUNT in spec.columns and units_mentioned(text)):
            return True
    return False


def qualifies_rules(table: FoundTable, column: int, spec: TableSpec, plants: Names) -> bool:
    """Whether a column in a table of rules has more than plain remarks or row numbers."""
    cells = set(filter(None, spec.body.names(column)))
    if words.REMARK.within(table.headings[column]):
        return False
    if is_identifier(table, column):
        return bool(cells) and all(cell in plants for cell in cells)
    return bool(cells)
