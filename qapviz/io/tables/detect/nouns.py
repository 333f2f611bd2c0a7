"""Takes the user's words for plants, sites and flows from the headings of the tables."""

from collections.abc import Iterable, Iterator, Mapping

from qapviz.io.reading import RULE_KINDS
from qapviz.io.tables import words
from qapviz.io.tables.detect.units import unit_of
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.spec import MIXED_RULES, Form, Slot, TableSpec
from qapviz.io.tables.values import Unit
from qapviz.model.wording import plural

# A heading counts only if it is one of these, because "Name" and "From" are no such nouns.
PEOPLE = (
    "guest", "person", "student", "pupil", "child", "employee", "attendee", "participant", "member",
    "delegate", "player", "colleague", "patient", "resident", "speaker", "party", "family",
)  # fmt: skip
PLANTS = (
    *PEOPLE, "department", "machine", "facility", "station", "workstation", "work station",
    "work centre", "work center", "team", "activity", "product", "item", "article", "part", "SKU",
    "letter", "component", "process", "task", "service", "clinic", "ward", "shop", "exhibitor",
    "flight", "module", "factory", "qubit",
)  # fmt: skip
SITES = (
    "table", "room", "bay", "location", "position", "slot", "desk", "seat", "office", "floor",
    "building", "hall", "zone", "shelf", "rack", "bin", "booth", "stand", "gate", "dock", "key",
    "town", "city", "plot", "cabin", "bus", "server", "place", "spot", "cell", "class",
)  # fmt: skip
FLOWS = (
    "trips", "loads", "pallets", "journeys", "shipments", "visits", "deliveries", "transfers",
    "movements", "patients", "passengers", "people", "messages", "meetings", "calls", "orders",
    "picks", "pieces", "units", "tons", "tonnes", "volume", "traffic", "interactions", "contacts",
)  # fmt: skip
WISHES = "wishes"

_BESIDE_A_NOUN = words.Words(
    "from|to|current|today|s|other|first|second|full|name|names|id|no|nr|number|code|list|[abij]"
)
_SHORT = {"dept": "department", "depts": "department"}
_OF_PLANTS = ("flow", "groups", "plants", "sizes", *RULE_KINDS, MIXED_RULES)
_OF_SITES = ("sites", "distance", "capacities", "min_load")


def noun_in(text: str, nouns: Iterable[str]) -> str | None:
    """The noun that a heading consists of, in the singular.

    >>> [noun_in(text, PLANTS) for text in ("Guest name", "From dept", "SKUs", "Name")]
    ['guest', 'department', 'SKU', None]
    """
    core = _BESIDE_A_NOUN.without(text.replace("SKUs", "SKU"))
    core = _SHORT.get(core, core)
    return next((noun for noun in nouns if core in (noun.lower(), plural(noun).lower())), None)


def nouns_of(tables: Mapping[TableSpec, FoundTable]) -> dict[str, str]:
    """The fields of `Nouns` that the tables tell, apart from the unit."""
    found = {
        "plant": _first_noun(_headings(tables, _OF_PLANTS, Slot.PLANTS), PLANTS),
        "site": _first_noun(_headings(tables, _OF_SITES, Slot.SITES), SITES),
        "flow": _flow_noun(tables),
    }
    return {field: noun for field, noun in found.items() if noun}


def _first_noun(texts: Iterable[str], nouns: tuple[str, ...]) -> str | None:
    return next(filter(None, (noun_in(text, nouns) for text in texts)), None)


def _headings(
    tables: Mapping[TableSpec, FoundTable], roles: tuple[str, ...], slot: Slot
) -> Iterator[str]:
    """The headings of the columns with plants, or with sites, and then their tables' names."""
    for spec, table in tables.items():
        if spec.role in roles and not spec.columns and table.corner:
            yield table.headings[0]
        elif spec.role in roles and spec.header:
            yield from spec.names_of(Slot.NAMES, Slot.FROM, Slot.STOPS)
        elif spec.header:
            yield from spec.names_of(slot)
    for spec, table in tables.items():
        if spec.role in roles and Slot.NAMES in spec.columns and spec.form is not Form.RULES:
            yield table.sheet.title or ""


def _flow_noun(tables: Mapping[TableSpec, FoundTable]) -> str | None:
    specs = [spec for spec in tables if spec.role in ("flow", "groups")]
    if specs and all(spec.form in (Form.WISHES, Form.GROUPS) for spec in specs):
        return WISHES
    if len(specs) != 1 or specs[0].notation.ratings:
        return None
    (spec,) = specs
    headings = spec.names_of(Slot.AMOUNT) if spec.header else []
    if headings and not words.FLOW.are(headings[0]) and not _counted_in(headings[0]):
        return None  # A sheet called Trips may have been read by its column of costs.
    return next(filter(None, map(_counted_in, [*headings, *_titles(tables[spec])])), None)


def _counted_in(text: str) -> str | None:
    """What a text such as "Trips per day" counts, if it says nothing else."""
    rest = (
        words.PERIOD | words.FLOW | words.Words("number of|no of|per|total|now|current")
    ).without(text)
    return rest if rest in FLOWS else None


def _titles(table: FoundTable) -> list[str]:
    corner = table.headings[:1] if table.corner else []
    return [*corner, *table.captions, table.sheet.title or ""]


def distance_unit(tables: Mapping[TableSpec, FoundTable], role: str) -> Unit | None:
    """The unit of the table with this role, which is "distance" or "sites"."""
    specs = [spec for spec in tables if spec.role == role]
    return unit_of(specs[0], _titles(tables[specs[0]])) if specs else None
