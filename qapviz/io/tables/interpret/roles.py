"""Which table is the flows, which the distances, and so on: by sheet name, title and headings."""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from qapviz.io.reading import Reading
from qapviz.io.tables import words
from qapviz.io.tables.cells import VALUE, WORD
from qapviz.io.tables.find import FoundTable, without_remarks
from qapviz.io.tables.find.shapes import heads_pairs, is_whole_matrix
from qapviz.io.tables.interpret.amounts import DEFAULT_RATINGS, read_amounts
from qapviz.io.tables.interpret.columns import headed, numeric_columns, sample, text_columns
from qapviz.io.tables.interpret.list_columns import find_stops
from qapviz.io.tables.interpret.rules import LEGEND
from qapviz.io.tables.interpret.sites import axis_columns
from qapviz.io.tables.words import Words
from qapviz.model import InputError

# Roles beside the keywords of `load`. A table that is only for people has the role "".
NOT_ALLOWED = "not_allowed"
OPTIONS = "options"
RATINGS = "ratings"

_FOR_PEOPLE = Words("read ?me|notes?|instructions|summary|costliest flows|site use")
_OPTIONS = Words("options")
_SITE_COST = Words(
    "(site|location|placement|installation|assignment|linear|fixed|setup|relocation) ?costs?"
)
_LOAD_DISTANCE = Words("(loads?|trips?) (x )?dist\\w*")
_LAYOUT = Words("layout")
_SITES = Words("sites|coordinates|coords|locations|places")
_LIKE_SITES = Words("rooms|bays|positions|centroids|standorte|koordinaten|coordenadas")
_CHART = Words("from to|von nach|origin destination|od|routes")
_COST = Words("costs?|price|kosten")


class Evidence(IntEnum):
    HINT = 1  # a word that only suggests the role, such as "trips"
    TITLE = 2  # the role's own word in a title or a heading
    NAME = 3  # the same in the name of the sheet or the file


class Guess(NamedTuple):
    role: str
    evidence: Evidence


def role_named(text: str, evidence: Evidence = Evidence.TITLE) -> Guess | None:
    """What a name or a title says. The first rule that applies counts."""
    if _is_product(text):
        return None
    like_flow = words.LIKE_FLOW.within(text)
    like_distance = words.LIKE_DISTANCE.within(text)
    costly = _COST.within(text)
    rules = (
        (_SITE_COST.within(text), "site_cost", evidence),
        (words.NOT_ALLOWED.within(text), NOT_ALLOWED, evidence),
        (words.ALLOWED.within(text), "allowed", evidence),
        (words.FIXED.within(text), "fixed", evidence),
        (words.FLOW.within(text), "flow", evidence),
        (words.DISTANCE.within(text), "distance", evidence),
        (like_flow and not (like_distance or costly), "flow", Evidence.HINT),
        (like_distance and not (like_flow or costly), "distance", Evidence.HINT),
        (words.CURRENT.within(text), "initial", evidence),
        (_SITES.within(text), "sites", evidence),
        (_LAYOUT.within(text), "initial", evidence),
        (_CHART.within(text) and not (like_distance or costly), "flow", Evidence.HINT),
        (_LIKE_SITES.within(text), "sites", Evidence.HINT),
    )
    return next((Guess(role, weight) for applies, role, weight in rules if applies), None)


def _is_product(text: str) -> bool:
    """Whether it names both, as "Flow x Distance" and "Load-distance" do."""
    return words.DISTANCE.within(text) and (words.FLOW.within(text) or _LOAD_DISTANCE.within(text))


def sheet_role(name: str) -> Guess | None:
    """What the name of a sheet or of a file says."""
    if _FOR_PEOPLE.within(name):
        return Guess("", Evidence.NAME)
    guess = role_named(name, Evidence.NAME)
    return guess or (Guess(OPTIONS, Evidence.NAME) if _OPTIONS.within(name) else None)


