"""Builds a problem from its tables. Each is described in a spec, and then parsed."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from qapviz.io.geometry import Sites, counted_sites
from qapviz.io.known import recognised
from qapviz.io.questions import Question
from qapviz.io.reading import ROOM_ROLES, RULE_KINDS, Reading
from qapviz.io.tables import words
from qapviz.io.tables.account import account_for
from qapviz.io.tables.detect.capacities import RoomFinder, bare_spec, is_bare, size_spec
from qapviz.io.tables.detect.columns import rule_picks
from qapviz.io.tables.detect.counted import todays_site_names
from qapviz.io.tables.detect.minimums import minimum_spec
from qapviz.io.tables.detect.placements import is_unrelated, placement_spec
from qapviz.io.tables.detect.plants import list_of_plants, list_with_layout, list_with_picked_layout
from qapviz.io.tables.detect.role_names import NOT_ALLOWED, RATINGS, in_words, unknown_words
from qapviz.io.tables.detect.roles import scale_of
from qapviz.io.tables.detect.rule_columns import headed_demands
from qapviz.io.tables.detect.seats import (
    has_only_seats,
    is_for_sharing,
    list_of_seats,
    lists_seats,
    seats_spec,
)
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.ledger import Ledger, keyword_of
from qapviz.io.tables.ordering import in_order
from qapviz.io.tables.parse.declared import parts_without_reader, read_declared
from qapviz.io.tables.parse.exported import read_exported
from qapviz.io.tables.parse.names import distinct_names
from qapviz.io.tables.parse.placements import (
    names_in,
    read_allowed,
    read_placements,
    read_site_costs,
)
from qapviz.io.tables.parse.room import read_room
from qapviz.io.tables.parse.square import Square
from qapviz.io.tables.plant_lists import with_all_plants, with_idle_plants
from qapviz.io.tables.rule_book import RuleBook, warn_of_idle_rules
from qapviz.io.tables.sense import check_diagonal, check_sense, check_sites_differ
from qapviz.io.tables.spec import PlacementSpec, Slot, TableSpec
from qapviz.io.tables.squares import read_distances, read_drawing, read_flows
from qapviz.io.tables.surroundings import tell_surroundings
from qapviz.io.tables.values import unit_named
from qapviz.io.tables.vocabulary import floors_of, nouns_for
from qapviz.model import Instance, Names, listing
from qapviz.model.labels import Axes
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.parts import PARTS

# The parser of each table that relates plants to sites.
PARSERS = {
    "site_cost": read_site_costs,
    "allowed": read_allowed,
    NOT_ALLOWED: read_allowed,
    "fixed": read_placements,
    "initial": read_placements,
}
_NAMING_ROLES = {"flow", "groups", "plants", "distance", "sites", "grid"}
_LISTING_PLANTS = ("flow", "groups", "plants", "sizes", "initial", "fixed")


class Assembly:
    """The tables of one problem.

    Attributes:
        tables: A `FoundTable` or plain data for each role. A spare table that is used is added.
        spare: More tables, which may have plants, sizes, capacities or today's layout.
        stated: The roles that the user gave or switched off. The others were guessed.
        rules: The rules between plants, which may come from any number of tables.
        today: After `problem`, today's layout as data, or None.
    """

    def __init__(
        self,
        tables: Mapping[str, Any],
        spare: Sequence[FoundTable],
        stated: Collection[str],
        rules: RuleBook,
        ledger: Ledger,
    ) -> None:
        self.tables = dict(tables)
        self.stated = stated
        self.rules = rules
        self.ledger = ledger
        self.reading = ledger.reading
        self.today: Any = None
        taken = [table.block for table in self._found().values()]
        self.spare = [table for table in spare if not any(map(table.block.overlaps, taken))]

    def problem(self, name: str | None) -> Instance:
        if "floor_plan" in self.tables:
            self.tables["sites"] = read_drawing(self.tables, self.ledger)
        self._read_exports()
        self._read_rating_legend()
        for role, table in self._found().items():
            tell_surroundings(table, role, self.ledger)

        flow = self._with_partners(self._with_plant_list(read_flows(self.tables, self.ledger)))
        self._take_seats_as_sites(flow.names("plant"))
        self._take_picked_layout()
        distance, places = read_distances(self.tables, flow, self.ledger)
        distance = self._with_todays_names(distance, flow.names("plant"))
        if "site_cost" not in self.tables:
            check_sites_differ(distance, None if "distance" in self.tables else places)
        check_sense(flow, distance, self.tables.get("maximize"), self.reading)
        self._drop_unrelated(distance.names("site"))
        has_order = "plants" in self.stated and "plants" in self.tables
        flow, distance = in_order(flow, distance, places, self.tables, has_order, self.reading)

        layout = self._layout_spec(self._axes(flow, distance))
        if layout and layout.columns:
            flow = self._with_occupants(flow, layout)
        room = self._room(self._axes(flow, distance))
        if isinstance(sizes := room["sizes"], TableSpec) and sizes.columns:
            flow = with_idle_plants(flow, distinct_names(sizes), sizes.table.where, self.reading)

        axes = self._axes(flow, distance)
        _ask_for_capacities(room, axes, self.tables)
        room["min_load"] = self._minimums(axes, room)
        parts = self._constraints(axes) | read_room(room, axes, self.reading)
        rules = self._rule_specs(axes.plants)
        nouns = nouns_for(self.tables, rules, places, self.ledger)
        parts |= self.rules.keywords(axes.plants, unit_named(nouns.unit))
        parts["flow"] = LabelledMatrix("flow", flow.flows, flow.labels, flow.labels)
        parts["distance"] = LabelledMatrix(
            "distance", distance.values, distance.labels, distance.labels
        )
        self.today = (
            read_placements(layout, axes, self.reading) if layout else self.tables.get("initial")
        )
        for table in dict.fromkeys(self._found().values()):
            account_for(table, axes, self.ledger, table in self.rules.with_only_rules)

        coordinates = _drawing(places, distance, self.reading) if places else None
        # The rules come after the nouns, so that a conflict among them is told in the user's words.
        demands = {kind: parts.pop(kind) for kind in RULE_KINDS if parts.get(kind) is not None}
        problem = Instance(**parts, name=name, coordinates=coordinates).with_provenance(nouns=nouns)
        problem = recognised(problem.with_constraints(**demands) if demands else problem)
        check_diagonal(problem, self.reading)
        warn_of_idle_rules(problem, self.reading)
        floors = floors_of(places, coordinates, problem)
        plan = places.plan if places else None
        return problem.with_provenance(floors=floors, floor_plan=plan)

    def _found(self) -> dict[str, FoundTable]:
        """The tables by role, without the roles that have plain data."""
        return {role: each for role, each in self.tables.items() if isinstance(each, FoundTable)}

    def _axes(self, flow: Square, distance: Square) -> Axes:
        exact = bool(self.reading.exact_names)
        return Axes(flow.names("plant", exact), distance.names("site", exact))

    def _take(self, role: str, table: FoundTable) -> None:
        """Give a further role to a table."""
        if table not in self._found().values():
            tell_surroundings(table, role, self.ledger)
        self.tables[role] = table

    def _read_exports(self) -> None:
        """Replace the unedited tables of an export with their data.

        That is not done if the user has picked columns, or takes plants or sites from elsewhere.
        """
        exported = {
            role: table
            for role, table in self._found().items()
            if table.sheet.exported_as == role and not table.picked
        }
        drawn = self.tables["sites"].labels if exported.pop("floor_plan", None) else None
        has_picks = self.reading.columns or any(
            map(self.ledger.is_picked, self.ledger.edit_by_role)
        )
        naming = self.tables.keys() & _NAMING_ROLES
        sited = {*exported, "sites"} if drawn else exported.keys()
        if not has_picks and naming <= sited and naming & {"distance", "sites"}:
            specs = {
                role: self.ledger.use_whole(each.block, role) for role, each in exported.items()
            }
            self.tables |= read_exported(specs, drawn, self.reading)
            self.spare = [table for table in self.spare if table.sheet.exported_as not in specs]

    def _read_rating_legend(self) -> None:
        """Take the values of closeness letters from a legend, unless the user has given them."""
        if RATINGS in self.tables and self.reading.ratings:
            del self.tables[RATINGS]
        elif legend := self.tables.get(RATINGS):
            self.ledger.use_whole(legend.block, RATINGS)
            self.reading.ratings = scale_of(legend)
            self.reading.used.add("ratings")
            self.reading.note(f"{legend.place} gives the ratings their values.")

    def _take_seats_as_sites(self, plants: Names) -> None:
        """Let a list of capacities, such as tables with seats, name sites with no geometry."""
        table = self._found().get("sites")
        if table and has_only_seats(table) and not self.ledger.is_picked("sites"):
            del self.tables["sites"]
            self.tables.setdefault("capacities", table)
            self.spare.append(table)
        else:
            table = self._found().get("capacities")
        number = self.tables.get("sites")
        if self.tables.keys() & {"distance", "grid"} or not isinstance(number, int | None):
            return
        table = table or list_of_seats(self.spare, plants, self.ledger)
        if not table or is_bare(table):
            return
        labels = distinct_names(seats_spec(table, self.ledger))
        if number not in (None, len(labels)):
            return
        if number is None:
            tell = self.reading.note if is_for_sharing(table) else self.reading.warn
            tell(
                f"{table.place} gives the sites. They have no distances, so it only matters which "
                "plants share a site: any two sites count as 1 apart."
            )
        self.tables.pop("sites", None)
        self.tables["distance"] = replace(counted_sites(len(labels)), rows=labels, columns=labels)

    def _with_todays_names(self, distance: Square, plants: Names) -> Square:
        """Give sites that are only counted the names that they have in today's layout."""
        number = self.tables.get("sites")
        given = self._found().get("initial")
        if not isinstance(number, int) or ("initial" in self.stated and not given):
            return distance
        labels = todays_site_names(number, self._lists(), given, plants, self.ledger)
        return replace(distance, labels=labels) if labels else distance

    # The plants

    def _with_plant_list(self, flow: Square) -> Square:
        may_have_list = flow.labels and flow.spec and "plants" not in self.stated
        if may_have_list and (table := list_of_plants(self.spare, flow.names("plant"))):
            self._take("plants", table)
        if "plants" not in self.tables:
            return flow
        return with_all_plants(flow, self.tables["plants"], "plants" in self.stated, self.ledger)

    def _with_partners(self, flow: Square) -> Square:
        """Add the partners that have no row in the list of plants, unless the user gave that."""
        if "plants" in self.stated and "plants" in self.tables:
            return flow
        for role, table in self._found().items():
            if role in ("flow", "groups", "plants") and _lists_names(table, self.ledger):
                flow = self.rules.with_partners(flow, table, role)
        return flow

    def _with_occupants(self, flow: Square, layout: PlacementSpec) -> Square:
        """Add the plants that are in today's layout, but have no flows."""
        if not flow.spec or "plants" in self.tables:
            return flow
        plants = flow.names("plant")
        cells = [*layout.cells(Slot.PLANTS).names(0), *layout.unplaced]
        names = [name for cell in cells if cell for name in names_in(cell, plants)]
        return with_idle_plants(flow, names, layout.table.where, self.reading)

    # Constraints and today's layout

    def _rule_specs(self, plants: Names) -> list[TableSpec]:
        """Search the tables of rules, and the lists of plants for columns such as "Avoid"."""
        lists: dict[FoundTable, str] = {}
        for role, table in self._found().items():
            if role in _LISTING_PLANTS and _lists_names(table, self.ledger):
                lists.setdefault(table, role)
        taken = [each.block for each in (*self._found().values(), *self.rules.tables)]
        for table in self.rules.sources.own:
            has_rules = headed_demands(table) or rule_picks(table, "", self.reading)
            if has_rules and not any(map(table.block.overlaps, taken)):
                lists[table] = ""
        self.rules.search(lists, plants)
        for table, specs in self.rules.specs.items():
            if specs:
                self._take(f"rules in {table.place}", table)
        return [spec for specs in self.rules.specs.values() for spec in specs]

    def _drop_unrelated(self, sites: Names) -> None:
        """Drop a table whose role was only guessed, if it is not about this problem's sites.

        If it is about them, but its name is only partly understood, the user is asked.
        """
        for role, table in self._found().items():
            if role not in PARSERS or role in self.stated or self.ledger.is_picked(role):
                continue
            if is_unrelated(table, sites):
                del self.tables[role]
                self._pass_over(table)
            elif doubt := self.ledger.doubts.get(role):
                keyword = keyword_of(role)
                raise Question(
                    f"{table.place} is called {doubt!r}, of which "
                    f"{listing(unknown_words(doubt, role))} is not understood. Should it count as "
                    f"{in_words(role)}, or be left out?",
                    {keyword: self.ledger.selector(table.block)},
                    {keyword: False},
                )

    def _pass_over(self, table: FoundTable) -> None:
        """Leave out a table that names no site. One called "Incompatible" is then about plants."""
        if any(map(words.APART.are, [table.sheet.title or "", *table.captions[:1]])):
            self.rules.add(table, "apart")
            return
        self.ledger.left_out += table.cells
        text = f"{table.place} was passed over, as it names no site."
        self.ledger.leave_out(table.block, text, warn=True)

    def _lists(self) -> list[FoundTable]:
        """The tables in which today's layout may be a column."""
        lists = [each for role, each in self._found().items() if role not in PARSERS]
        return list(dict.fromkeys([*lists, *self.spare]))

    def _take_picked_layout(self) -> None:
        is_open = "initial" not in self.tables and "initial" not in self.stated
        if is_open and (table := list_with_picked_layout(self._lists(), self.ledger)):
            self._take("initial", table)

    def _layout_spec(self, axes: Axes) -> PlacementSpec | None:
        """The spec of today's layout, which may be a column in a list of the sites or plants."""
        is_open = "initial" not in self.tables and "initial" not in self.stated
        if is_open and (found := list_with_layout(self._lists(), axes)):
            self._take("initial", found)
        table = self._found().get("initial")
        if not table:
            return None
        return self.ledger.use(placement_spec(table, "initial", axes, self.ledger))

    def _constraints(self, axes: Axes) -> dict[str, Any]:
        """The keywords of `Instance`, with the tables of constraints and site costs parsed."""
        parts = {role: self.tables[role] for role in PARTS if role in self.tables}
        found = self._found()
        for part in parts_without_reader():
            if part.name in found:
                spec = self.ledger.use_whole(found[part.name].block, part.name)
                parts[part.name] = read_declared(spec, part, axes, self.reading)
        for role, parser in PARSERS.items():
            if role in found and role != "initial":
                rules = self.ledger.use(placement_spec(found[role], role, axes, self.ledger))
                parts[role] = parser(rules, axes, self.reading)

        not_forbidden = parts.pop(NOT_ALLOWED, None)  # It has the placements that remain.
        if not_forbidden is not None:
            allowed = parts.get("allowed")
            parts["allowed"] = not_forbidden if allowed is None else not_forbidden & allowed
        return parts

    def _room(self, axes: Axes) -> dict[str, Any]:
        """A spec, plain data or None, for each of the sizes and the capacities."""
        given = {role: self.tables.get(role) for role in ROOM_ROLES}
        with_columns = ("sites", "initial", "fixed", "plants", *ROOM_ROLES)
        pool = [
            table
            for role, table in self._found().items()
            if role in with_columns
            or table.corner
            or (role not in PARSERS and _lists_names(table, self.ledger))
        ]
        pool = list(dict.fromkeys([*pool, *self.spare]))
        names = {"sizes": axes.plants, "capacities": axes.sites}
        columns = RoomFinder(given, pool, names, self.ledger).columns()
        if columns is None:
            return dict.fromkeys(ROOM_ROLES)

        for role in ROOM_ROLES:
            if role in columns:
                self._take(role, columns[role].table)
                spec = size_spec(columns[role], role, names[role], self.ledger)
                given[role] = self.ledger.use(spec)
            elif is_bare(given[role]):
                given[role] = self.ledger.use(bare_spec(self.tables[role], role, self.ledger))
        return given

    def _minimums(self, axes: Axes, room: Mapping[str, Any]) -> Any:
        """A spec, plain data or None. A column "Minimum" counts only if sites have capacities."""
        given = self.tables.get("min_load")
        is_asked = given is not None or self.ledger.is_picked("min_load")
        if not is_asked and room["capacities"] is None:
            return None
        lists = [each for role, each in self._found().items() if role in ("capacities", "sites")]
        lists += self.spare if is_asked else filter(lists_seats, self.spare)
        found = minimum_spec(given, list(dict.fromkeys(lists)), axes, self.ledger)
        if found is None:
            return given
        table, spec = found
        self._take("min_load", table)
        if given is None and "min_load" in self.stated:
            text = f"{table.place}: the minimum loads were left out, as you asked."
            self.ledger.leave_out(spec.cells(Slot.AMOUNT), text)
            self.ledger.use(replace(spec, body=spec.body.part([])))
            return None
        return self.ledger.use(spec)


