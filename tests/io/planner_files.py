"""Writes one problem as a planner might: in a random form, place on the sheet, and format."""

import csv
import datetime
import json
import random
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import openpyxl
import xlsxwriter
import xlwt
from odf import opendocument
from odf import table as ods
from odf.text import P

NAMES = [
    ["Goods in", "Saws", "Lathes", "Paint shop", "Welding", "Assembly", "Packing", "Dispatch"],
    ["Empfang", "Säge", "Dreherei", "Lackiererei", "Montage", "Prüfung", "Lager", "Versand"],
    [f"Dept {letter}" for letter in "ABCDEFGH"],
    list("ABCDEFGH"),
    [f"M{number}" for number in range(1, 9)],
    [str(number) for number in range(1, 9)],
    [str(number) for number in range(110, 190, 10)],
]
TITLES = {
    "flow": ["Flow", "Material flows 2026", "From-To Chart", "Trips per day", "Pallets a week"],
    "distance": ["Distance", "Distances (m)", "Walking time", "Distance between bays"],
    "sites": ["Sites", "Coordinates", "Bay locations"],
    "not_allowed": ["Not allowed", "Forbidden sites"],
    "fixed": ["Fixed", "Fixed positions"],
}
LIST_HEADINGS = [
    ("From", "To"),
    ("origin", "destination"),
    ("From dept", "To dept"),
    ("Von", "Nach"),
    ("Department A", "Department B"),
    ("Lähtö", "Kohde"),
]


@dataclass
class Truth:
    plants: list
    sites: list
    routes: list
    flow: np.ndarray
    points: np.ndarray
    distance: np.ndarray
    barred: tuple | None = None
    fixed: tuple | None = None


@dataclass
class Cells:
    rows: list
    merged: list = field(default_factory=list)  # first row, last row, first column, last column

    def moved(self, down, right):
        rows = [[] for _ in range(down)] + [[None] * right + row for row in self.rows]
        return Cells(
            rows, [(a + down, b + down, c + right, d + right) for a, b, c, d in self.merged]
        )

    @property
    def width(self):
        return max(map(len, self.rows))


