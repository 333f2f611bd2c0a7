"""What the tables of plants and sites say: site costs, allowed and fixed sites, today's layout."""

import re
from collections.abc import Sequence
from typing import Any, NoReturn

import numpy as np

from qapviz.io.reading import SHOWN_ROWS, Question, Reading, TableAccount
from qapviz.io.tables import words
from qapviz.io.tables.cells import Block
from qapviz.io.tables.find import FoundTable
from qapviz.io.tables.interpret.amounts import read_amounts
from qapviz.io.tables.interpret.columns import is_identifier, numeric_columns, tell_left_out
from qapviz.io.tables.interpret.edges import check_even
from qapviz.io.tables.interpret.placements import PlacementList, PlacementMatrix, as_list, as_matrix
from qapviz.io.tables.values import NO, YES
from qapviz.model import Array, InputError, Names, count, key, listing, number

LEGEND = re.compile(
    r"(?<![\w])(\w+|[\N{CHECK MARK}✔])\W? ?(?:=|means|marks) ?((?:(?!\w+\W? ?=)[^,;=])+)"
)


class RuleTable:
    """One table, read against a problem's names. It is a matrix or a list, whichever it fits."""

    def __init__(
        self, table: FoundTable, role: str, plants: Names, sites: Names, reading: Reading
    ) -> None:
        self.table = table
        self.role = role
        self.reading = reading
        self.plants = plants
        self.sites = sites
        self.shape = (len(plants), len(sites))
        self.keyword = role.removeprefix("not_")  # of `load`
        is_list = role in ("fixed", "initial") and len(table.block.columns) < 4
        matrix = not (is_list or reading.columns_of(self.keyword)) and as_matrix(
            table, plants, sites, reading
        )
        self.form = matrix or as_list(table, self.keyword, plants, sites, reading)

    def read(self) -> Any:
        """What `Problem` takes for the table's role."""
        if self.keyword == "allowed":
            return self.allowed(barring=self.role != self.keyword)
        return self.site_costs() if self.role == "site_cost" else self.placements()

    def placements(self) -> dict[str, str]:
        """One site each for some plants, by name."""
        form = self.form
        placed = dict[int, int]()
        if isinstance(form, PlacementMatrix):
            marked = form.spread(_marks(form.body)[0], self.shape, False)
            for plant in np.flatnonzero(marked.sum(axis=1) > 1)[:1]:
                name = self.plants.labels[plant]
                raise InputError(f"{self.table.place} gives {name!r} more than one site.")
            placed.update((plant, site) for plant, site in np.argwhere(marked).tolist())
        else:
            form = self.form = self._rows_that_place(form)
            for row, plant, site in form.pairs(self.plants, self.sites):
                if placed.setdefault(plant, site) != site:
                    cause = f"{self.plants.labels[plant]!r} already has another site."
                    form.body.refuse(row, form.columns[1], cause)
        self._account(list(placed.items()), f"It places {count(len(placed), 'plant')}.")
        return {self.plants.labels[p]: self.sites.labels[s] for p, s in placed.items()}

    def allowed(self, barring: bool) -> Array | None:
        """From a table of what is allowed, or of what is not. An absent plant may go anywhere."""
        form = self.form
        if isinstance(form, PlacementMatrix):
            allowed = self._allowed_by_marks(form, barring)
        elif form.body.rows:
            allowed = self._allowed_by_pairs(form, barring)
        else:
            return None
        barred = [(plant, site, "no") for plant, site in np.argwhere(~allowed)[:SHOWN_ROWS]]
        self._account(barred, f"It bars {count(int((~allowed).sum()), 'placement')}.", "allowed")
        return allowed

    def site_costs(self) -> Array:
        """What is blank or absent costs nothing."""
        form = self.form
        if isinstance(form, PlacementMatrix):
            costs = form.spread(read_amounts(form.body, self.reading).values, self.shape, 0)
        else:
            body, columns = form = self.form = form._replace(columns=self._with_cost(form.columns))
            costs = np.zeros(self.shape, object)
            seen = set()
            if body.rows:
                check_even(body.part(columns=columns))
            amounts = read_amounts(body.part(columns=columns[2:]), self.reading).values
            for row, plant, site in form.pairs(self.plants, self.sites):
                if (plant, site) in seen:
                    body.refuse(row, columns[0], "this plant and site are listed before. Keep one.")
                seen.add((plant, site))
                costs[plant, site] = amounts[row, 0]
        first = [(p, s, float(costs[p, s])) for p, s in np.argwhere(costs)[:SHOWN_ROWS]]
        self._account(first, f"The costs add up to {number(float(costs.sum()))}.", "cost")
        return costs

    def _rows_that_place(self, form: PlacementList) -> PlacementList:
        """A list of all plants may leave some without a site, or say yes and no beside them."""
        body, columns = form
        chosen = np.array(
            [self.role == "initial" or cell != "" for cell in body.column(columns[1])]
        )
        flags = columns[2:] or [
            c for c in self._others(columns) if words.FIXED.within(self.table.headings[c])
        ]
        if self.role == "fixed" and flags:
            chosen = _marks(body.part(columns=flags[:1]))[0][:, 0]
            return PlacementList(
                body.part(np.flatnonzero(chosen).tolist()), [*columns[:2], flags[0]]
            )
        for column in flags:
            heading = self.table.headings[column]
            self.reading.warn(
                f"{self.table.place}: the column {heading!r} was left out, so it fixes no plant."
            )
        return PlacementList(body.part(np.flatnonzero(chosen).tolist()), columns[:2])

    def _allowed_by_marks(self, form: PlacementMatrix, barring: bool) -> Array:
        body = form.body
        yes, no = _marks(form.body)
        for row, column in np.argwhere(~yes & ~no)[: int(yes.any() and no.any())]:
            body.refuse(
                row, column, "a blank among both yes and no is ambiguous. Write one of them."
            )
        barring = self._by_legend(barring)
        if barring and no.any() and not yes.any() and not no.all():
            row, column = np.argwhere(no)[0]
            body.refuse(row, column, "in a table of what is not allowed, no is ambiguous. Write x.")
        absent = [name for site, name in enumerate(self.sites.labels) if site not in form.sites]
        if absent and not barring:
            raise InputError(
                f"{body.name} has no column for {listing(absent)}. Give each site one."
            )
        if barring:
            return form.spread(~yes, self.shape, True)
        if not (yes | no).all():
            meaning = "not allowed" if yes.any() else "allowed"
            self.reading.warn(f"{body.name}: blank cells were taken as {meaning}.")
        return form.spread(yes if yes.any() else ~no, self.shape, True)

    def _by_legend(self, barring: bool) -> bool:
        """Whether a mark bars, if text such as "x = not allowed" is on the sheet."""
        cells = self.table.sheet.whole
        rows = [r for r in cells.rows if r not in self.table.block.rows][:200]
        texts = [self.table.headings[0], *(cells.text(row) for row in rows)]
        for mark, meaning in (found for text in texts for found in LEGEND.findall(text)):
            negative = words.NOT_ALLOWED.within(meaning)
            if key(mark) in YES | NO and (negative or words.ALLOWED.within(meaning)):
                return negative == (key(mark) in YES)
        return barring

    def _allowed_by_pairs(self, form: PlacementList, barring: bool) -> Array:
        body, columns = form
        headings = self.table.headings
        others = self._others(form.columns)
        barring |= words.NOT_ALLOWED.within(headings[columns[1]])
        verdicts = columns[2:] or [c for c in others if words.VERDICT.within(headings[c])][:1]
        permits = np.full(len(body.rows), not barring)
        if verdicts:
            yes, no = _marks(body.part(columns=verdicts))
            for row in np.flatnonzero(~yes & ~no)[:1]:
                body.refuse(row, verdicts[0], "a blank is ambiguous. Write yes or no.")
            permits = (no if words.NOT_ALLOWED.within(headings[verdicts[0]]) else yes)[:, 0]
            self.form = form._replace(columns=[*columns[:2], *verdicts])
        unknown = [c for c in others if c not in verdicts and not words.REMARK.within(headings[c])]
        if unknown and not self.reading.columns_of(self.keyword):
            self._refuse_shape("plant and site")
        rows, plants, sites = np.array(list(form.pairs(self.plants, self.sites))).T
        allowed = np.ones(self.shape, bool)
        chosen = permits[rows]
        allowed[plants[chosen]] = False
        allowed[plants[chosen], sites[chosen]] = True
        allowed[plants[~chosen], sites[~chosen]] = False
        return allowed

    def _with_cost(self, columns: list[int]) -> list[int]:
        table = self.table
        others = self._others(columns)
        numeric = [c for c in others if c in numeric_columns(table) and not is_identifier(table, c)]
        costs = [c for c in numeric if words.FACTOR.within(table.headings[c])]
        found = columns[2:] or (others if len(others) == 1 else costs or numeric)
        if not found or len(found) > 4:
            self._refuse_shape("plant, site and cost")
        if len(found) > 1:
            names = table.column_names
            raise Question(
                f"{table.place} is ambiguous: the costs could be under "
                f"{listing(names[c] for c in found)}. Pick its columns.",
                *({"columns": {self.role: [names[c] for c in (*columns, cost)]}} for cost in found),
            )
        return [*columns[:2], *found]

    def _others(self, columns: list[int]) -> list[int]:
        return [c for c in range(len(self.table.headings)) if c not in columns]

    def _refuse_shape(self, columns: str) -> NoReturn:
        raise InputError(
            f"{self.table.sheet.name} should be a list with the columns {columns}, or a "
            f"{self.shape[0]} x {self.shape[1]} matrix with the plants down its side and the "
            "sites across its top."
        )

    def _account(self, rows: Sequence[Any], total: str, *more: str) -> None:
        table = self.table
        form = self.form
        columns = form.columns if isinstance(form, PlacementList) else []
        unlabelled = isinstance(form, PlacementMatrix) and not form.labelled
        named = [
            (self.plants.labels[p], self.sites.labels[s], *r) for p, s, *r in rows[:SHOWN_ROWS]
        ]
        self.reading.tables[self.role] = TableAccount(
            table.place,
            "a list" if columns else f"a matrix {'without' if unlabelled else 'with'} labels",
            tuple(table.column_names[column] for column in columns),
            [("plant", "site", *more), *named],
            total,
        )
        if columns:
            tell_left_out(table, columns, self.keyword, self.reading)


def _marks(body: Block) -> tuple[Array, Array]:
    """Where the cells say yes, and where they say no. The others are blank."""
    marks = np.array([list(map(key, body.row(r))) for r in range(len(body.rows))], object)
    yes, no = (np.isin(marks.reshape(body.shape), list(each)) for each in (YES, NO))
    for row, column in np.argwhere(~yes & ~no & body.kinds.astype(bool))[:1]:
        body.refuse(row, column, f"{body.cell(row, column)!r} is neither yes (1, x) nor no (0).")
    return yes, no
