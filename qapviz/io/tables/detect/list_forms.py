"""Tells the forms of a list of flows or distances apart, and finds its columns of names.

Each of the `RULES` recognises one form, or a matrix. The first that applies decides.
"""

from collections.abc import Callable
from itertools import combinations

from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD
from qapviz.io.tables.detect import routing_sheets, wishes
from qapviz.io.tables.detect.clues import MATRIX, Clues, Shape, pairs
from qapviz.io.tables.detect.columns import columns_question, counts_rows, headed, sample
from qapviz.io.tables.detect.routes import separator_of
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import is_hollow, mostly_words, pair_columns
from qapviz.model import key, listing


def shape_of(clues: Clues) -> Shape:
    """Return a table's form and its columns of names. A table that fits no rule is a matrix."""
    if len(clues.headings) < 2:
        return wishes.column_of_people(clues) or routing_sheets.column_of_routes(clues) or MATRIX
    return next(filter(None, (rule(clues) for rule in RULES)), MATRIX)


def _same_labels_on_two_sides(clues: Clues) -> Shape | None:
    """A matrix. Numeric labels need more evidence, because a list can match by chance."""
    table = clues.table
    if not table.corner:
        return None
    kinds = table.block.kinds
    height, width = table.block.shape
    row, column = table.corner
    if mostly_words(kinds[row + 1 :, column]):
        return MATRIX
    if row or column:
        is_matrix = not (pair_columns(table.headings) or headed(table, words.STEP)) and width > 3
    else:
        is_matrix = width > 3 or height == width or kinds[0, 0] != VALUE
    return MATRIX if is_matrix else None


def _headed_from_and_to(clues: Clues) -> Shape | None:
    """The headings "From" and "To", or their like, unless those are a matrix's labels."""
    table = clues.table
    ends = pair_columns(table.headings)
    if not ends:
        return None
    origin, target = ends
    if target in clues.numeric and origin in clues.text and len(headed(table, words.TO)) > 1:
        return None  # a matrix headed "From", "To Saws", "To Paint"

    if not (words.FROM.within(table.headings[origin]) and words.TO.within(table.headings[target])):
        # Loose words such as "Start" and "End" could be the names of plants.
        height, width = table.block.shape
        headings = {key(table.headings[origin]), key(table.headings[target])}
        are_names = headings & (clues.names(origin) | clues.names(target))
        is_square = not clues.text and height == width + 1
        if are_names or is_square or VALUE in table.block.kinds[0]:
            return None
    return routing_sheets.between_ends(clues, origin, target) or pairs(origin, target)


def _labels_on_top(clues: Clues) -> Shape | None:
    """A matrix with one row more than it has columns, and an empty diagonal."""
    block = clues.table.block
    height, width = block.shape
    if clues.text or height != width + 1 or clues.is_titled(words.LINK):
        return None
    return MATRIX if is_hollow(block.part(slice(1, None))) else None


def _relationship_chart(clues: Clues) -> Shape | None:
    """A matrix of closeness letters."""
    rated = len(clues.rated)
    return MATRIX if rated > 2 and rated >= len(clues.headings) - 1 and not clues.numeric else None


def _headed_alike(clues: Clues) -> Shape | None:
    """Adjacent columns headed like "Department A" and "Department B", or "i" and "j"."""
    headings = [words.plain(heading) for heading in clues.headings[:10]]
    stems = [" ".join(word for word in each.split() if len(word) > 1) for each in headings]
    for column in range(len(headings) - 2):
        stem = stems[column]
        are_twins = stem == stems[column + 1] and stems.count(stem) == 2
        names_ends = words.PLANT.are(stem) or words.SITE.are(stem)
        precedes_flows = bool(stem) and words.LIKE_FLOW.are(clues.headings[column + 2])
        are_indices = headings[column : column + 2] == ["i", "j"]
        if (are_twins and (names_ends or precedes_flows)) or are_indices:
            return pairs(column, column + 1)
    return None


def _sharing_names(clues: Clues) -> Shape | None:
    """The only two columns that share names."""
    text = clues.text
    if len(text) == 3 and text[-1] in clues.rated:
        text = text[:2]
    samples = {c: sample(clues.table, c) for c in text[:10] if not clues.has_dates(c)}
    sharing = [
        (one, other)
        for one, other in combinations(samples, 2)
        if clues.names(one) & clues.names(other) and samples[one] != samples[other]
    ]
    return pairs(*sharing[0]) if len(sharing) == 1 and len(clues.headings) > 2 else None


def _two_columns(clues: Clues) -> Shape | None:
    """Two columns of names or of whole numbers, with no amounts. A 2 x 2 is a matrix."""
    block = clues.table.block
    if len(clues.headings) != 2 or len(clues.text) == 1 or len(clues.rated) == 2:
        return None
    if not clues.text:
        is_long = len(block.rows) > (3 if WORD in block.kinds[0] else 2) or clues.is_titled(
            words.LINK
        )
        is_whole = all(map(str.isdigit, clues.names(0) | clues.names(1)))
        if not (is_long and is_whole and block.kinds.all()):
            return None

    first, second = clues.headings
    is_layout = words.SITE.are(first) != words.SITE.are(second) and words.HEADING.are(first)
    if is_layout and not clues.names(0) & clues.names(1):
        message = (
            f"{clues.table.place} has {first!r} and {second!r}, which look like a layout rather "
            "than like from and to. If they are from and to, pick these columns."
        )
        return pairs(0, 1, question=columns_question(message, clues.table, clues.role, [[0, 1]]))
    return pairs(0, 1)


