"""Reads a list of names with their wishes, or with the groups that they belong to."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables.parse.names import column_of_names, indexed, names_at, names_by_row
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.spec import Form, ListSpec, Slot
from qapviz.io.tables.values import DASHES, NOT_A_NUMBER, split_names
from qapviz.model import Array, count, listing


def read_wishes(spec: ListSpec, reading: Reading) -> Square:
    """Read each wish as a flow of 1 from the row's name, and count the groups that names share."""
    if spec.form is Form.WISHES:
        members = [[name] for name in column_of_names(spec, Slot.NAMES)]
    else:
        members = names_by_row(spec, Slot.NAMES)
    if Slot.SURNAME in spec.columns:
        rows = zip(members, spec.cells(Slot.SURNAME).names(0), strict=True)
        members = [[f"{name} {surname}".strip() for name in names] for names, surname in rows]
    uses = Counter(chain.from_iterable(members))
    wishes = [
        [name for name in row if name in uses or not _is_nothing(name)]
        for row in names_by_row(spec, Slot.WISHES)
    ]
    _tell_of_nameless_rows(spec, members, reading)
    listed = len(indexed(spec, uses)[0])
    uses.update(chain.from_iterable(wishes))
    labels, index = indexed(spec, uses)
    strangers = labels[listed:]
    is_list_of_pairs = all(len(row) == 1 and index[row[0]] >= listed for row in wishes)
    if strangers and not is_list_of_pairs:
        reading.warn(
            f"{spec.table.where} has wishes for {listing(strangers)}, but no row for them. Each "
            "was added as a plant."
        )

    values = np.zeros((len(labels), len(labels)))
    for names, wished in zip(members, wishes, strict=True):
        for other in wished:
            values[index[names[0]], index[other]] += 1
    parts = []
    if Slot.WISHES in spec.columns:
        parts.append(count(int(values.sum()), "wish"))
    shared = None
    if Slot.GROUP in spec.columns or spec.form is Form.GROUPS:
        plants = [[index[name] for name in names] for names in members]
        shared, groups = _shared_groups(spec, plants, len(labels))
        parts.append(count(groups, "group"))
    form = f"{count(len(labels), 'name')} with {' and '.join(parts) or 'no wishes'}"
    return Square(values, values == 0, labels, form, spec, shared=shared, uses=uses)


def _tell_of_nameless_rows(spec: ListSpec, members: list[list[str]], reading: Reading) -> None:
    name = spec.body.name
    for row, names in zip(spec.body.rows, members, strict=True):
        if not names:
            item = f"row {row + 1}"
            reading.warn(f"{name}, {item}, has no name, and was left out.", f"{name}: none", item)


def _is_nothing(cell: str) -> bool:
    """Whether a cell stands for no wish or no group, as "none" and "n/a" do."""
    return not cell or cell in DASHES or cell.lower() in NOT_A_NUMBER


def _shared_groups(spec: ListSpec, members: list[list[int]], size: int) -> tuple[Array, int]:
    """Return how many groups each two plants share, and the number of groups."""
    from scipy.sparse import coo_array

    groups: dict[tuple[str, str], int] = {}
    memberships: set[tuple[int, int]] = set()
    for row, group in _memberships(spec):
        index = groups.setdefault(group, len(groups))
        memberships.update((index, plant) for plant in members[row])

    cells = np.array(list(memberships), np.int64).reshape(-1, 2).T
    belongs = coo_array(
        (np.ones(len(memberships), np.int64), tuple(cells)), (len(groups) + 1, size)
    ).tocsr()
    return (belongs.T @ belongs).toarray(), len(groups)


def _memberships(spec: ListSpec) -> Iterator[tuple[int, tuple[str, str]]]:
    """Yield each row with the kind and the key of each of its groups."""
    if Slot.GROUP not in spec.columns:  # Then each row is a group.
        yield from ((row, ("", str(row))) for row in range(len(spec.body.rows)))
    for column in spec.columns.get(Slot.GROUP, ()):
        separator = spec.separators.get(column)
        for row, cell in enumerate(names_at(spec, column)):
            for name in split_names(cell, separator) if separator else [cell]:
                if not _is_nothing(name):
                    yield row, (spec.group_kinds[column], spec.body.sheet.key(name))
