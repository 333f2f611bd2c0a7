"""The rules that recognise a list of names with wishes, and a list of the members of groups."""

from collections import defaultdict

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.clues import Clues, Shape, pairs
from qapviz.io.tables.detect.columns import columns_question, sample
from qapviz.io.tables.spec import Form, Slot
from qapviz.model import listing

MEMBER = words.PERSON | words.PRODUCT | words.NAME
_PEOPLE = words.Words(f"(?:full |(?:{words.PERSON.pattern}) )?names?", words.PERSON.pattern)
_LIKE_GROUP = words.GROUP | words.Words("side|relation|category|company|tables?")


def _headed(clues: Clues, wording: words.Words) -> list[int]:
    """The columns whose whole heading is one of these words."""
    if clues.role == "distance" or VALUE in clues.table.block.kinds[0]:
        return []
    headings = enumerate(clues.headings[:100])
    return [c for c, heading in headings if wording.are(heading) and c not in clues.rules]


def wishes_beside_names(clues: Clues) -> Shape | None:
    """A column of names, and columns such as "With 1", "With 2" or "Near"."""
    wishes = _headed(clues, words.WISH)
    groups = _headed(clues, words.GROUP)
    others = [c for c in range(len(clues.headings[:100])) if c not in (*wishes, *clues.rules)]
    if not wishes or not others:
        return None

    wished = set().union(*map(clues.names, wishes))

    def merits(column: int) -> tuple[int, ...]:
        is_headed = MEMBER.within(clues.headings[column])
        return len(clues.names(column) & wished), is_headed, column in clues.text, -column

    names = max(others, key=merits)
    are_known = bool(wished & clues.names(names))
    are_distinct = len(clues.names(names)) == len(sample(clues.table, names))
    if set(wishes) <= set(clues.numeric) and not (are_known and are_distinct):
        return None  # A "Preference" of 1 to 5 is an amount.
    if wished and not are_known:
        if names in clues.numeric:
            return None  # "Friend 1" and "Friend 2" are then from and to.
        table = clues.table
        message = (
            f"{table.place}: nothing under {listing(table.column_names[c] for c in wishes)} is "
            f"among the names under {table.column_names[names]!r}. Wishes must name other plants. "
            "If they do, pick these columns."
        )
        question = columns_question(message, table, clues.role, [[names, *wishes]])
        return pairs(names, wishes[0], question=question)
    has_amounts = bool(set(clues.rated) - {names, *wishes}) or any(
        column != names and words.AMOUNT.within(clues.headings[column]) for column in clues.numeric
    )
    if len(wishes) == 1 and has_amounts:
        return pairs(names, wishes[0])
    columns = {Slot.NAMES: [names], Slot.WISHES: wishes}
    groups = [column for column in groups if column != names]
    return Shape(Form.WISHES, columns | {Slot.GROUP: groups} if groups else columns)


def people_in_groups(clues: Clues) -> Shape | None:
    """One column of people, and their groups.

    Another column may name them too, if each has one row and nothing suggests a list of flows.
    """
    people = _headed(clues, _PEOPLE)
    if len(people) != 1 or not words.PERSON.within(clues.headings[people[0]]):
        return None
    others = [column for column in clues.text if column != people[0]]
    is_named_again = any(clues.names(people[0]) & clues.names(column) for column in others)
    has_row_each = 4 * len(clues.names(people[0])) > 3 * len(sample(clues.table, people[0]))
    has_amounts = any(words.AMOUNT.within(clues.headings[column]) for column in clues.numeric)
    is_list_of_pairs = is_named_again and (has_amounts or not has_row_each)
    return None if is_list_of_pairs else members_of_groups(clues)


def members_of_groups(clues: Clues) -> Shape | None:
    """Columns such as "Order" and "Product", or "Guest" and "Family"."""
    groups = _headed(clues, words.GROUP)
    wording = MEMBER if clues.numeric else MEMBER | words.PLANT
    members = [
        column
        for column, heading in enumerate(clues.headings[:100])
        if wording.within(heading)
        and words.HEADING.are(heading)
        and column not in (*groups, *clues.rules)
    ]
    if not groups or not members:
        return None
    if len({words.plain(clues.headings[column]) for column in groups}) > 1:
        table = clues.table
        message = (
            f"{table.place}: the groups could be under "
            f"{listing(table.column_names[c] for c in groups)}. Pick the columns to read."
        )
        choices = [[group, members[0]] for group in groups]
        question = columns_question(message, table, clues.role, choices)
    else:
        question = None
    return Shape(Form.GROUPS, {Slot.GROUP: groups, Slot.NAMES: members[:1]}, question)