def _three_columns(clues: Clues) -> Shape | None:
    """From, to and amount in any language, unless the three look like a matrix."""
    table = clues.table
    text = clues.text
    height, width = table.block.shape
    if width != 3 or (text == [0] and _is_corner(table.headings[0])):
        return None
    is_headed = WORD in table.block.kinds[0, 2:] and not text
    has_numbered_ends = 1 not in text and len(text) < 2
    is_counted = _is_counted(table)
    if has_numbered_ends and height < 5 and (height == 4 or not is_headed) and not is_counted:
        return None
    if not text and table.headings[0] == "" and counts_rows(table, 0):
        return pairs(1, 2)  # pandas' row numbers, and pairs of numbers

    ends = text if len(text) == 2 else [0, 1]
    origins = sample(table, ends[0])
    targets = sample(table, ends[1])
    share_no_name = set(origins).isdisjoint(targets)
    origins_are_ids = share_no_name and len(set(origins)) == len(origins) > 1
    targets_are_routes = _has_long_routes(targets) and not separator_of(origins)
    if (text == [0] and share_no_name) or (origins_are_ids and targets_are_routes):
        return _unlike_pairs(clues, ends, targets_are_routes)

    (amount,) = {0, 1, 2} - set(ends)
    is_doubtful = has_numbered_ends or (origins_are_ids and len(origins) > 2)
    if is_doubtful and amount in clues.numeric and not counts_rows(table, amount):
        warning = f"{table.block.name}: its three columns were read as from, to and amount."
        return pairs(*ends, warning=warning)
    return pairs(*ends)


def _is_counted(table: FoundTable) -> bool:
    """Whether a line of counts above three columns suits a list better than a 3 x 3 matrix."""
    if not table.titles or WORD in table.titles[0].kinds:
        return False
    counts_three = set(map(key, table.titles[0].row(0))) == {"3"}
    return len(table.block.rows) == 4 or not (counts_three or is_hollow(table.block))


def _is_corner(heading: str) -> bool:
    return heading == "" or words.FROM.within(heading)


def _has_long_routes(cells: list[str]) -> bool:
    """Whether any cell has three stops or more, such as "Saws-Paint-Packing"."""
    separator = separator_of(cells)
    return separator is not None and any(len(separator.split(cell)) > 2 for cell in cells)


def _unlike_pairs(clues: Clues, ends: list[int], targets_are_routes: bool) -> Shape:
    (amount,) = {0, 1, 2} - set(ends)
    choices = [[*ends, amount]]
    if targets_are_routes:
        choices.insert(0, [ends[1], amount])
    names = clues.table.column_names
    message = (
        f"{clues.table.place} does not look like a list of from, to and amount: no name under "
        f"{names[ends[0]]!r} also appears under {names[ends[1]]!r}. Pick the columns to read."
    )
    return pairs(*ends, question=columns_question(message, clues.table, clues.role, choices))


def _unclear_list(clues: Clues) -> Shape | None:
    """Several columns of names, and too many rows for a matrix."""
    table = clues.table
    text = clues.text
    numeric = clues.numeric
    if len(text) < 2 or 2 * len(numeric) > len(table.block.rows) or text[:2] == clues.rated[:2]:
        return None
    message = (
        f"{table.place} has names under {listing(table.column_names[c] for c in text)}, and it "
        "is unclear which are from and to. If it is a matrix, give its rows and columns the "
        "same labels. If it is a list, pick the columns to read."
    )
    amounts = [column for column in numeric if not counts_rows(table, column)][-1:]
    ends = sorted(combinations(text[:4], 2), key=lambda two: not _overlap(clues, *two))
    choices = [[*two, *amounts] for two in ends]
    return pairs(*ends[0], question=columns_question(message, table, clues.role, choices))


def _overlap(clues: Clues, one: int, other: int) -> bool:
    return bool(clues.names(one) & clues.names(other))


RULES: tuple[Callable[[Clues], Shape | None], ...] = (
    wishes.names_beside_their_own,
    _same_labels_on_two_sides,
    _headed_from_and_to,
    wishes.wishes_beside_names,
    wishes.people_in_groups,
    _labels_on_top,
    _relationship_chart,
    routing_sheets.column_for_each_step,
    routing_sheets.columns_that_share_names,
    routing_sheets.column_of_routes,
    routing_sheets.row_for_each_operation,
    _headed_alike,
    _sharing_names,
    wishes.members_of_groups,
    wishes.only_rules,
    wishes.only_people,
    _two_columns,
    _three_columns,
    _unclear_list,
)
