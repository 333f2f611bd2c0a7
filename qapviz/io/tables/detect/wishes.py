"""The rules that recognise a list of names with wishes, and a list of the members of groups."""

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE
from qapviz.io.tables.detect.clues import Clues, Shape, pairs
from qapviz.io.tables.detect.columns import columns_question, counts_rows, is_identifier
from qapviz.io.tables.spec import Form, Slot
from qapviz.model import listing

_MEMBER = words.PERSON | words.PRODUCT | words.NAME


def _headed(clues: Clues, wording: words.Words) -> list[int]:
    """The columns whose whole heading is one of these words."""
    if clues.role == "distance" or VALUE in clues.table.block.kinds[0]:
        return []
    return [c for c, heading in enumerate(clues.headings[:100]) if wording.are(heading)]


def wishes_beside_names(clues: Clues) -> Shape | None:
    """A column of names, and columns such as "With 1", "With 2" or "Near"."""
    wishes = [column for column in _headed(clues, words.WISH) if column > 0]
    groups = _headed(clues, words.GROUP)
    others = [c for c in range(len(clues.headings[:100])) if c not in (*wishes, *clues.rules)]
    if not wishes or words.WISH.are(clues.headings[0]):
        return None

    wished = set().union(*map(clues.names, wishes))
    names = max(others, key=lambda c: (len(clues.names(c) & wished), c in clues.text, -c))
    if wished and not wished & clues.names(names) and set(wishes) <= set(clues.numeric):
        return None  # A "Preference" of 1 to 5 is an amount.
    has_amounts = any(
        column != names and words.AMOUNT.within(clues.headings[column]) for column in clues.numeric
    )
    if len(wishes) == 1 and has_amounts:
        return pairs(names, wishes[0])
    columns = {Slot.NAMES: [names], Slot.WISHES: wishes}
    if groups := [column for column in groups if column != names]:
        columns[Slot.GROUP] = groups
    return Shape(Form.WISHES, columns)


def members_of_groups(clues: Clues) -> Shape | None:
    """Columns such as "Order" and "Product", or "Guest" and "Family"."""
    groups = _headed(clues, words.GROUP)
    wording = _MEMBER if clues.numeric else _MEMBER | words.PLANT
    members = [
        column
        for column, heading in enumerate(clues.headings[:100])
        if wording.within(heading)
        and words.HEADING.are(heading)
        and column not in (*groups, *clues.rules)
    ]
    if not groups or not members:
        return None
    if len(groups) > 1:
        table = clues.table
        message = (
            f"{table.place}: the groups could be under "
            f"{listing(table.column_names[c] for c in groups)}. Pick the columns to read."
        )
        choices = [[group, members[0]] for group in groups]
        question = columns_question(message, table, clues.role, choices)
    else:
        question = None
    return Shape(Form.GROUPS, {Slot.GROUP: groups[:1], Slot.NAMES: members[:1]}, question)


def only_rules(clues: Clues) -> Shape | None:
    """A column of names, and nothing that relates them but columns like "Avoid" or "Partner"."""
    if not clues.rules:
        return None
    table = clues.table
    names = clues.text[0] if clues.text else 0
    amounts = [c for c in clues.numeric if not (is_identifier(table, c) or counts_rows(table, c))]
    together = [column for column in clues.rules if not words.APART.within(clues.headings[column])]
    choices = [[names, column] for column in together]
    choices += [[names, clues.rules[0], amount] for amount in amounts]
    message = f"{table.place} has no flows. {rules_are_no_flows(clues.headings, clues.rules)}"
    if choices:
        message += " To read them as flows all the same, pick the columns."
    question = columns_question(message, table, clues.role, choices)
    return pairs(names, clues.rules[0], question=question)


def rules_are_no_flows(headings: list[str], columns: list[int]) -> str:
    """A sentence for the user about columns such as "Avoid"."""
    return (
        f"The names under {listing(headings[c] for c in columns)} seem to be rules about who must "
        "be together or apart, and qapviz cannot keep such rules."
    )