def names_beside_their_own(clues: Clues) -> Shape | None:
    """Distinct names, and columns of the same names under unknown headings. The user is asked."""
    others = clues.with_names_of(0) if clues.role == "flow" else []
    others = [column for column in others if column not in clues.rules]
    headings = clues.headings
    is_known = any(words.HEADING.are(headings[c]) or headings[c].isdigit() for c in others)
    if len(others) < 2 or is_known or set(others) & set(clues.rated):
        return None
    if 0 in clues.numeric and (VALUE in clues.table.block.kinds[0] or len(others) < 3):
        return None  # a matrix, or a list with small amounts
    if 0 in clues.numeric and len(clues.table.block.rows) <= len(headings) + 1:
        return None

    alike: dict[str, list[int]] = defaultdict(list)
    for column in others:
        alike[words.plain(headings[column])].append(column)
    several = [columns for columns in alike.values() if 1 < len(columns) < len(others)]
    unknown = listing(dict.fromkeys(headings[column] for column in others))
    message = (
        f"{clues.table.place}: the names under {unknown} also stand in its first column, as wishes "
        "would. Pick the first column, and those that say whom each would like to be near. If the "
        "rows are routes, use the headings 'Stop 1', 'Stop 2' and so on."
    )
    choices = [[0, *columns] for columns in (*several, others)]
    question = columns_question(message, clues.table, clues.role, choices)
    return Shape(Form.WISHES, {Slot.NAMES: [0], Slot.WISHES: others}, question)


def only_rules(clues: Clues) -> Shape | None:
    """A column of names, and nothing that relates them but columns like "Avoid" or "Partner"."""
    if not clues.rules or not clues.text:
        return None
    names = max(clues.text, key=lambda column: MEMBER.within(clues.headings[column]))
    amounts = [c for c in clues.numeric if words.AMOUNT.within(clues.headings[c])]
    if not amounts:
        return Shape(Form.WISHES, {Slot.NAMES: [names]})
    message = (
        f"{clues.table.place} has amounts, but the heading {clues.headings[clues.rules[0]]!r} "
        "suggests rules. If the amounts are flows between the two names, pick these columns."
    )
    choices = [[names, clues.rules[0], amount] for amount in amounts]
    question = columns_question(message, clues.table, clues.role, choices)
    return pairs(names, clues.rules[0], question=question)


def column_of_people(clues: Clues) -> Shape | None:
    """A single column under a heading such as "Guest". Any rules for them are in other tables."""
    if clues.role == "flow" and words.PERSON.within(clues.headings[0]) and _headed(clues, _PEOPLE):
        return Shape(Form.WISHES, {Slot.NAMES: [0]})
    return None


def only_people(clues: Clues) -> Shape | None:
    """A list of people in which no other column names any of them."""
    people = _headed(clues, _PEOPLE)
    if len(people) != 1:
        return None
    (names,) = people
    if not (words.PERSON.within(clues.headings[names]) or len(clues.text) > 1):
        return None
    others = [column for column in range(len(clues.headings[:100])) if column != names]
    if any(clues.names(names) & clues.names(column) for column in others):
        return None
    table = clues.table
    groups = possible_groups(clues, names)
    message = (
        f"{table.place} has names under {clues.headings[names]!r}, but no wishes and no flows."
    )
    if groups:
        message += " If another column gives their groups, pick that and the names."
    question = columns_question(message, table, clues.role, [[group, names] for group in groups])
    return pairs(names, others[0], question=question)


def possible_groups(clues: Clues, members: int) -> list[int]:
    """The columns that divide the rows into groups, the likeliest first."""
    table = clues.table
    columns = [column for column in range(len(clues.headings[:20])) if column != members]
    columns = [column for column in columns if not clues.has_dates(column)]
    dividing = [c for c in columns if 1 < len(clues.names(c)) < len(sample(table, c))]
    return sorted(dividing, key=lambda c: not _LIKE_GROUP.within(clues.headings[c]))[:6]
