"""Reads a role, such as flows or distances, from the name of a sheet or from a title."""

from enum import IntEnum
from typing import NamedTuple

from qapviz.io.reading import RULE_KINDS
from qapviz.io.tables import words
from qapviz.io.tables.cells import Sheet
from qapviz.io.tables.detect.rule_words import MINIMUM, rules_named
from qapviz.io.tables.parse.declared import parts_without_reader
from qapviz.io.tables.spec import MIXED_RULES
from qapviz.io.tables.words import Words
from qapviz.model import key

# The roles that are not keywords of `load`.
NOT_ALLOWED = "not_allowed"
OPTIONS = "options"
RATINGS = "ratings"  # a legend that gives each closeness letter a value
FOR_PEOPLE = ""  # notes, summaries and other tables that are no input
RULE_ROLES = (*RULE_KINDS, MIXED_RULES)  # Any number of tables may have these.

_NOTES = Words("read ?me|notes?|instructions|summary|costliest flows|site use|rules kept")
_OPTIONS = Words("options")
_SITE_COST = Words(
    "(site|location|placement|installation|assignment|linear|fixed|setup|relocation) ?costs?"
)
_LOAD_DISTANCE = Words("(loads?|trips?) (x )?dist\\w*")
_LAYOUT = Words("layout|who (?:is|sits) where")
_SITES = Words("sites|coordinates|coords|locations|places")
_LIKE_SITES = Words("rooms|bays|positions|centroids|standorte|koordinaten|coordenadas")
_FROM_TO = Words("from to|von nach|origin destination|od|routes|wishes|preferences")
_COST = Words("costs?|price|kosten")

_UNITS = Words("min|sec|hours?|kg|eur|usd|gbp")
_MOVING = Words(
    "materials?|patient|staff|passengers?|visitors?|forklifts?|parts?|work|process|information",
    "walk(?:s|ing)?|travel|driving|road|transport|shortest|paths?|straight|line|rectilinear",
    "manhattan|euclidean|door|centre|center|actual|measured|estimated|observed|counted|number",
)
_PLACING = Words("only|must|stay|stand|go|place|placed|where|who|what|can|may|permanent|feste?")
_ANY = words.FILLER | words.CURRENT | _UNITS
# All words that a name may have if it is to be understood, by its role.
_UNDERSTOOD = {
    "flow": words.LIKE_FLOW | _FROM_TO | words.ROUTE | _MOVING | _ANY,
    "distance": words.LIKE_DISTANCE | words.LINK | _MOVING | _ANY,
    "site_cost": _SITE_COST | _COST | _PLACING | _ANY,
    NOT_ALLOWED: words.NOT_ALLOWED | _PLACING | _ANY,
    "allowed": words.ALLOWED | _PLACING | _ANY,
    "fixed": words.FIXED | _LAYOUT | _PLACING | _ANY,
    "initial": _LAYOUT | words.OCCUPANT | Words("plan|situation|state|seating") | _PLACING | _ANY,
}


class Evidence(IntEnum):
    """How strongly a table points to a role."""

    FORM = 0  # only its form, such as names with their groups
    HINT = 1  # a word that only suggests the role, such as "trips"
    TITLE = 2  # the role's own word, in a title or a heading
    NAME = 3  # the role's own word, in the name of the sheet or the file


class Guess(NamedTuple):
    """A likely role. `doubt` is the text that suggests it, if not all of that is understood."""

    role: str
    evidence: Evidence
    doubt: str = ""

    @property
    def is_changed(self) -> bool:
        """Whether the text has a word such as "not" or "old", so that it does not count."""
        return words.is_changed(self.doubt)


def role_named(text: str, evidence: Evidence = Evidence.TITLE) -> Guess | None:
    """The role that a name or a title suggests.

    One such as "Keep apart" means rules, unless it has further words that name another role.
    """
    other = _other_role(text, evidence)
    if named := rules_named(text):
        role, unknown = named
        is_plain = not unknown and words.plain(text) != "incompatible"  # That may be of sites.
        if is_plain or not other:
            return Guess(role, evidence, text if unknown else "")
    return other


def _other_role(text: str, evidence: Evidence) -> Guess | None:
    """The role, other than rules, that a text suggests. The first test that applies decides."""
    if is_product(text):
        return None
    like_flow = words.LIKE_FLOW.within(text)
    like_distance = words.LIKE_DISTANCE.within(text)
    like_cost = _COST.within(text)
    rules = (
        (_SITE_COST.within(text), "site_cost", evidence),
        (words.NOT_ALLOWED.within(words.IMMOVABLE.without(text)), NOT_ALLOWED, evidence),
        (words.ALLOWED.within(text), "allowed", evidence),
        (words.FIXED.within(text), "fixed", evidence),
        (words.FLOW.within(text), "flow", evidence),
        (words.DISTANCE.within(text), "distance", evidence),
        (like_flow and not (like_distance or like_cost), "flow", Evidence.HINT),
        (like_distance and not (like_flow or like_cost), "distance", Evidence.HINT),
        (words.CURRENT.within(text), "initial", evidence),
        (_SITES.within(text), "sites", evidence),
        (_LAYOUT.within(text), "initial", evidence),
        (_FROM_TO.within(text) and not (like_distance or like_cost), "flow", Evidence.HINT),
        (_LIKE_SITES.within(text), "sites", Evidence.HINT),
    )
    for applies, role, strength in rules:
        if applies:
            is_doubtful = words.is_changed(text) or unknown_words(text, role)
            return Guess(role, strength, text if is_doubtful else "")
    return None


def in_words(role: str) -> str:
    if role in RULE_ROLES:
        return "rules between plants"
    return "today's layout" if role == "initial" else role.replace("_", " ")


def unknown_words(text: str, role: str) -> list[str]:
    """The words of a name that have no place in a name for this role.

    Coordinates speak for themselves, so their table may have any name.
    """
    return _UNDERSTOOD[role].without(text).split() if role in _UNDERSTOOD else []


def is_product(text: str) -> bool:
    """Whether a text names flows times distances, as "Flow x Distance" and "Load-distance" do."""
    return words.DISTANCE.within(text) and (words.FLOW.within(text) or _LOAD_DISTANCE.within(text))


def sheet_role(name: str) -> Guess | None:
    """The role that the name of a sheet or a file suggests."""
    for part in parts_without_reader():
        if key(name) == key(part.sheet):
            return Guess(part.name, Evidence.NAME)
    if MINIMUM.are(name):
        return Guess("min_load", Evidence.NAME)
    guess = role_named(name, Evidence.NAME)
    may_be_input = guess or words.RULE.within(name) or words.is_negated(name)
    if _NOTES.are(name) or (_NOTES.within(name) and not may_be_input):
        return Guess(FOR_PEOPLE, Evidence.NAME)
    if not guess and _OPTIONS.within(name) and not words.is_changed(name):
        return Guess(OPTIONS, Evidence.NAME)
    return guess


def sheet_role_name(sheet: Sheet) -> str | None:
    """The role that a sheet's title suggests, without the evidence."""
    guess = sheet_role(sheet.title or "")
    return guess.role if guess and not guess.is_changed else None
