"""Builds a problem from its tables."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites, grid_sites
from qapviz.io.known import recognised
from qapviz.io.reading import ROOM_ROLES, Question, Reading
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.capacities import Room, RoomReader, bare_numbers
from qapviz.io.tables.interpret.columns import tell_left_out
from qapviz.io.tables.interpret.declared import parts_without_reader, read_declared
from qapviz.io.tables.interpret.list_columns import list_columns
from qapviz.io.tables.interpret.lists import read_list
from qapviz.io.tables.interpret.matrix import read_matrix
from qapviz.io.tables.interpret.placements import is_unrelated, unlabelled_cells
from qapviz.io.tables.interpret.roles import NOT_ALLOWED, RATINGS, scale_of
from qapviz.io.tables.interpret.rules import RuleTable
from qapviz.io.tables.interpret.sites import axis_columns, read_sites
from qapviz.io.tables.interpret.square import Square, all_distances, is_symmetric
from qapviz.io.tables.interpret.surroundings import tell_surroundings
from qapviz.model import InputError, Instance, Labels, Names, listing, number
from qapviz.model.labels import Axes, numbered
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.parts import PARTS

# The roles that `RuleTable` reads. Their tables relate plants to sites.
RULE_ROLES = ("site_cost", "allowed", NOT_ALLOWED, "fixed")


def assemble(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    name: str | None,
    reading: Reading,
    guessed: Collection[str],
) -> tuple[Instance, Axes]:
    """Build a problem from its tables.

    Args:
        tables: A `FoundTable` or plain data for each role. Any other table in which sizes or
            capacities are found is added to it.
        spare: More tables, which are searched for sizes and capacities.
        name: The problem's name.
        reading: The options for reading. It also collects the notes and warnings.
        guessed: The roles that the user did not give. Their tables may turn out to be unrelated.

    Returns:
        The problem, and the names of its plants and sites, including their aliases.
    """
    for role, table in _found_tables(tables).items():
        tell_surroundings(table, role, reading)
    _read_rating_legend(tables, reading)

    flow = _square("flow", tables["flow"], reading)
    places = _sites(tables, reading)
    distance = _distances(tables, places, reading)
    _settle_direction(flow, distance, reading)

    others = _other_tables(tables, guessed, _names(flow, distance).sites, reading)
    unlabelled = [role for role in others if _is_positional(role, others[role], flow, distance)]
    if places and not places.labels and "distance" in tables:
        unlabelled.append("sites")
    flow = _in_order(flow, "plant", unlabelled, reading)
    distance = _in_order(distance, "site", unlabelled, reading)

    room = _read_room(tables, spare, others, _names(flow, distance), reading)
    flow = _with_idle_plants(flow, room.more_plants)
    names = _names(flow, distance)

    parts = {part: tables[part] for part in PARTS if part in tables}
    for part in parts_without_reader():
        if isinstance(tables.get(part.name), FoundTable):
            parts[part.name] = read_declared(tables[part.name], part, names, reading)
    parts |= _read_rules(others, names, reading)
    parts |= {
        "flow": LabelledMatrix("flow", flow.values, flow.labels, flow.labels),
        "distance": LabelledMatrix("distance", distance.values, distance.labels, distance.labels),
        "sizes": room.sizes,
        "capacities": room.capacities,
    }
    coordinates = _drawing(places, distance, reading) if places else None
    problem = recognised(Instance(**parts, name=name, coordinates=coordinates))
    _warn_of_large_diagonal(problem, reading)
    return problem, names


def _found_tables(tables: Mapping[str, Any]) -> dict[str, FoundTable]:
    """The tables by role, without the roles that have plain data."""
    return {role: table for role, table in tables.items() if isinstance(table, FoundTable)}


def _names(flow: Square, distance: Square) -> Axes:
    def names_in(square: Square, noun: str) -> Names:
        return Names(noun, square.labels or numbered(len(square.values)), square.aliases or ())

    return Axes(names_in(flow, "plant"), names_in(distance, "site"))


# Flows, distances and sites


def _read_rating_legend(tables: Mapping[str, Any], reading: Reading) -> None:
    """Take the values of closeness letters from a legend, unless the user has given them."""
    if RATINGS in tables and not reading.ratings:
        reading.ratings = scale_of(tables[RATINGS])
        reading.used.add("ratings")
        reading.note(f"{tables[RATINGS].place} gives the ratings their values.")


def _distances(tables: Mapping[str, Any], places: Sites | None, reading: Reading) -> Square:
    """The distances as they are given, or else as they are measured between the sites."""
    if places and "distance" not in tables:
        return _square("distance", places.distances(reading), reading)
    return _square("distance", tables.get("distance"), reading)


def _square(role: str, source: Any, reading: Reading) -> Square:
    """Read the flows or the distances from a matrix, a list or plain data."""
    if not isinstance(source, FoundTable):
        values, labels = LabelledMatrix.read(role, source).square()
        return Square(values, np.zeros(values.shape, bool), labels, "data")
    try:
        if columns := list_columns(source, role, reading):
            square = read_list(source, columns, role, reading)
        else:
            square = read_matrix(source, role, reading)
    except InputError:
        if role == "distance" and not source.corner and axis_columns(source):
            text = f"{source.place} has coordinates, not distances. Give it as sites."
            raise InputError(text) from None
        raise

    name = source.sheet.name
    values = square.values if role == "flow" else all_distances(square, name, reading)
    square = replace(square, values=LabelledMatrix.of(name, values, None, None).values)
    reading.tables[role] = square.account(source.place, role)
    return square


def _sites(tables: Mapping[str, Any], reading: Reading) -> Sites | None:
    """The positions of the sites, from a grid or from coordinates, if there are any."""
    source = tables.get("sites")
    if "grid" in tables:
        if source is not None:
            raise InputError("The sites are given both by coordinates and as a grid. Keep one.")
        return grid_sites(tables["grid"])
    if isinstance(source, FoundTable):
        sites = read_sites(source, reading)
        reading.tables["sites"] = sites.account(source.place, reading)
        return sites
    if source is None or isinstance(source, Sites):
        return source
    points = LabelledMatrix.read("sites", source).values
    if points.shape[1] not in (2, 3):
        raise InputError(
            f"sites must have 2 or 3 coordinates for each site, not {points.shape[1]}."
        )
    return Sites("sites", points.astype(float))


def _drawing(places: Sites, distance: Square, reading: Reading) -> LabelledMatrix:
    """The points at which to draw the sites, labelled as they are in the distances."""
    drawing = places.drawing(reading)
    if drawing.rows and distance.labels and distance.aliases:
        sites = Names("site", distance.labels, distance.aliases)
        rows = tuple(sites.labels[sites.named(name, places.name)] for name in drawing.rows)
        return replace(drawing, rows=rows)
    return drawing


def _settle_direction(flow: Square, distance: Square, reading: Reading) -> None:
    """Ask or warn if it is unclear which way the flows or the distances go.

    Transposing one matrix changes no cost if the other matrix is symmetric.
    """
    for own, other in ((flow, distance), (distance, flow)):
        question = own.direction
        if isinstance(question, Question):
            if not is_symmetric(other.values):
                raise question
            reading.warn(f"{question.doubt} The rows were taken, which changes no cost.")
        elif own.assumed_ends and not (is_symmetric(own.values) or is_symmetric(other.values)):
            reading.warn(own.assumed_ends)


def _warn_of_large_diagonal(problem: Instance, reading: Reading) -> None:
    """Warn if plants can share a site, and a site is farther from itself than from another.

    Tables that were made for one plant on each site often have a large number on the diagonal.
    """
    if not problem.shares_sites:
        return
    distance = problem.distance
    suspects = np.flatnonzero(distance.diagonal() > distance.min(axis=1))
    if len(suspects):
        site = suspects[0]
        reading.warn(
            f"Two plants on {problem.sites[site]!r} are {number(distance[site, site].item())} "
            "apart, by the diagonal of the distances. That is more than the distance to another "
            "site, so check the diagonal."
        )


# Tables without labels


def _is_positional(role: str, table: Any, flow: Square, distance: Square) -> bool:
    """Whether a table identifies the plants and the sites only by their order."""
    if not isinstance(table, FoundTable):
        return role != "fixed" and isinstance(table, list | tuple | np.ndarray)
    if role in ("fixed", "initial", *ROOM_ROLES):  # These are always read by name.
        return False
    return bool(unlabelled_cells(table, len(flow.values), len(distance.values)))


def _in_order(square: Square, noun: str, unlabelled: list[str], reading: Reading) -> Square:
    """Put the plants or the sites in the order that the `unlabelled` roles presumably assume.

    Only names from a list need this, as a list has no order of its own. Names that are all numbers
    are sorted. Other names keep the order of their first mention, with a warning.
    """
    irrelevant = ("sites", "capacities") if noun == "plant" else ("sizes",)
    roles = [role for role in unlabelled if role not in irrelevant]
    if not roles or not square.listed:
        return square

    labels: Labels = square.labels or ()
    if not all(name.isdecimal() for name in labels):
        reading.warn(
            f"{roles[0]} has no labels, so it was taken to have the {noun}s in the order in which "
            f"their list has them: {listing(labels, 6)}."
        )
        return square
    order = np.argsort([float(name) for name in labels])
    values = square.values[np.ix_(order, order)]
    return replace(square, values=values, labels=tuple(labels[index] for index in order))


# Rules, sizes and capacities


def _other_tables(
    tables: Mapping[str, Any], guessed: Collection[str], sites: Names, reading: Reading
) -> dict[str, Any]:
    """The table or data for each rule, today's layout, the sizes and the capacities, or None.

    A table whose role was only guessed is dropped if it is not about this problem's sites.
    """
    others = {role: tables.get(role) for role in (*RULE_ROLES, "initial")}
    for role in ROOM_ROLES:
        others[role] = bare_numbers(tables.get(role), reading)
    for role in RULE_ROLES:
        if role in guessed and is_unrelated(others[role], sites, reading):
            others[role] = None
    return others


def _read_rules(others: Mapping[str, Any], names: Axes, reading: Reading) -> dict[str, Any]:
    """The keywords of `Instance` for the `RULE_ROLES`."""
    rules = {role: others[role] for role in RULE_ROLES}
    for role, table in _found_tables(rules).items():
        rules[role] = RuleTable(table, role, names.plants, names.sites, reading).read()

    not_forbidden = rules.pop(NOT_ALLOWED)  # It has been read as the placements that remain.
    if rules["allowed"] is None:
        rules["allowed"] = not_forbidden
    elif not_forbidden is not None:
        rules["allowed"] = not_forbidden & rules["allowed"]
    return rules


def _read_room(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    others: Mapping[str, Any],
    names: Axes,
    reading: Reading,
) -> Room:
    """Read the sizes and the capacities, and add the tables that have them to `tables`."""
    used = _found_tables(tables)
    given = {role: others[role] for role in ROOM_ROLES}
    pool = _room_pool(used, spare, given)
    names_by_role = {"sizes": names.plants, "capacities": names.sites}
    room = RoomReader(given, pool, names_by_role, reading).read()

    used_otherwise = [table for role, table in used.items() if role not in ROOM_ROLES]
    for role, table in room.tables.items():
        tables[role] = table
        if table not in used_otherwise:
            tell_surroundings(table, role, reading)
            tell_left_out(table, [], role, reading)
    if "sites" in used:
        tell_left_out(used["sites"], [], "sites", reading)
    return room


def _room_pool(
    used: Mapping[str, FoundTable], spare: Sequence[FoundTable], given: Mapping[str, Any]
) -> list[FoundTable]:
    """The tables in which a column of sizes or capacities may be found, each listed once."""
    pool = []
    for role, table in used.items():
        if role in ("sites", "initial", "fixed") or table.corner:
            pool.append(table)
    for table in spare:
        if not any(table.block.overlaps(other.block) for other in used.values()):
            pool.append(table)
    pool += _found_tables(given).values()
    return list(dict.fromkeys(pool))


def _with_idle_plants(flow: Square, idle: Labels) -> Square:
    """The flows, extended by plants that have a size but no flows."""
    if not idle:
        return flow
    labels = flow.labels or numbered(len(flow.values))
    aliases = flow.aliases + idle if flow.aliases else flow.aliases
    values = np.pad(flow.values, (0, len(idle)))
    return replace(flow, values=values, labels=labels + idle, aliases=aliases)
