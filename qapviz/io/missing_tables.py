"""Finds the flows or the distances in files that do not name them, or asks the user."""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from qapviz.io.choice import free_tables, has_positions, has_sites
from qapviz.io.questions import Answer, Fault, Question
from qapviz.io.reading import Reading
from qapviz.io.source import MOST_LISTED, Source, inventory
from qapviz.io.tables.detect.matrix import matrix_spec
from qapviz.io.tables.detect.notation import numbers_of
from qapviz.io.tables.detect.role_names import RULE_ROLES, Evidence, Guess
from qapviz.io.tables.detect.roles import fits
from qapviz.io.tables.detect.seats import lists_seats
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import label_keys
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.square import spread
from qapviz.model import InputError, key

MOST_PAIRED = 3  # tables that a question offers if both roles are missing; they make six answers
_IN_WORDS = {"flow": "the flows", "distance": "the distances"}


def completed(sources: Sequence[Source], tables: dict[str, Any], ledger: Ledger) -> dict[str, Any]:
    """The tables by role, including the flows, and the sites if any table could have them.

    If one of those two is missing and exactly one suitable table is left, that table is used, with
    a warning. Otherwise this raises a `Question`.
    """
    missing = _missing_roles(tables)
    if not missing:
        return tables

    guesses = {table: guess for source in sources for table, guess in source.guesses.items()}
    everything = [table for source in sources for table in source.available_tables]
    free = free_tables(everything, {role: t for role, t in tables.items() if role != "plants"})
    suitable = [table for table in free if fits(table, "flow") and not lists_seats(table)]
    by_form = [t for t in suitable if t in guesses and guesses[t].evidence is Evidence.FORM]
    with_names = [t for t in suitable if t in by_form or (len(t.headings) == 1 and t.lists_names)]
    suitable = [table for table in suitable if table not in with_names]
    by_form = [t for t in by_form if guesses[t].role not in RULE_ROLES] or _longest(with_names)
    if "flow" in missing and len(by_form) == 1 and not suitable:
        ledger.roles[by_form[0]] = "flow"
        return completed(sources, tables | {"flow": by_form[0]}, ledger)

    if len(missing) == len(suitable) == 1:
        role = missing[0]
        table = suitable[0]
        if _is_plausible(tables | {role: table}, role, guesses.get(table), everything):
            doubt = f", although it is called {guesses[table].doubt!r}" if table in guesses else ""
            ledger.reading.warn(
                f"{table.place} was taken as {role}, being the only table left{doubt}."
            )
            ledger.roles[table] = role
            return tables | {role: table}

    free = [table for table in free if not lists_seats(table)]
    answers = _answers(missing, suitable + by_form, free, ledger)
    if missing == ["distance"] and not answers:
        return tables  # The flows are read first, and will tell how many sites are needed.
    wanted = " or ".join(_IN_WORDS[role] for role in missing)
    files = " and ".join(source.name for source in sources)
    doubt = f"Nothing in {files} tells which table has {wanted}.{inventory(everything, ledger)}"
    raise Question(doubt, *answers) if suitable else Fault(doubt, "", *answers)


def _longest(lists: list[FoundTable]) -> list[FoundTable]:
    """Of several lists of names without wishes, the one that may have all plants."""
    return sorted(lists, key=lambda table: -len(table.block.rows))[:1]


def _missing_roles(tables: dict[str, Any]) -> list[str]:
    missing = []
    if "flow" not in tables and "groups" not in tables:
        missing.append("flow")
    if not has_sites(tables):
        missing.append("distance")
    return missing


def _answers(
    missing: list[str], suitable: Sequence[FoundTable], free: Sequence[FoundTable], ledger: Ledger
) -> list[Answer]:
    """Sets of keywords with which the user could fill the missing roles."""

    def selected(role: str, tables: Sequence[FoundTable]) -> list[Answer]:
        return [{role: ledger.selector(table.block)} for table in tables[:MOST_LISTED]]

    if missing == ["distance"]:
        coordinates = [table for table in free if table not in suitable and has_positions(table)]
        with_numbers = [table for table in suitable if table.has_values]
        return selected("distance", with_numbers) + selected("sites", coordinates)
    if missing == ["flow"] or len(suitable) < 2:
        return selected("flow", suitable or free)

    pairs = sorted(
        permutations(suitable[:MOST_PAIRED], 2),
        key=lambda pair: not _looks_like_distances(pair[1], pair[0]),
    )
    selector = ledger.selector
    return [
        {"flow": selector(one.block), "distance": selector(other.block)} for one, other in pairs
    ]


def _is_plausible(
    tables: dict[str, Any], role: str, guess: Guess | None, own: Sequence[FoundTable]
) -> bool:
    """Whether it is safe to fill a missing role without asking. `own` are the files' tables."""
    if guess:
        return guess.role == role
    flow = tables.get("flow")
    distance = tables.get("distance")
    if not any(_is_part_of(distance, table) for table in own):
        return True
    return any(_is_part_of(flow, table) for table in own) and _looks_like_distances(distance, flow)


def _is_part_of(given: Any, table: FoundTable) -> bool:
    return isinstance(given, FoundTable) and given.sheet is table.sheet


def _looks_like_distances(table: Any, flow: Any) -> bool:
    """Whether a table is a matrix of distances between things that the flows do not name.

    It must have labels, be symmetric or a triangle, and be positive everywhere off its diagonal.
    """
    try:
        spec = matrix_spec(table, "distance", None, Ledger(Reading()))
    except InputError:  # The matrix has a fault, or needs an answer from the user.
        return False
    if not (spec.labels and table.corner and _first_names(flow).isdisjoint(map(key, spec.labels))):
        return False
    numbers = numbers_of(spec.body, spec.notation.decimal)
    values = spread(numbers, spec.rows, spec.across, len(spec.labels), 0)
    if not (np.triu(values).any() and np.tril(values).any()):
        values += values.T
    off_diagonal = ~np.eye(len(values), dtype=bool)
    return np.array_equal(values > 0, off_diagonal) and np.array_equal(values, values.T)


def _first_names(table: FoundTable) -> set[str]:
    """The names in a table's first 50 rows and 3 columns, apart from its header."""
    head = table.block.part(slice(50), slice(3))
    names: set[str] = set()
    for column in range(len(head.columns)):
        names.update(label_keys(head.column(column)[1:]))
    return names
