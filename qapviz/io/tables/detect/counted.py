"""Names sites that the user has only counted, as today's layout calls them."""

import re
from collections.abc import Iterable

from qapviz.io.tables.detect.columns import is_vacant
from qapviz.io.tables.detect.plants import columns_of_todays_sites
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger
from qapviz.model import Labels, Names, count, key, label, listing
from qapviz.model.labels import numbered

_NUMBERED = re.compile(r"(\D*)(\d{1,9})")


def todays_site_names(
    number: int,
    tables: Iterable[FoundTable],
    given: FoundTable | None,
    plants: Names,
    ledger: Ledger,
) -> Labels | None:
    """Return a name for each of `number` sites, or None if they keep their numbers.

    `given` is the table of today's layout. Without one, any of `tables` may have such a column.
    """
    for table in [given] if given else tables:
        columns = columns_of_todays_sites(table, plants, table is given, ledger)
        if len(columns) != 1:
            continue
        cells = [label(cell) for cell in table.block.column(columns[0])[1:] if not is_vacant(cell)]
        names = list({key(cell): cell for cell in cells}.values())
        if any(name in numbered(number) for name in names):
            return None
        if labels := _by_number(names, number):
            return labels
        if len(names) == number:
            ledger.reading.warn(
                f"{table.place}: the sites were taken to be {listing(names, 6)}, in that order."
            )
            return tuple(names)
        if names:
            ledger.reading.warn(
                f"{table.place}: {listing(names, 6)} under {table.column_names[columns[0]]!r} "
                f"cannot be today's layout on {count(number, 'site')}. Change the number of sites, "
                "or add a list headed Table and Seats that names them."
            )
    return None


def _by_number(names: list[str], number: int) -> Labels | None:
    """Complete names such as "Table 1" and "Table 3", if none has a number above `number`."""
    matches = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    by_number = {int(match[2]): match[0] for match in matches}
    has_one_stem = len({key(match[1]) for match in matches}) == 1
    wanted = range(1, number + 1)
    if not has_one_stem or len(by_number) < len(names) or not by_number.keys() <= set(wanted):
        return None
    return tuple(by_number.get(each, f"{matches[0][1]}{each}") for each in wanted)