def guess_roles(tables: Sequence[FoundTable], name: str) -> dict[FoundTable, Guess]:
    """The roles of the tables on one sheet of this name, as far as anything tells them."""
    named = sheet_role(name)
    if named and named.role in ("", OPTIONS):
        return dict.fromkeys(tables, named)
    own = {table: guess for table in tables if not table.is_remark and (guess := own_role(table))}
    if not named:
        return own
    main = without_remarks(tables)

    def takes_name(table: FoundTable) -> bool:
        guess = own.get(table)
        if not guess or guess.role == named.role:
            return True
        if (named.role, guess.role) == ("allowed", NOT_ALLOWED) or guess.evidence > named.evidence:
            return False
        return len(main) == 1 and fits(table, named.role)

    heirs = list(filter(takes_name, main))
    fitting = [table for table in heirs if fits(table, named.role)]
    certain = named.evidence > Evidence.HINT and own.keys() <= set(heirs)
    return own | dict.fromkeys(fitting or (heirs if certain else []), named)


def own_role(table: FoundTable) -> Guess | None:
    """What a table's titles and headings say, the nearest first, if its form agrees."""
    if scale_of(table):
        return Guess(RATINGS, Evidence.TITLE)
    texts = [LEGEND.sub("", row.text(0)) for row in table.titles] + [table.banner]
    corner = table.headings[0]
    is_title = not words.FROM.within(corner) or Words("chart|matrix").within(corner)
    if is_title and (table.corner or len(text_columns(table)) < 2):
        texts.insert(1, corner)
    if _is_product(texts[0]) and table.corner:
        return None
    guesses = [*map(role_named, texts), *_headings_say(table)]
    guesses.append(role_named(" ".join(table.units.values())))
    fitting = [guess for guess in guesses if guess and fits(table, guess.role)]
    return max((g for g in fitting if g.role == fitting[0].role), default=None)


def _headings_say(table: FoundTable) -> list[Guess | None]:
    headings = table.headings
    if table.corner:
        return []
    if axis_columns(table):
        return [Guess("sites", Evidence.TITLE)]
    if not _is_list(table):  # such as "Plant" and "Forbidden site"
        return [role_named(heading) for heading in headings[1:] if len(headings) < 5]
    said = [role_named(headings[column]) for column in numeric_columns(table)]
    if headed(table, words.ROUTE) or headed(table, words.PART):
        said.append(Guess("flow", Evidence.HINT))
    return sorted(said, key=lambda guess: not guess or guess.role != "flow")


def fits(table: FoundTable, role: str) -> bool:
    """Whether a table has a form that this role can have."""
    block = table.block
    has_axes = not table.corner and bool(axis_columns(table))
    if role == "sites":
        bare = not table.corner and len(block.columns) <= 3 and len(numeric_columns(table)) > 1
        return has_axes or bare
    if role in ("flow", "distance"):
        height, width = block.shape
        chart = min(height, width) > 2 > abs(height - width) - 1 and WORD not in block.kinds[1:, 1:]
        return not has_axes and bool(
            table.corner or chart or is_whole_matrix(block) or _is_list(table)
        )
    between_plants = bool(table.corner) and WORD in block.kinds[1:, 0] and role != "site_cost"
    return not (between_plants or heads_pairs(table.headings) or (has_axes and role != "initial"))


def _is_list(table: FoundTable) -> bool:
    """Of pairs or routes. Three columns with no telling headings must share some names."""
    try:
        stops = find_stops(table, "flow", Reading())
    except InputError:
        return False
    if not stops or len(stops) == 1 or len(table.headings) > 3 or heads_pairs(table.headings):
        return bool(stops)
    origins, targets = (set(sample(table, column)) for column in stops[:2])
    return bool(origins & targets) and table.has_values


def scale_of(table: FoundTable) -> dict[str, float]:
    """The value of each closeness letter, if the table is a legend that gives them."""
    block = table.block
    numeric = numeric_columns(table)
    if len(numeric) != 1 or not 3 < len(block.rows) < 10:
        return {}
    valued = block.part(np.flatnonzero(block.kinds[:, numeric[0]] == VALUE).tolist())
    for column in text_columns(table):
        letters = [str(cell) for cell in valued.column(column)]
        if len(set(letters)) == len(letters) > 3 and set(letters) <= {*DEFAULT_RATINGS, "XX"}:
            values = read_amounts(valued.part(columns=numeric), Reading()).values[:, 0].tolist()
            return dict(zip(letters, values, strict=True))
    return {}
