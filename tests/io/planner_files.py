"""Writes a random problem as a planner might, in a random table form, position and file format."""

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
    """The problem that the files describe."""

    plants: list
    sites: list
    routes: list
    flow: np.ndarray
    points: np.ndarray
    distance: np.ndarray
    barred: list = field(default_factory=list)  # pairs of plant and site
    fixed: list = field(default_factory=list)


@dataclass
class Cells:
    """The rows of a table or a sheet, with None for a blank."""

    rows: list
    merged: list = field(default_factory=list)  # first row, last row, first column, last column

    def moved(self, down, right):
        rows = [[] for _ in range(down)] + [[None] * right + row for row in self.rows]
        merged = [
            (top + down, bottom + down, first + right, last + right)
            for top, bottom, first, last in self.merged
        ]
        return Cells(rows, merged)

    @property
    def width(self):
        return max(map(len, self.rows))


def _unchanged(value):
    return value


def _as_length(metres):
    return f"{metres / 1000} km" if metres > 999 else f"{metres} m"


def _as_time(seconds):
    return datetime.time(seconds // 3600, seconds // 60 % 60, seconds % 60)


class Planner:
    """Invents a problem from a seed, and writes it into a folder."""

    def __init__(self, seed, folder):
        rng = random.Random(seed)
        self.rng = rng
        self.folder = folder

        n = rng.randint(4, 8)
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

    def matrix(self, names, values, role, write=_unchanged):
        """Lay out values as a labelled matrix. `write` formats each value."""
        rng = self.rng
        n = len(names)
        body, half = self.matrix_body(values, role, write)

        # Choose which rows and columns appear, in what order, and which way round.
        down = list(range(n))
        across = list(range(n))
        corner = rng.choice([None, None, "From \\ To", "From/To", "Department"])
        if half and self.maybe(0.5):
            down = down[:-1] if half == "upper" else down[1:]
            across = across[1:] if half == "upper" else across[:-1]
        elif role == "flow" and self.maybe():
            down = [i for i in down if values[i].any()]
            across = [j for j in across if values[:, j].any()]
            corner = "From \\ To"
        elif self.maybe(0.15):
            rng.shuffle(across)
        turned = role == "flow" and self.maybe(0.2)
        if turned:
            body = [list(row) for row in zip(*body, strict=True)]
            down, across = across, down
        rows = [[body[i][j] for j in across] for i in down]

        # Choose how the labels show the direction.
        side = [self.cell(names[i]) for i in down]
        top = [self.cell(names[j]) for j in across]
        side_word, top_word = ("To", "From") if turned else ("From", "To")
        style = rng.choice(["corner", "corner", "prefix", "banner", "codes"])
        if style == "prefix":
            side = [f"{side_word} {name}" for name in side]
            top = [f"{top_word} {name}" for name in top]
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
            cells.rows[0] = [None, None, f"{top_word} department"]
            cells.rows[2][0] = f"{side_word} department"
            cells.merged = [(0, 0, 2, len(top) + 1), (2, len(side) + 1, 0, 0)]
        return cells

    def matrix_body(self, values, role, write):
        """Return a matrix's cells without labels, and which half is filled if it is a triangle."""
        rng = self.rng
        body = [[write(int(value)) for value in row] for row in values]
        zero = rng.choice([0, None, "-"]) if role == "flow" else 0
        diagonal = rng.choice([0, None, "-", "x"])
        half = rng.choice([None, None, "upper", "lower"]) if role == "distance" else None
        for i, j in np.ndindex(values.shape):
            if i == j:
                body[i][j] = diagonal
            elif not values[i, j]:
                body[i][j] = zero
            elif (half == "upper" and i > j) or (half == "lower" and i < j):
                body[i][j] = None
        return body, half

    def pairs(self, names, values, role, write=_unchanged):
        """Lay out values as a list of from, to and amount. `write` formats each value."""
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

        known = header[0] != "Lähtö"  # whether the reader knows the headings' language
        extras = {
            "Remark": lambda: rng.choice([None, "by hand"]),
            "Cost per load": lambda: rng.randint(1, 5),
        }
        if role == "flow":
            extras["Distance (m)"] = lambda: rng.randint(5, 90)
        for heading, make in extras.items():
            if known and self.maybe(0.2):
                place = rng.randint(2, len(header))
                header.insert(place, heading)
                for row in rows:
                    row.insert(place, make())

        merged = []
        has_units = known and self.maybe(0.15)
        header_rows = 2 if has_units else 1
        if self.maybe(0.2):  # Write each origin once, in a merged cell.
            for origin in dict.fromkeys(row[0] for row in rows):
                first, *others = (k for k, row in enumerate(rows) if row[0] == origin)
                for k in others:
                    rows[k][0] = None
                if others:
                    merged.append((header_rows + first, header_rows + others[-1], 0, 0))
        elif self.maybe(0.2):
            rows.insert(rng.randint(1, len(rows) - 1), [None] * len(header))
        if role == "flow" and self.maybe(0.2):
            rows.append(
                ["Total", *(int(values.sum()) if h == amount else None for h in header[1:])]
            )
        if has_units:
            unit = "[per day]" if role == "flow" else "m"
            rows.insert(0, [unit if h == amount else None for h in header])
        return Cells([header, *rows], merged)

    def routing(self):
        """Lay out the routes: each in one cell, across columns, or with a row for each step."""
        routes = self.truth.routes
        style = self.rng.choice(["cell", "across", "rows"])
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
        """Return the problem's tables by role. With `times`, distances may be clock times."""
        rng = self.rng
        truth = self.truth
        form = rng.choice([self.matrix, self.matrix, self.pairs, None])
        tables = {"flow": form(truth.plants, truth.flow, "flow") if form else self.routing()}

        writers = [_unchanged, _unchanged, _unchanged, _as_length]
        if times:
            writers.append(_as_time)
        form = rng.choice([self.matrix, self.matrix, self.pairs, None])
        if form:
            tables["distance"] = form(truth.sites, truth.distance, "distance", rng.choice(writers))
        else:
            header = rng.choice([["Bay", "x", "y"], ["Name", "X (m)", "Y (m)"]])
            points = zip(truth.sites, truth.points.tolist(), strict=True)
            tables["sites"] = Cells([header, *([name, *point] for name, point in points)])
            self.options["metric"] = "manhattan"

        if self.maybe():
            truth.barred = [(truth.plants[1], truth.sites[2])]
            tables["not_allowed"] = Cells([["Plant", "Site"], list(truth.barred[0])])
        if self.maybe(0.15):
            truth.fixed = [(truth.plants[0], truth.sites[1])]
            tables["fixed"] = Cells([["Department", "Location"], list(truth.fixed[0])])
        return tables

    def dressed(self, cells, role, titled):
        """Add a title if `titled`, and perhaps a note beside the table or a legend below it."""
        rng = self.rng
        if self.maybe(0.15):
            row = cells.rows[rng.randint(1, len(cells.rows) - 1)]
            row += [None] * (cells.width + 1) + ["Counted in March"]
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
        """Put the tables on one sheet, side by side or one above the other."""
        sheet = Cells([[]])
        beside = self.maybe(0.5)
        for cells in tables:
            gap = self.rng.randint(1, 3)
            if beside:
                cells = cells.moved(0, sheet.width + gap)
            else:
                cells = cells.moved(len(sheet.rows) + gap, 0)
            sheet.rows += [[] for _ in range(len(cells.rows) - len(sheet.rows))]
            for row, new in zip(sheet.rows, cells.rows, strict=False):
                row += new[len(row) :]
            sheet.merged += cells.merged
        return sheet

    def write(self):
        """Write the files, and return the keywords of `load` that read them."""
        rng = self.rng
        suffix = rng.choice([".csv", ".tsv", ".xlsx", ".xlsx", ".xlsm", ".xls", ".ods", ".json"])
        tables = self.tables(times=suffix in (".xlsx", ".csv"))
        shuffled = {role: tables[role] for role in rng.sample(list(tables), len(tables))}
        way = rng.choice(["files", "sheets", "numbered sheets", "one sheet"])

        if suffix == ".json":
            sheets = {TITLES[role][0]: cells for role, cells in shuffled.items()}
        elif way == "files":
            return self.options | self.separate_files(shuffled, suffix)
        else:
            sheets = self.sheets(shuffled, "one sheet" if suffix in (".csv", ".tsv") else way)
        return {"source": save(self.folder / f"plan{suffix}", sheets, rng)} | self.options

    def separate_files(self, tables, suffix):
        """Write each table to a file of its own, and return the paths by keyword of `load`."""
        paths = {}
        for number, (role, cells) in enumerate(tables.items()):
            stem = role if role == "not_allowed" else "data"
            sheets = {"Sheet1": self.dressed(cells, role, self.maybe(0.5))}
            path = self.folder / f"{stem}-{number}{suffix}"
            paths[role.removeprefix("not_")] = save(path, sheets, self.rng)
        return paths

    def sheets(self, tables, way):
        """Arrange the tables on "sheets" with names, on "numbered sheets", or on "one sheet"."""
        rng = self.rng
        named = way == "sheets"
        untitled = self.maybe(0.15)
        dressed = {}
        for role, cells in tables.items():
            titled = self.maybe(0.4) if named else not untitled or role in ("fixed", "not_allowed")
            dressed[role] = self.dressed(cells, role, titled)
        if way == "one sheet":
            return {"Data": self.together(dressed.values())}

        sheets = {}
        for number, (role, cells) in enumerate(dressed.items(), 1):
            title = rng.choice(TITLES[role]) if named else f"Sheet{number}"
            sheets[title] = cells.moved(rng.randint(0, 2), rng.randint(0, 2))
        return sheets


def save(path, sheets, rng=None):
    """Write sheets of `Cells` in the format given by the path's suffix."""
    writers = {".xlsx": _openpyxl, ".xlsm": _xlsxwriter, ".xls": _xls, ".ods": _ods, ".json": _json}
    writers.get(path.suffix, _delimited)(path, sheets, rng or random.Random(0))
    return path


def _filled(cells):
    for row, values in enumerate(cells.rows):
        for column, value in enumerate(values):
            if value is not None:
                yield row, column, value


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
        spans = {
            (top, left): (bottom - top + 1, right - left + 1)
            for top, bottom, left, right in cells.merged
        }
        for r, values in enumerate(cells.rows):
            row = ods.TableRow()
            for c, value in enumerate(values or [None]):
                row.addElement(_ods_cell(value, *spans.get((r, c), (1, 1))))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _ods_cell(value, height, width):
    span = {"numberrowsspanned": height, "numbercolumnsspanned": width}
    if value is None:
        return ods.TableCell(**span)
    if isinstance(value, str):
        cell = ods.TableCell(**span, valuetype="string")
    else:
        cell = ods.TableCell(**span, valuetype="float", value=value)
    cell.addElement(P(text=str(value)))
    return cell
