"""Reads the flows and the distances, which also say what the plants and the sites are."""

import math
from collections.abc import Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from qapviz.io.geometry import Sites, counted_sites, grid_for, grid_sites
from qapviz.io.questions import Question
from qapviz.io.tables import words
from qapviz.io.tables.cells import WORD
from qapviz.io.tables.detect.floor_plan import floor_plan_spec, warn_of_odd_drawing
from qapviz.io.tables.detect.lists import square_spec
from qapviz.io.tables.detect.sites import axis_columns, sites_spec
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.find.shapes import heads_pairs
from qapviz.io.tables.ledger import Ledger
from qapviz.io.tables.parse.distances import all_distances
from qapviz.io.tables.parse.floor_plan import read_floor_plan
from qapviz.io.tables.parse.lists import read_list
from qapviz.io.tables.parse.matrix import read_matrix
from qapviz.io.tables.parse.sites import read_sites
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.parse.wishes import read_wishes
from qapviz.io.tables.sense import check_names
from qapviz.io.tables.spec import Form, MatrixSpec, Slot
from qapviz.model import InputError, listing
from qapviz.model.matrix import LabelledMatrix

USUAL_SEATS = (6, 8, 10)


def read_flows(tables: Mapping[str, Any], ledger: Ledger) -> Square:
    """The flows, together with those that come from shared groups."""
    if "groups" in tables and not isinstance(tables["groups"], FoundTable):
        raise InputError("groups must be a file or a DataFrame with a row for each group's member.")
    flow, *others = (
        _square(role, tables[role], ledger) for role in ("flow", "groups") if role in tables
    )
    if not others:
        return flow

    (groups,) = others
    plants = flow.names("plant", bool(ledger.reading.exact_names))
    members = groups.labels or ()
    new = tuple(name for name in members if name not in plants)
    if len(new) == len(members):
        raise InputError(
            f"{tables['groups'].place} has the members {listing(members, 4)}, but the flows are "
            f"between {listing(plants.labels, 4)}. Use the same names in both."
        )
    flow = flow.extended(new)
    plants = flow.names("plant", bool(ledger.reading.exact_names))
    shared = groups.arranged(plants.labels, [plants.named(name, "") for name in members]).shared
    return replace(flow, shared=shared if flow.shared is None else flow.shared + shared)


def read_drawing(tables: Mapping[str, Any], ledger: Ledger) -> Sites:
    """The sites of the floor plan, which is a table, or has been read before."""
    if tables.keys() & {"distance", "sites", "grid"}:
        raise InputError("The sites are given both by a floor plan and otherwise. Keep one.")
    table = tables["floor_plan"]
    if isinstance(table, Sites):
        return table
    sites = read_floor_plan(ledger.use(floor_plan_spec(table, ledger)), ledger.reading)
    if sites.plan:
        warn_of_odd_drawing(sites.plan, sites.labels or (), table, ledger)
    return sites


def read_distances(
    tables: Mapping[str, Any], flow: Square, ledger: Ledger
) -> tuple[Square, Sites | None]:
    """The distances as they are given or measured, and the sites' positions if they have any."""
    number = tables.get("sites")
    if isinstance(number, Integral) and not isinstance(number, bool):
        if "distance" in tables or "grid" in tables:
            raise InputError("The sites are given both by their number and otherwise. Keep one.")
        return _square("distance", counted_sites(int(number)), ledger), None

    places = _sites(tables, ledger)
    if "distance" in tables:
        return _square("distance", tables["distance"], ledger), places
    if places:
        return _square("distance", places.distances(ledger.reading), ledger), places
    raise _sites_are_missing(flow)


def _sites_are_missing(flow: Square) -> Question:
    """Ask for tables with seats if the flows are a list of people, and otherwise for distances."""
    plants = len(flow.values)
    spec = flow.spec
    headings = spec.names_of(Slot.NAMES) if spec else []
    if not (spec and (spec.form is Form.WISHES or any(map(words.PERSON.within, headings)))):
        return Question(
            "The sites are missing. Add a table of distances or of coordinates, or put the sites "
            "on a grid.",
            {"grid": grid_for(plants)},
        )
    seats = sorted({min(each, math.ceil(plants / 2)) for each in USUAL_SEATS})
    return Question(
        f"The sites are missing: how many tables are there for these {plants:,} names, and "
        "with how many seats? Set the options sites and capacities, or add a list headed "
        "Table and Seats.",
        *({"sites": math.ceil(plants / each), "capacities": each} for each in seats),
        {"grid": grid_for(plants)},
    )


def _square(role: str, source: Any, ledger: Ledger) -> Square:
    """Read a matrix, a list or plain data."""
    if not isinstance(source, FoundTable):
        values, labels = LabelledMatrix.read(role, source).square()
        return Square(values, np.zeros(values.shape, bool), labels)
    if role == "distance" and _has_coordinates(source) and not ledger.is_picked(role):
        raise InputError(f"{source.place} has coordinates, not distances. Give it as sites.")

    reading = ledger.reading
    spec = ledger.use(square_spec(source, role, ledger))
    if isinstance(spec, MatrixSpec):
        square = read_matrix(spec, reading)
    elif spec.form in (Form.WISHES, Form.GROUPS):
        square = read_wishes(spec, reading)
    else:
        square = read_list(spec, reading)
    check_names(square, spec, reading)

    values = all_distances(square, spec, reading) if role == "distance" else square.values
    square = replace(square, values=LabelledMatrix.of(spec.table.name, values, None, None).values)
    reading.tables[role] = square.account(spec)
    return square


def _has_coordinates(table: FoundTable) -> bool:
    """Whether a table is a list headed like "x" and "y", rather than a matrix of sites so named."""
    height, width = table.block.shape
    is_square = height == width + 1 and WORD not in table.block.kinds[1:]
    return not (table.corner or is_square or heads_pairs(table.headings)) and bool(
        axis_columns(table)
    )


def _sites(tables: Mapping[str, Any], ledger: Ledger) -> Sites | None:
    """The positions of the sites, from a grid or from coordinates, if there are any."""
    source = tables.get("sites")
    if "grid" in tables:
        if source is not None:
            raise InputError("The sites are given both by coordinates and as a grid. Keep one.")
        return grid_sites(tables["grid"])
    if isinstance(source, FoundTable):
        spec = sites_spec(source, ledger, only_draws="distance" in tables)
        return read_sites(ledger.use(spec), ledger.reading)
    if source is None or isinstance(source, Sites):
        return source
    points = LabelledMatrix.read("sites", source).values
    if points.shape[1] not in (2, 3):
        raise InputError(
            f"sites must have 2 or 3 coordinates for each site, not {points.shape[1]}."
        )
    return Sites("sites", points.astype(float))
