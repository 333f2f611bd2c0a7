"""Adds the plants that have no flows, from a list of all plants or from another table."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from qapviz.io.reading import SHOWN_ROWS, Reading
from qapviz.io.tables.detect.plants import plants_spec
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.names import distinct_names
from qapviz.io.tables.parse.square import Square, account_of
from qapviz.model import InputError, Labels, Names, count, key, label, listing
from qapviz.model.matrix import MAX_SIZE


def with_all_plants(flow: Square, given: Any, is_stated: bool, ledger: Ledger) -> Square:
    """Return the flows among all plants of a list. If the user has stated it, its order counts."""
    reading = ledger.reading
    exact = bool(reading.exact_names)
    known = flow.names("plant", exact) if flow.labels else None
    if isinstance(given, FoundTable):
        spec = ledger.use(plants_spec(given, known, ledger))
        place = given.place
        labels = distinct_names(spec)
        rows = [("plant",), *((name,) for name in labels[:SHOWN_ROWS])]
        total = f"It has {count(len(labels), 'plant')}."
        reading.tables["plants"] = account_of(spec, "a list", rows, total)
    else:
        place = "plants"
        labels = _checked_names(given, exact)
    if len(labels) > MAX_SIZE:
        raise InputError(f"{place} has {len(labels):,} plants, and the limit is {MAX_SIZE:,}.")

    if known is None:
        if len(labels) != len(flow.values):
            raise InputError(
                f"{place} has {count(len(labels), 'name')}, but the flows have "
                f"{count(len(flow.values), 'row')} and no labels. Give one name for each row."
            )
        return flow.arranged(labels, list(range(len(labels))))
    if not is_stated:
        return with_idle_plants(flow, labels, place, reading)

    # The list may have the codes that the flows have beside their names.
    full = tuple(known.labels[known.named(name, "")] if name in known else name for name in labels)
    listed = Names("plant", full, exact=exact)
    where = f"The flows have a name that is not in {place}"
    return flow.arranged(full, [listed.named(name, where) for name in known.labels])


def _checked_names(given: Any, exact: bool) -> Labels:
    if not hasattr(given, "__iter__") or isinstance(given, set | frozenset):
        raise InputError("plants must be a file, a DataFrame or a list of names.")
    labels = tuple(name if exact and isinstance(name, str) else label(name) for name in given)
    seen = set()
    for name in labels:
        compared = name if exact else key(name)
        if compared in seen or not name:
            raise InputError(f"plants has {name!r} twice, or as a blank. Give each its own name.")
        seen.add(compared)
    return labels


def with_idle_plants(flow: Square, names: Sequence[str], place: str, reading: Reading) -> Square:
    """Add the names that a table has and the flows do not, unless they seem to be mistakes.

    They do if they are most of the table, or if one is like a plant that the table lacks. The
    table's parser then refuses them.
    """
    plants = flow.names("plant", bool(reading.exact_names))
    new = {plants.key(name): name for name in reversed(names) if name not in plants}
    present = {plants.named(name, "") for name in names if name in plants}
    absent = [key(name) for index, name in enumerate(plants.labels) if index not in present]
    has_typo = any(get_close_matches(key(name), absent, cutoff=0.7) for name in new)
    if not new or has_typo or (absent and len(new) >= len(present)):
        return flow
    idle = tuple(name for name in dict.fromkeys(names) if new.get(plants.key(name)) == name)
    reading.warn(f"{place} also has {listing(idle)}, with no flows. Each was added as a plant.")
    return flow.extended(idle)