def _ask_for_capacities(room: Mapping[str, Any], axes: Axes, tables: Mapping[str, Any]) -> None:
    """Ask how many plants a site holds, if the user has given only a small number of sites."""
    plants, sites = map(len, axes)
    has_no_room = all(room[role] is None for role in ROOM_ROLES)
    if isinstance(tables.get("sites"), int) and plants > sites and has_no_room:
        raise Question(
            f"There are more plants than sites: {plants:,} for {sites:,}. How many can each site "
            "hold? Set the option capacities.",
            {"capacities": math.ceil(plants / sites)},
        )


def _lists_names(table: FoundTable, ledger: Ledger) -> bool:
    """Whether a table is read as a list of names, as one of wishes or of groups is."""
    specs = [spec for spec in ledger.specs if spec.table is table.block]
    return any(spec.columns.keys() & {Slot.NAMES, Slot.PLANTS} for spec in specs)


def _drawing(places: Sites, distance: Square, reading: Reading) -> LabelledMatrix:
    """The points at which to draw the sites, labelled as they are in the distances."""
    drawing = places.drawing(reading)
    if drawing.rows and distance.labels and distance.aliases:
        sites = distance.names("site")
        rows = tuple(sites.labels[sites.named(name, places.name)] for name in drawing.rows)
        return replace(drawing, rows=rows)
    return drawing
