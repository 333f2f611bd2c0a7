"""Turns the columns that the user picked for flows, distances or groups into a list's shape."""

from collections.abc import Sequence

from qapviz.io.tables import words
from qapviz.io.tables.detect.clues import Clues, Shape
from qapviz.io.tables.detect.columns import (
    columns_question,
    counts_rows,
    edited_columns,
    picked_columns,
    picked_names,
)
from qapviz.io.tables.detect.wishes import MEMBER, members_of_groups, possible_groups
from qapviz.io.tables.find.shapes import pair_columns
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.spec import AXES, Form, Slot
from qapviz.model import InputError, key, listing


def picked_shape(clues: Clues, ledger: Ledger) -> Shape | None:
    """Return the form and the columns that the user has set, or None if the user has set none."""
    role = clues.role
    columns = edited_columns(clues.table, role, ledger)
    if columns is not None:
        form = ledger.edit_by_role[role].form or Form.GROUPS  # Only groups have no choice of form.
        return Shape(form, columns)

    names = tuple(map(key, picked_names(role, ledger)))
    if set(names) == set(AXES) and role != "groups":
        return Shape(Form.MATRIX if names == AXES else Form.TURNED)
    picked = picked_columns(clues.table, role, ledger)
    if not picked:
        return None
    if role == "groups":
        return _groups(clues, picked)
    return _beside_names(clues, picked) or _stops_and_amount(clues, picked)


def groups_shape(clues: Clues) -> Shape:
    """Find the columns of a table that is given as `groups`.

    Without telling headings, the members are in the column with the most distinct cells, and the
    user is asked to confirm that.
    """
    table = clues.table
    columns = list(range(len(clues.headings)))
    if table.sheet.has_a_group_per_row:
        return Shape(Form.GROUPS, {Slot.NAMES: columns})
    if shape := members_of_groups(clues):
        return shape
    columns = [column for column in columns[:20] if not counts_rows(table, column)] or columns
    if len(clues.headings) < 2:
        raise InputError(f"{table.place} should have a column of groups and one of their members.")
    named = [column for column in range(2) if words.GROUP.are(clues.headings[column])]
    if len(clues.headings) == 2 and len(named) == 1:
        return _groups(clues, [named[0], 1 - named[0]])

    columns.sort(key=lambda c: (not MEMBER.within(clues.headings[c]), -len(clues.names(c))))
    choices = [
        [group, member] for member in columns[:2] for group in possible_groups(clues, member)
    ]
    message = (
        f"{table.place}: it is unclear which of {listing(table.column_names)} has the groups, and "
        "which their members. Pick the two columns, with the groups first."
    )
    raise columns_question(message, table, "groups", choices)


def _groups(clues: Clues, picked: Sequence[int]) -> Shape:
    """The groups come first, and then their members, unless the headings say otherwise."""
    if len(picked) < 2:
        raise InputError("The columns of groups must be the group, and then its members.")
    is_group = [words.GROUP.are(clues.headings[column]) for column in picked]
    if is_group.count(False) == 1:
        members = picked[is_group.index(False)]
        groups = [column for column in picked if column != members]
        return Shape(Form.GROUPS, {Slot.GROUP: groups, Slot.NAMES: [members]})
    return Shape(Form.GROUPS, {Slot.GROUP: picked[:1], Slot.NAMES: picked[1:]})


def _beside_names(clues: Clues, picked: list[int]) -> Shape | None:
    """Recognise picks such as "Guest", "With 1" and "Family", or "Order" and "Product"."""
    first, *others = (clues.headings[column] for column in picked)
    if clues.role != "flow" or not others:
        return None
    is_group = [words.GROUP.are(heading) for heading in (first, *others)]
    if len(picked) == 2 and sum(is_group) == 1 and not _is_amount(clues, picked):
        return None if _is_operations(first, others[0]) else _groups(clues, picked)

    if is_group[1:2] == [True] and words.PERSON.within(first) and _is_amount(clues, picked):
        raise InputError(
            f"A group has no amount, so pick only {listing([first, others[0]])} as the columns of "
            f"flow. If {others[-1]!r} is the room that each takes, give it with the option sizes."
        )
    if len(picked) == 2 and _has_members(clues, *picked):
        return _groups(clues, picked)

    is_of_names = words.PERSON.within(first) or words.NAME.are(first)
    has_wishes = any(words.WISH.are(each) or words.RULE.within(each) for each in others)
    is_headed = (is_of_names or has_wishes) and not _is_amount(clues, picked)
    if not (is_headed or _are_beside_their_own(clues, picked)):
        return None
    groups = [column for column, flag in zip(picked[1:], is_group[1:], strict=True) if flag]
    wishes = [column for column in picked[1:] if column not in groups]
    columns = {Slot.NAMES: picked[:1], Slot.WISHES: wishes, Slot.GROUP: groups}
    return Shape(Form.WISHES, {slot: each for slot, each in columns.items() if each})