class Planner:
    def __init__(self, seed, folder):
        self.rng, self.folder = random.Random(seed), folder
        rng, n = self.rng, self.rng.randint(4, 8)
        plants = rng.choice(NAMES)[:n]
        sites = [f"{rng.choice(['Bay', 'Bay'])} {k + 1}" for k in range(n + rng.randint(0, 2))]
        routes = [(plants, rng.randint(1, 40))]
        routes += [(rng.sample(plants, rng.randint(2, 4)), rng.randint(1, 900)) for _ in range(n)]
        flow = np.zeros((n, n), int)
        for stops, amount in routes:
            for one, other in pairwise(stops):
                flow[plants.index(one), plants.index(other)] += amount
        points = 25 * np.array([divmod(k, 30) for k in rng.sample(range(900), len(sites))])
        distance = abs(points[:, None] - points).sum(axis=2)
        self.truth = Truth(plants, sites, routes, flow, points, distance)
        self.options = {}

    def maybe(self, chance=0.25):
        return self.rng.random() < chance

    def cell(self, name):
        return int(name) if name.isdigit() else name

    def matrix(self, names, values, role, write=lambda value: value):
        rng, n = self.rng, len(names)
        body = [[write(int(value)) for value in row] for row in values]
        zero = rng.choice([0, None, "-"]) if role == "flow" else 0
        diagonal = rng.choice([0, None, "-", "x"])
        half = rng.choice([None, None, "upper", "lower"]) if role == "distance" else None
        for i, j in np.ndindex(n, n):
            if i == j or not values[i, j]:
                body[i][j] = diagonal if i == j else zero
            elif half and (i > j) == (half == "upper"):
                body[i][j] = None
        down, across = list(range(n)), list(range(n))
        corner = rng.choice([None, None, "From \\ To", "From/To", "Department"])
        if half and self.maybe(0.5):
            down, across = (down[:-1], across[1:]) if half == "upper" else (down[1:], across[:-1])
        elif role == "flow" and self.maybe():
            down, across = (
                [i for i in down if values[i].any()],
                [j for j in across if values[:, j].any()],
            )
            corner = "From \\ To"
        elif self.maybe(0.15):
            rng.shuffle(across)
        turned = role == "flow" and self.maybe(0.2)
        if turned:
            body, down, across = [list(row) for row in zip(*body, strict=True)], across, down
        side, top = ([self.cell(names[i]) for i in each] for each in (down, across))
        rows = [[body[i][j] for j in across] for i in down]
        ends = ["To", "From"] if turned else ["From", "To"]
        style = rng.choice(["corner", "corner", "prefix", "banner", "codes"])
        if style == "prefix":
            side, top = (
                [f"{end} {name}" for name in each]
                for end, each in zip(ends, (side, top), strict=True)
            )
        if style in ("prefix", "banner"):
            corner = None
        elif turned:
            corner = rng.choice(["To \\ From", "To (rows) / From (columns)"])
        if role == "flow" and self.maybe():
            sums = values.T if turned else values
            rows = [[*row, int(sums[i].sum())] for row, i in zip(rows, down, strict=True)]
            top = [*top, "Total"]
            if self.maybe(0.6):
                rows.append([*(int(sums[:, j].sum()) for j in across), int(sums.sum())])
                side = [*side, "Total"]
        rows = [[corner, *top], *([name, *row] for name, row in zip(side, rows, strict=True))]
        if style == "codes" and len(down) == len(across) == n and len(names[0]) > 4:
            codes = {name: f"K{k}" for k, name in enumerate(names)}
            rows[0] = [codes.get(cell, cell) for cell in rows[0]]
            place = rng.randint(0, 1)
            for row in rows:
                row.insert(place, "Code" if row is rows[0] else codes.get(row[0]))
        if self.maybe(0.15):
            for row in rows:
                row.append("Notes" if row is rows[0] else rng.choice([None, "estimate"]))
        cells = Cells(rows)
        if style == "banner":
            cells = cells.moved(1, 1)
            cells.rows[0] = [None, None, f"{ends[1]} department"]
            cells.rows[2][0] = f"{ends[0]} department"
            cells.merged = [(0, 0, 2, len(top) + 1), (2, len(side) + 1, 0, 0)]
        return cells

    def pairs(self, names, values, role, write=lambda value: value):
        rng = self.rng
        amount = rng.choice(
            ["Amount", "Pallets per day", "Trips"] if role == "flow" else ["Distance", "Metres"]
        )
        one_way = role == "distance" and self.maybe(0.5)
        found = [(i, j) for i, j in np.argwhere(values).tolist() if i < j or not one_way]
        header = [*rng.choice(LIST_HEADINGS), amount]
        rows = [
            [self.cell(names[i]), self.cell(names[j]), write(int(values[i, j]))] for i, j in found
        ]
        known = header[0] != "Lähtö"
        extras = {
            "Remark": lambda: rng.choice([None, "by hand"]),
            "Cost per load": lambda: rng.randint(1, 5),
        }
        extras |= {"Distance (m)": lambda: rng.randint(5, 90)} if role == "flow" else {}
        for heading, make in extras.items():
            if known and self.maybe(0.2):
                place = rng.randint(2, len(header))
                header.insert(place, heading)
                for row in rows:
                    row.insert(place, make())
        merged, units = [], known and self.maybe(0.15)
        if self.maybe(0.2):
            for origin in dict.fromkeys(row[0] for row in rows):
                first, *others = (k for k, row in enumerate(rows) if row[0] == origin)
                for k in others:
                    rows[k][0] = None
                merged += [(first + 1 + units, others[-1] + 1 + units, 0, 0)] if others else []
        elif self.maybe(0.2):
            rows.insert(rng.randint(1, len(rows) - 1), [None] * len(header))
        if role == "flow" and self.maybe(0.2):
            rows.append(
                ["Total", *(int(values.sum()) if h == amount else None for h in header[1:])]
            )
        if units:
            unit = "[per day]" if role == "flow" else "m"
            rows.insert(0, [unit if h == amount else None for h in header])
        return Cells([header, *rows], merged)

    def routing(self):
        routes, style = self.truth.routes, self.rng.choice(["cell", "across", "rows"])
        if style == "cell":
            joint = self.rng.choice([" > ", "->", " - ", " → ", ", "])
            rows = [
                [f"P-{k}", joint.join(stops), amount] for k, (stops, amount) in enumerate(routes)
            ]
            return Cells([["Part", self.rng.choice(["Route", "Sequence"]), "Volume"], *rows])
        if style == "rows":
            rows = [
                [f"P-{k}", 10 * step, self.cell(stop), amount]
                for k, (stops, amount) in enumerate(routes)
                for step, stop in enumerate(stops, 1)
            ]
            return Cells([["Product", "Step", "Machine", "Quantity"], *rows])
        most = len(self.truth.plants)
        rows = [
            [f"P-{k}", amount, *map(self.cell, stops), *[None] * (most - len(stops))]
            for k, (stops, amount) in enumerate(routes)
        ]
        return Cells([["Part", "Volume", *(f"Op {k + 1}" for k in range(most))], *rows])

    def tables(self, times):
        rng, truth = self.rng, self.truth
        form = rng.choice([self.matrix, self.matrix, self.pairs, None])
        tables = {"flow": form(truth.plants, truth.flow, "flow") if form else self.routing()}
        writers = [lambda value: value] * 3 + [lambda m: f"{m / 1000} km" if m > 999 else f"{m} m"]
        writers += [lambda s: datetime.time(s // 3600, s // 60 % 60, s % 60)] * times
        if form := rng.choice([self.matrix, self.matrix, self.pairs, None]):
            tables["distance"] = form(truth.sites, truth.distance, "distance", rng.choice(writers))
        else:
            rows = [
                [name, *point]
                for name, point in zip(truth.sites, truth.points.tolist(), strict=True)
            ]
            tables["sites"] = Cells(
                [rng.choice([["Bay", "x", "y"], ["Name", "X (m)", "Y (m)"]]), *rows]
            )
            self.options["metric"] = "manhattan"
        if self.maybe():
            truth.barred = truth.plants[1], truth.sites[2]
            tables["not_allowed"] = Cells([["Plant", "Site"], list(truth.barred)])
        if self.maybe(0.15):
            truth.fixed = truth.plants[0], truth.sites[1]
            tables["fixed"] = Cells([["Department", "Location"], list(truth.fixed)])
        return tables

    def dressed(self, cells, role, titled):
        """With a title, and perhaps a legend below it or a note beside it."""
        rng = self.rng
        if self.maybe(0.15):
            cells.rows[rng.randint(1, len(cells.rows) - 1)] += [None] * (cells.width + 1) + [
                "Counted in March"
            ]
        if titled:
            cells = cells.moved(rng.randint(1, 2), 0)
            cells.rows[0] = [rng.choice(TITLES[role])]
        if self.maybe():
            cells.rows += [
                [],
                rng.choice([["Source: the ledger"], ["Unit:", "as counted"], ["Shifts:", 2]]),
            ]
        return cells

    def together(self, tables):
        """All on one sheet, side by side or one above the other."""
        sheet, beside = Cells([[]]), self.maybe(0.5)
        for cells in tables:
            gap = self.rng.randint(1, 3)
            cells = cells.moved(*((0, sheet.width + gap) if beside else (len(sheet.rows) + gap, 0)))
            sheet.rows += [[] for _ in range(len(cells.rows) - len(sheet.rows))]
            for row, new in zip(sheet.rows, cells.rows, strict=False):
                row += new[len(row) :]
            sheet.merged += cells.merged
        return sheet

    def write(self):
        """The arguments of `load`."""
        rng = self.rng
        suffix = rng.choice([".csv", ".tsv", ".xlsx", ".xlsx", ".xlsm", ".xls", ".ods", ".json"])
        tables = self.tables(times=suffix in (".xlsx", ".csv"))
        order = rng.sample(list(tables), len(tables))
        way = rng.choice(["files", "sheets", "numbered sheets", "one sheet"])
        if suffix == ".json":
            sheets = {TITLES[role][0]: tables[role] for role in order}
            return {"source": save(self.folder / "plan.json", sheets, rng)} | self.options
        if way == "files":
            return self.options | {
                role.removeprefix("not_"): save(
                    self.folder / f"{role if role == 'not_allowed' else 'data'}-{k}{suffix}",
                    {"Sheet1": self.dressed(tables[role], role, self.maybe(0.5))},
                    rng,
                )
                for k, role in enumerate(order)
            }
        named = way == "sheets" and suffix not in (".csv", ".tsv")
        untitled = self.maybe(0.15)
        dressed = {
            role: self.dressed(
                tables[role],
                role,
                self.maybe(0.4) if named else not untitled or role in ("fixed", "not_allowed"),
            )
            for role in order
        }
        if way == "one sheet" or suffix in (".csv", ".tsv"):
            sheets = {"Data": self.together(dressed.values())}
        else:
            sheets = {
                rng.choice(TITLES[role]) if named else f"Sheet{k}": cells.moved(
                    rng.randint(0, 2), rng.randint(0, 2)
                )
                for k, (role, cells) in enumerate(dressed.items(), 1)
            }
        return {"source": save(self.folder / f"plan{suffix}", sheets, rng)} | self.options


def save(path, sheets, rng=None):
    """Write sheets of `Cells` in the format that the path's ending names."""
    writers = {".xlsx": _openpyxl, ".xlsm": _xlsxwriter, ".xls": _xls, ".ods": _ods, ".json": _json}
    writers.get(path.suffix, _delimited)(path, sheets, rng or random.Random(0))
    return path


def _filled(cells):
    return (
        (r, c, x) for r, row in enumerate(cells.rows) for c, x in enumerate(row) if x is not None
    )


def _delimited(path, sheets, rng):
    (cells,) = sheets.values()
    delimiter = "\t" if path.suffix == ".tsv" else rng.choice(",;")
    with path.open("w", encoding=rng.choice(["utf-8", "utf-8-sig", "utf-16"]), newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(
            row + [None] * (cells.width - len(row)) for row in cells.rows
        )


def _json(path, sheets, rng):
    def stored(rows):
        records = all(isinstance(cell, str) for cell in rows[0]) and rng.random() < 0.7
        if records and {len(row) for row in rows} == {len(set(rows[0]))}:
            return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]
        return [row + [None] * (max(map(len, rows)) - len(row)) for row in rows]

    path.write_text(json.dumps({title: stored(cells.rows) for title, cells in sheets.items()}))


def _openpyxl(path, sheets, _):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for row, column, value in _filled(cells):
            sheet.cell(row + 1, column + 1, value)
        for top, bottom, left, right in cells.merged:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path)


def _xlsxwriter(path, sheets, _):
    with xlsxwriter.Workbook(path) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for top, bottom, left, right in cells.merged:
                sheet.merge_range(top, left, bottom, right, "")
            for row, column, value in _filled(cells):
                sheet.write(row, column, value)


def _xls(path, sheets, _):
    book = xlwt.Workbook()
    for title, cells in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for edges in cells.merged:
            sheet.merge(*edges)
        for row, column, value in _filled(cells):
            sheet.write(row, column, value)
    book.save(path)


def _ods(path, sheets, _):
    book = opendocument.OpenDocumentSpreadsheet()
    for title, cells in sheets.items():
        sheet = ods.Table(name=title)
        spans = {(a, c): (b - a + 1, d - c + 1) for a, b, c, d in cells.merged}
        for r, values in enumerate(cells.rows):
            sheet.addElement(row := ods.TableRow())
            for c, value in enumerate(values or [None]):
                down, across = spans.get((r, c), (1, 1))
                facts = {"numberrowsspanned": down, "numbercolumnsspanned": across}
                if value is not None:
                    is_text = isinstance(value, str)
                    facts |= (
                        {"valuetype": "string"}
                        if is_text
                        else {"valuetype": "float", "value": value}
                    )
                row.addElement(cell := ods.TableCell(**facts))
                if value is not None:
                    cell.addElement(P(text=str(value)))
        book.spreadsheet.addElement(sheet)
    book.save(str(path))
