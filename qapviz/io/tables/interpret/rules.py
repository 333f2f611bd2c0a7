"""Reads the tables of site costs, allowed sites, fixed plants and today's layout."""

import re
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables import words
from qapviz.io.tables.cells import BLANK, Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.interpret.columns import (
    columns_question,
    is_identifier,
    numeric_columns,
    tell_left_out,
)
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.placements import PlacementList, PlacementMatrix, as_list, as_matrix
from qapviz.io.tables.values import NO, YES
from qapviz.model import Array, InputError, Names, count, key, listing, number

# A mark and its meaning, as in "x = not allowed".
LEGEND = re.compile(
    r"(?<![\w])(\w+|[\N{CHECK MARK}✔])\W? ?(?:=|means|marks) ?((?:(?!\w+\W? ?=)[^,;=])+)"
)


class RuleTable:
    """Reads a matrix or a list that relates a problem's plants to its sites."""

    def __init__(
        self, table: FoundTable, role: str, plants: Names, sites: Names, reading: Reading
    ) -> None:
        self.table = table
        self.role = role
        self.reading = reading
        self.plants = plants
        self.sites = sites
        self.shape = (len(plants), len(sites))
        self.keyword = role.removeprefix("not_")  # the keyword of `load` for this role

        matrix = None
        is_list = role in ("fixed", "initial") and len(table.block.columns) < 4
        if not is_list and not reading.columns_of(self.keyword):
            matrix = as_matrix(table, plants, sites, reading)
        self.form = matrix or as_list(table, self.keyword, plants, sites, reading)

    def read(self) -> Any:
        """Return the value that `Problem` takes for the table's role."""
        if self.keyword == "allowed":
            return self.allowed(barring=self.role != self.keyword)
        return self.site_costs() if self.role == "site_cost" else self.placements()

    def placements(self) -> dict[str, str]:
        """Return the site of each plant that the table places, by name."""
        form = self.form
        placed: dict[int, int] = {}
        if isinstance(form, PlacementMatrix):
            yes, _ = _marks(form.body)
            marked = form.spread(yes, self.shape, False)
            for plant, site in np.argwhere(marked).tolist():
                if plant in placed:
                    name = self.plants.labels[plant]
                    raise InputError(f"{self.table.place} gives {name!r} more than one site.")
                placed[plant] = site
        else:
            form = self._rows_that_place(form)
            self.form = form
            for row, plant, site in form.pairs(self.plants, self.sites):
                if plant in placed and placed[plant] != site:
                    cause = f"{self.plants.labels[plant]!r} already has another site."
                    form.body.refuse(row, form.columns[1], cause)
                placed[plant] = site

        self._account(list(placed.items()), f"It places {count(len(placed), 'plant')}.")
        return {self.plants.labels[p]: self.sites.labels[s] for p, s in placed.items()}

    def allowed(self, barring: bool) -> Array | None:
        """Return which placements are allowed. A plant that is not in the table may go anywhere.

        If `barring` is true, the table lists what is not allowed.
        """
        form = self.form
        if isinstance(form, PlacementMatrix):
            allowed = self._allowed_by_marks(form, barring)
        elif form.body.rows:
            allowed = self._allowed_by_pairs(form, barring)
        else:
            return None
        barred = [(plant, site, "no") for plant, site in np.argwhere(~allowed)[:SHOWN_ROWS]]
        self._account(barred, f"It forbids {count(int((~allowed).sum()), 'placement')}.", "allowed")
        return allowed

    def site_costs(self) -> Array:
        """Return the cost of each plant on each site. A blank or missing entry costs nothing."""
        form = self.form
        if isinstance(form, PlacementMatrix):
            costs = form.spread(read_amounts(form.body, self.reading).values, self.shape, 0)
        else:
            self.form = form._replace(columns=self._with_cost(form.columns))
            costs = self._listed_costs(self.form)
        first = [(p, s, float(costs[p, s])) for p, s in np.argwhere(costs)[:SHOWN_ROWS]]
        self._account(first, f"The costs add up to {number(float(costs.sum()))}.", "cost")
        return costs

    def _listed_costs(self, form: PlacementList) -> Array:
        body, columns = form
        if body.rows:
            check_even(body.part(columns=columns))
        amounts = read_amounts(body.part(columns=columns[2:]), self.reading).values

        costs = np.zeros(self.shape, object)
        seen = set()
        for row, plant, site in form.pairs(self.plants, self.sites):
            if (plant, site) in seen:
                cause = "this plant and site are listed before. Delete one of the rows."
                body.refuse(row, columns[0], cause)
            seen.add((plant, site))
            costs[plant, site] = amounts[row, 0]
        return costs

    def _rows_that_place(self, form: PlacementList) -> PlacementList:
        """Keep the rows that give a plant its site.

        A list of fixed plants may include the other plants too. Those have a blank site, or "no"
        in a column such as "Fixed?".
        """
        body, columns = form
        sites = body.column(columns[1])
        headings = self.table.headings
        flags = columns[2:] or [c for c in self._others(columns) if words.FIXED.within(headings[c])]
        if self.role == "fixed" and flags:
            yes, _ = _marks(body.part(columns=flags[:1]))
            rows = np.flatnonzero(yes[:, 0]).tolist()
            return PlacementList(body.part(rows), [*columns[:2], flags[0]])

        for column in flags:
            self.reading.warn(
                f"{self.table.place}: the column {headings[column]!r} was left out, so it does not "
                "fix any plant to its site."
            )
        rows = [row for row, site in enumerate(sites) if self.role == "initial" or site != ""]
        return PlacementList(body.part(rows), columns[:2])

    def _allowed_by_marks(self, form: PlacementMatrix, barring: bool) -> Array:
        """Read a matrix of yes and no. If only one of them occurs, a blank means the other."""
        body = form.body
        yes, no = _marks(body)
        blank = ~yes & ~no
        if yes.any() and no.any():
            cause = "a blank is ambiguous in a table that has both yes and no. Write one of them."
            body.refuse_any(blank, cause)

        if self._by_legend(barring):
            if not yes.any() and not no.all():
                body.refuse_any(
                    no,
                    "in a table of what is not allowed, 'no' is ambiguous. Mark each forbidden "
                    "placement with x.",
                )
            return form.spread(~yes, self.shape, True)

        absent = [name for site, name in enumerate(self.sites.labels) if site not in form.sites]
        if absent:
            raise InputError(
                f"{body.name} has no column for {listing(absent)}. Every site needs one."
            )
        if blank.any():
            meaning = "not allowed" if yes.any() else "allowed"
            self.reading.warn(f"{body.name}: blank cells were read as {meaning}.")
        return form.spread(yes if yes.any() else ~no, self.shape, True)

    def _by_legend(self, barring: bool) -> bool:
        """Whether a mark forbids a placement. A legend like "x = allowed" overrides `barring`."""
        cells = self.table.sheet.whole
        rows = [row for row in cells.rows if row not in self.table.block.rows][:200]
        texts = [self.table.headings[0], *(cells.text(row) for row in rows)]
        for text in texts:
            for mark, meaning in LEGEND.findall(text):
                if key(mark) not in YES | NO:
                    continue
                if words.NOT_ALLOWED.within(meaning):
                    return key(mark) in YES
                if words.ALLOWED.within(meaning):
                    return key(mark) in NO
        return barring

    def _allowed_by_pairs(self, form: PlacementList, barring: bool) -> Array:
        """Read a list of plants and sites. A column such as "Allowed" may say yes or no to each."""
        body, columns = form
        headings = self.table.headings
        others = self._others(columns)
        barring |= words.NOT_ALLOWED.within(headings[columns[1]])
        verdicts = columns[2:] or [c for c in others if words.VERDICT.within(headings[c])][:1]

        row_allows = np.full(len(body.rows), not barring)
        if verdicts:
            cells = body.part(columns=verdicts)
            yes, no = _marks(cells)
            cells.refuse_any(~yes & ~no, "a blank is ambiguous. Write yes or no.")
            is_negative = words.NOT_ALLOWED.within(headings[verdicts[0]])
            row_allows = no[:, 0] if is_negative else yes[:, 0]
            self.form = form._replace(columns=[*columns[:2], *verdicts])
        unknown = [c for c in others if c not in verdicts and not words.REMARK.within(headings[c])]
        if unknown and not self.reading.columns_of(self.keyword):
            self._refuse_shape("plant and site")

        rows, plants, sites = np.array(list(form.pairs(self.plants, self.sites))).T
        allows = row_allows[rows]
        allowed = np.ones(self.shape, bool)
        allowed[plants[allows]] = False  # A plant with allowed sites may go only to those.
        allowed[plants[allows], sites[allows]] = True
        allowed[plants[~allows], sites[~allows]] = False
        return allowed

    def _with_cost(self, columns: list[int]) -> list[int]:
        """Return the columns of plant, site and cost. Find the cost if the user did not pick it."""
        if len(columns) == 3:
            return columns
        table = self.table
        found = self._others(columns)
        if len(found) > 1:
            numeric = numeric_columns(table)
            found = [c for c in found if c in numeric and not is_identifier(table, c)]
            found = [c for c in found if words.FACTOR.within(table.headings[c])] or found

        if not found or len(found) > 4:
            self._refuse_shape("plant, site and cost")
        if len(found) > 1:
            message = (
                f"{table.place} is ambiguous: the costs could be under "
                f"{listing(table.column_names[c] for c in found)}. Pick the columns to read."
            )
            raise columns_question(message, table, self.role, [[*columns, cost] for cost in found])
        return [*columns, found[0]]

    def _others(self, columns: list[int]) -> list[int]:
        return [c for c in range(len(self.table.headings)) if c not in columns]

    def _refuse_shape(self, columns: str) -> NoReturn:
        raise InputError(
            f"{self.table.sheet.name} should be a list with the columns {columns}, or a "
            f"{self.shape[0]} x {self.shape[1]} matrix with the plants down its side and the "
            "sites across its top."
        )

    def _account(self, rows: Sequence[Any], total: str, *more_headings: str) -> None:
        """Record how the table was read. Each row begins with the indices of a plant and a site."""
        table = self.table
        if isinstance(self.form, PlacementList):
            columns = self.form.columns
            form = "a list"
        else:
            columns = []
            form = "a matrix with labels" if self.form.labelled else "a matrix without labels"

        shown = [("plant", "site", *more_headings)]
        for plant, site, *rest in rows[:SHOWN_ROWS]:
            shown.append((self.plants.labels[plant], self.sites.labels[site], *rest))
        names = tuple(table.column_names[column] for column in columns)
        self.reading.tables[self.role] = TableAccount(table.place, form, names, shown, total)
        if columns:
            tell_left_out(table, columns, self.keyword, self.reading)


def _marks(body: Block) -> tuple[Array, Array]:
    """Return which cells say yes and which say no. Refuse any other cell that is not blank."""
    keys = [list(map(key, body.row(row))) for row in range(len(body.rows))]
    marks = np.array(keys, object).reshape(body.shape)
    yes = np.isin(marks, list(YES))
    no = np.isin(marks, list(NO))
    unknown = ~yes & ~no & (body.kinds != BLANK)
    if unknown.any():
        row, column = np.argwhere(unknown)[0]
        body.refuse(row, column, f"{body.cell(row, column)!r} is neither yes (1, x) nor no (0).")
    return yes, no
