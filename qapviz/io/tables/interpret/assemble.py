"""Puts a problem together from its tables."""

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
from qapviz.model.labels import numbered
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.parts import PARTS

RULE_ROLES = ("site_cost", "allowed", NOT_ALLOWED, "fixed")


def assemble(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    name: str | None,
    reading: Reading,
    guessed: Collection[str],
) -> tuple[Instance, tuple[Names, Names]]:
    """The problem of these tables by role, each a `FoundTable` or data; and all of its names.

    `guessed` are the roles that the user did not give, whose tables may turn out to be unrelated.
    Any of them, and of the `spare` ones, may have sizes or capacities, and then joins `tables`.
    """
    for role, table in tables.items():
        if isinstance(table, FoundTable):
            tell_surroundings(table, role, reading)
    if RATINGS in tables and not reading.ratings:
        reading.ratings = scale_of(tables[RATINGS])
        reading.used.add("ratings")
        reading.note(f"{tables[RATINGS].place} gives the ratings their values.")

    flow = _square("flow", tables["flow"], reading)
    places = _sites(tables, reading)
    measured = places.distances(reading) if places and "distance" not in tables else None
    distance = _square("distance", tables.get("distance", measured), reading)
    _settle_direction(flow, distance, reading)

    data = {role: tables.get(role) for role in (*RULE_ROLES, "initial")}
    data |= {role: bare_numbers(tables.get(role), reading) for role in ROOM_ROLES}
    for role in RULE_ROLES:
        if role in guessed and is_unrelated(data[role], _names(flow, distance)[1], reading):
            data[role] = None
    unlabelled = [role for role in data if _is_positional(role, data[role], flow, distance)]
    if places and not measured and not places.labels:
        unlabelled.append("sites")
    for role in [role for role in unlabelled if role not in ("sites", "capacities")][:1]:
        flow = _in_order(flow, "plant", role, reading)
    for role in [role for role in unlabelled if role != "sizes"][:1]:
        distance = _in_order(distance, "site", role, reading)

    room = _room(tables, spare, data, _names(flow, distance), reading)
    flow = _with_idle_plants(flow, room.more_plants)
    names = _names(flow, distance)
    for role in RULE_ROLES:
        if isinstance(table := data[role], FoundTable):
            data[role] = RuleTable(table, role, *names, reading).read()
    parts = {name: tables[name] for name in PARTS if name in tables}
    parts |= {
        "flow": LabelledMatrix("flow", flow.values, flow.labels, flow.labels),
        "distance": LabelledMatrix("distance", distance.values, distance.labels, distance.labels),
        "site_cost": data["site_cost"],
        "allowed": _both(data["allowed"], data[NOT_ALLOWED]),
        "fixed": data["fixed"],
        "sizes": room.sizes,
        "capacities": room.capacities,
    }
    coordinates = _drawing(places, distance, reading) if places else None
    problem = recognised(Instance(**parts, name=name, coordinates=coordinates))
    if problem.shares_sites:
        _doubt_diagonal(problem, reading)
    return problem, names


def _both(allowed: Any, not_barred: Any) -> Any:
    """The placements that both kinds of table permit. Either may be None."""
    if not_barred is None:
        return allowed
    return not_barred if allowed is None else not_barred & allowed


def _room(
    tables: dict[str, Any],
    spare: Sequence[FoundTable],
    data: Mapping[str, Any],
    names: tuple[Names, Names],
    reading: Reading,
) -> Room:
    used = {role: table for role, table in tables.items() if isinstance(table, FoundTable)}
    pool = [t for role, t in used.items() if role in ("sites", "initial", "fixed") or t.corner]
    pool += [t for t in spare if not any(t.block.overlaps(other.block) for other in used.values())]
    given = {role: data[role] for role in ROOM_ROLES}
    pool += [table for table in given.values() if isinstance(table, FoundTable)]
    by_role = dict(zip(ROOM_ROLES, names, strict=True))
    room = RoomReader(given, list(dict.fromkeys(pool)), by_role, reading).read()
    elsewhere = [table for role, table in used.items() if role not in ROOM_ROLES]
    for role, table in room.tables.items():
        tables[role] = table
        if table not in elsewhere:
            tell_surroundings(table, role, reading)
            tell_left_out(table, [], role, reading)
    if "sites" in used:
        tell_left_out(used["sites"], [], "sites", reading)
    return room


def _with_idle_plants(flow: Square, more: Labels) -> Square:
    if not more:
        return flow
    labels = flow.labels or numbered(len(flow.values))
    aliases = flow.aliases
    values = np.pad(flow.values, (0, len(more)))
    return replace(flow, values=values, labels=labels + more, aliases=aliases and aliases + more)


def _doubt_diagonal(problem: Instance, reading: Reading) -> None:
    """Where each site holds one plant, the diagonal is often filled with a large number."""
    distance = problem.distance
    for site in np.flatnonzero(distance.diagonal() > distance.min(axis=1))[:1]:
        reading.warn(
            f"Two plants on {problem.sites[site]!r} are {number(distance[site, site].item())} "
            "apart, by the diagonal of the distances. That is more than to another site."
        )


def _is_positional(role: str, table: Any, flow: Square, distance: Square) -> bool:
    """Whether a rule knows the plants and the sites only by their order."""
    if not isinstance(table, FoundTable):
        return role != "fixed" and isinstance(table, list | tuple | np.ndarray)
    by_name = role in ("fixed", "initial", *ROOM_ROLES)
    return not by_name and bool(unlabelled_cells(table, len(flow.values), len(distance.values)))


def _names(flow: Square, distance: Square) -> tuple[Names, Names]:
    plants, sites = (
        Names(noun, each.labels or numbered(len(each.values)), each.aliases or ())
        for noun, each in (("plant", flow), ("site", distance))
    )
    return plants, sites


def _square(role: str, source: Any, reading: Reading) -> Square:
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
    """The points, under the names that the distances have for them."""
    drawing = places.drawing(reading)
    if drawing.rows and distance.labels and distance.aliases:
        sites = Names("site", distance.labels, distance.aliases)
        rows = tuple(sites.labels[sites.named(name, places.name)] for name in drawing.rows)
        return replace(drawing, rows=rows)
    return drawing


def _settle_direction(flow: Square, distance: Square, reading: Reading) -> None:
    """Turning one matrix round changes no cost if the other is symmetric."""
    for own, other in ((flow, distance), (distance, flow)):
        if isinstance(question := own.direction, Question):
            if not is_symmetric(other.values):
                raise question
            reading.warn(f"{question.doubt} The rows were taken, which changes no cost.")
        elif own.assumed_ends and not (is_symmetric(own.values) or is_symmetric(other.values)):
            reading.warn(own.assumed_ends)


def _in_order(square: Square, noun: str, role: str, reading: Reading) -> Square:
    """A list has no order of its own, but a table without labels goes by one."""
    labels: Labels = square.labels or ()
    if not square.listed:
        return square
    if not all(name.isdecimal() for name in labels):
        reading.warn(
            f"{role} has no labels, so it was taken to have the {noun}s in the order in which "
            f"their list has them: {listing(labels, 6)}."
        )
        return square
    order = np.argsort([float(name) for name in labels])
    values = square.values[np.ix_(order, order)]
    return replace(square, values=values, labels=tuple(labels[index] for index in order))