def _has_members(clues: Clues, group: int, members: int) -> bool:
    """Whether the second of two columns lists people, and the first has no name of theirs."""
    heading = clues.headings[members]
    is_of_people = words.PERSON.within(heading) or words.NAME.are(heading)
    shares_names = clues.names(group) & clues.names(members)
    return is_of_people and not shares_names and group in possible_groups(clues, members)


def _are_beside_their_own(clues: Clues, picked: list[int]) -> bool:
    """Whether the first column names each row once, and the others hold the same names."""
    first, *others = picked
    are_steps = any(words.STEP.within(clues.headings[column]) for column in others)
    could_be_amount = first in clues.numeric and len(others) == 2
    are_own = set(others) <= set(clues.with_names_of(first))
    return are_own and len(others) > 1 and not (are_steps or could_be_amount)


def _is_operations(first: str, second: str) -> bool:
    return words.PART.within(first) and not words.PART.within(second)


def _is_amount(clues: Clues, picked: list[int]) -> bool:
    """Whether the last of the picked columns holds amounts rather than names."""
    *stops, last = picked
    headings = [clues.headings[column] for column in picked]
    if not stops or pair_columns(headings) == (0, len(stops)):
        return False
    if words.AMOUNT.within(headings[-1]) or last in clues.rated:
        return True
    if last not in clues.numeric:  # A faulty column of amounts has no names, and no such heading.
        shares_names = any(clues.names(last) & clues.names(stop) for stop in stops)
        return len(stops) > 1 and not (shares_names or words.HEADING.are(headings[-1]))

    # Numbers may be names too: those of "Op 3", or of a "Product" beside its "Order".
    if len(stops) == 1:
        is_member = MEMBER.within(headings[-1]) or words.GROUP.are(headings[-1])
        return words.ROUTE.within(headings[0]) or not (is_member or stops[0] in clues.numeric)
    are_alike = words.plain(headings[-1]) == words.plain(headings[-2]) and words.HEADING.are(
        headings[-1]
    )
    return not (are_alike and clues.role == "flow")


def _stops_and_amount(clues: Clues, picked: list[int]) -> Shape:
    """From and to, a part and its machine, or the stops of a route; and perhaps an amount."""
    if words.PART.within(clues.headings[picked[0]]):  # Its column of steps is found anyway.
        steps = [c for c in picked if c in clues.numeric and words.STEP.within(clues.headings[c])]
        picked = [column for column in picked if [column] != steps]
    has_amount = _is_amount(clues, picked)
    stops = picked[:-1] if has_amount else picked
    amount = {Slot.AMOUNT: picked[-1:]} if has_amount else {}
    headings = [clues.headings[column] for column in stops]
    ends = pair_columns(headings)
    if len(stops) == 2 and clues.role == "flow" and not ends and _is_operations(*headings):
        return Shape(Form.OPERATIONS, {Slot.PART: stops[:1], Slot.STOPS: stops[1:], **amount})
    if len(stops) == 2:
        return Shape(Form.PAIRS, {Slot.FROM: stops[:1], Slot.TO: stops[1:], **amount})

    mixes_text_and_numbers = len({column in clues.numeric for column in stops}) > 1
    is_route = not ends or ends == (0, len(stops) - 1)
    is_one_number = len(picked) == 1 and picked[0] in clues.numeric
    if clues.role != "flow" or mixes_text_and_numbers or is_one_number or not is_route:
        raise InputError(
            f"The columns of {clues.role} must be from, to and amount, or a route followed by its "
            "amount. A route may take one column or several. "
            f"You picked {listing(clues.table.column_names[c] for c in picked)}."
        )
    return Shape(Form.ROUTES, {Slot.STOPS: stops, **amount})
