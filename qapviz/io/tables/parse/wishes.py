"""Reads a list of names with their wishes, or with the groups that they belong to."""

from collections import Counter
from itertools import chain

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.parse.names import column_of_names, indexed, names_by_row
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.spec import Form, ListSpec, Slot
from qapviz.io.tables.values import DASHES, NOT_A_NUMBER
from qapviz.model import Array, count, listing


def read_wishes(spec: ListSpec, reading: Reading) -> Square:
    """Read each wish as a flow of 1 from the row's name, and count the groups that names share."""
    if spec.form is Form.WISHES:
        members = [[name] for name in column_of_names(spec, Slot.NAMES)]
    else:
        members = names_by_row(spec, Slot.NAMES)
    uses = Counter(chain.from_iterable(members))
    wishes = [
        [name for name in row if name in uses or not _is_nothing(name)]
        for row in names_by_row(spec, Slot.WISHES)
    ]
    _tell_of_rows(spec, members, uses, reading)
    listed = len(indexed(spec, uses)[0])
    uses.update(chain.from_iterable(wishes))
    labels, index = indexed(spec, uses)
    strangers = labels[listed:]
    if 0 < 2 * len(strangers) < listed:  # With more of them, this is just a list of pairs.
        reading.warn(
            f"{spec.table.where} has wishes for {listing(strangers)}, but no row for them. Each "
            "was added as a plant."
        )

    values = np.zeros((len(labels), len(labels)))
    for names, wished in zip(members, wishes, strict=True):
        for other in wished:
            values[index[names[0]], index[other]] += 1
    parts = []
    if spec.form is Form.WISHES:
        total = int(values.sum())
        parts.append("1 wish" if total == 1 else f"{total:,} wishes")
    shared = None
    if Slot.GROUP in spec.columns or spec.form is Form.GROUPS:
        plants = [[index[name] for name in names] for names in members]
        shared, groups = _shared_groups(spec, plants, len(labels))
        parts.append(count(groups, "group"))
    form = f"{count(len(labels), 'name')} with {' and '.join(parts)}"
    return Square(values, values == 0, labels, form, spec, shared=shared, uses=uses)


def _tell_of_rows(
    spec: ListSpec, members: list[list[str]], uses: Counter[str], reading: Reading
) -> None:
    """Warn of rows without a name, and of the few names that have several rows in a roster."""
    name = spec.body.name
    for row, names in zip(spec.body.rows, members, strict=True):
        if not names:
            item = f"row {row + 1}"
            reading.warn(f"{name}, {item}, has no name, and was left out.", f"{name}: none", item)
    repeated = [member for member, times in uses.items() if times > 1]
    if repeated and 5 * len(repeated) < len(uses) and len(uses) > 0.8 * len(members):
        reading.warn(
            f"{spec.table.where} has more than one row for {listing(repeated, 6)}. Each name was "
            "read as one plant. If they are namesakes, give them different names."
        )


def _is_nothing(cell: str) -> bool:
    """Whether a cell stands for no wish or no group, as "none" and "n/a" do."""
    return not cell or cell in DASHES or cell.lower() in NOT_A_NUMBER


def _shared_groups(spec: ListSpec, members: list[list[int]], size: int) -> tuple[Array, int]:
    """Return how many groups each two plants share, and the number of groups."""
    from scipy.sparse import coo_array

    compared = spec.body.sheet.key
    if Slot.GROUP in spec.columns:
        others = map(spec.body.names, spec.columns[Slot.GROUP][1:])
        columns = [column_of_names(spec, Slot.GROUP, may_be_blank=True), *others]
    else:  # Each row is a group.
        columns = [list(map(str, spec.body.rows))]
    groups: dict[tuple[int, str], int] = {}
    memberships: set[tuple[int, int]] = set()
    for place, names in enumerate(columns):
        for name, plants in zip(names, members, strict=True):
            if not _is_nothing(name):
                group = groups.setdefault((place, compared(name)), len(groups))
                memberships.update((group, plant) for plant in plants)

    cells = np.array(list(memberships), np.int64).reshape(-1, 2).T
    belongs = coo_array(
        (np.ones(len(memberships), np.int64), tuple(cells)), (len(groups) + 1, size)
    ).tocsr()
    return (belongs.T @ belongs).toarray(), len(groups)
