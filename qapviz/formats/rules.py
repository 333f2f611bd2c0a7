"""Reads the tables that relate plants to sites: site costs, allowed and fixed sites, layouts."""

from collections.abc import Iterator

import numpy as np

from qapviz.arrays import Array
from qapviz.errors import InputError
from qapviz.formats.matrix import names_in, without_named_totals
from qapviz.formats.numerals import DASHES, is_name
from qapviz.formats.pairs import find_column, read_pairs
from qapviz.formats.reading import Reading
from qapviz.formats.sheet import Block
from qapviz.formats.tidy import check_even
from qapviz.labels import Names, key, listing
from qapviz.text import count

PLANT, SITE = r"(plant|department|facility)s?$", r"(site|location|place|room)s?$"
YES = frozenset(("1", "x", "y", "yes", "true", "ok", "ja", "wahr", "oui", "\N{CHECK MARK}"))
NO = frozenset(("0", "n", "no", "false", "nein", "falsch", "non")) | DASHES


def read_placements(block: Block, plants: Names, sites: Names, reading: Reading) -> dict[str, str]:
    """A list that gives some plants one site each, by name."""
    placed: dict[int, int] = {}
    for pairs, row, plant, site in _listed(block, plants, sites):
        if placed.setdefault(plant, site) != site:
            pairs.refuse(row, 1, f"{plants.labels[plant]!r} already has another site.")
    reading.note(f"{block.name} places {count(len(placed), 'plant')}.")
    return {plants.labels[plant]: sites.labels[site] for plant, site in placed.items()}


def read_allowed(block: Block, plants: Names, sites: Names, reading: Reading) -> Array | None:
    """A list of allowed pairs, or a matrix of marks. A plant that is absent may go anywhere."""
    allowed = np.ones((len(plants), len(sites)), bool)
    found = _matrix(block, plants, sites, reading)
    if found is None:
        if block.shape[1] > 2:
            _refuse_shape(block, "plant and site", plants, sites)
        pairs = np.array([pair[2:] for pair in _listed(block, plants, sites)], int).reshape(-1, 2)
        if not pairs.size:
            return None
        allowed[pairs[:, 0]] = False
        allowed[pairs[:, 0], pairs[:, 1]] = True
        reading.note(f"{block.name} lists {count(len(pairs), 'allowed placement')}.")
        return allowed
    body, rows, columns = found
    if absent := [name for site, name in enumerate(sites.labels) if site not in columns]:
        raise InputError(f"{block.name} has no column for {listing(absent)}. Give each site one.")
    marks = np.array([[key(cell) for cell in body.row(r)] for r in range(len(rows))], object)
    yes, no = (np.isin(marks, list(words)) for words in (YES, NO))
    for row, column in np.argwhere(~yes & ~no & (marks != ""))[:1]:
        body.refuse(row, column, f"{body.cell(row, column)!r} is neither yes (1, x) nor no (0).")
    for row, column in np.argwhere(~yes & ~no)[: int(yes.any() and no.any())]:
        body.refuse(row, column, "a blank among both yes and no is ambiguous. Write one of them.")
    if (marks == "").any():
        reading.warn(f"{block.name}: blank cells were taken as {'not ' * bool(yes.any())}allowed.")
    allowed[np.ix_(rows, columns)] = yes if yes.any() else ~no
    reading.note(f"{block.name} is a matrix of allowed placements.")
    return allowed


def read_site_costs(block: Block, plants: Names, sites: Names, reading: Reading) -> Array:
    """A matrix, or a list of plant, site and cost. What is blank or absent costs nothing."""
    if found := _matrix(block, plants, sites, reading):
        body, rows, columns = found
        values = body.numbers(reading)[0]
        costs = np.zeros((len(plants), len(sites)), values.dtype)
        costs[np.ix_(rows, columns)] = values
        reading.note(f"{block.name} is a matrix of site costs.")
        return costs
    if block.shape[1] != 3:
        _refuse_shape(block, "plant, site and cost", plants, sites)
    body = _without_header(block, plants, sites)
    costs = np.zeros((len(plants), len(sites)), object)
    if body.rows:
        body, amounts, _ = read_pairs(body, reading)
        seen = set()
        for _pairs, row, plant, site in _pairs_in(body, plants, sites):
            if (plant, site) in seen:
                body.refuse(row, 0, "this plant and site are listed before. Keep one.")
            seen.add((plant, site))
            costs[plant, site] = amounts[row]
    return costs


def _matrix(
    block: Block, plants: Names, sites: Names, reading: Reading
) -> tuple[Block, list[int], list[int]] | None:
    """The body of a plants-by-sites matrix, and whose its rows and columns are."""
    corner, *header = block.row(0)
    values = (key(cell) for cell in [corner, *header, *block.column(0)])
    unlabelled = all(not is_name(cell) or cell in YES | NO for cell in values)
    if (
        unlabelled
        and block.shape == (len(plants), len(sites))
        and block.sheet.labelled != (True, True)
    ):
        check_even(block)
        return block, list(range(len(plants))), list(range(len(sites)))
    if corner in plants or not any(cell in sites for cell in header):
        return None
    if block.shape[1] == 2 < len(sites) + 1 and corner != "":
        return None  # a list whose first plant is misspelt
    check_even(block)
    block = without_named_totals(block, reading)
    down, across = (
        [(r, 0) for r in range(1, block.shape[0])],
        [(0, c) for c in range(1, block.shape[1])],
    )
    rows, columns = (
        [
            names.named(name, block.place(*cell))
            for name, cell in zip(names_in(block, cells), cells, strict=True)
        ]
        for names, cells in ((plants, down), (sites, across))
    )
    if not rows:
        raise InputError(f"{block.name} has a header but no rows.")
    return block.part(slice(1, None), slice(1, None)), rows, columns


def _listed(block: Block, plants: Names, sites: Names) -> Iterator[tuple[Block, int, int, int]]:
    if block.shape[1] < 2:
        raise InputError(f"{block.name} should have two columns, plant and site.")
    return _pairs_in(_without_header(block, plants, sites), plants, sites)


def _pairs_in(body: Block, plants: Names, sites: Names) -> Iterator[tuple[Block, int, int, int]]:
    for row in range(body.shape[0]):
        plant = plants.named(body.name_at(row, 0), body.place(row, 0))
        yield body, row, plant, sites.named(body.name_at(row, 1), body.place(row, 1))


def _without_header(block: Block, plants: Names, sites: Names) -> Block:
    """The rows of a list, with the plant first and the site second."""
    plant, site = find_column(block, PLANT), find_column(block, SITE)
    if plant is not None and site is not None:
        others = [c for c in range(block.shape[1]) if c not in (plant, site)]
        return block.part(slice(1, None), [plant, site, *others])
    first, second = block.cell(0, 0), block.cell(0, 1)
    is_header = is_name(first) and is_name(second) and first not in plants and second not in sites
    return block.part(slice(is_header, None))


def _refuse_shape(block: Block, columns: str, plants: Names, sites: Names) -> None:
    raise InputError(
        f"{block.name} should be a list with the columns {columns}, or a {len(plants)} x "
        f"{len(sites)} matrix with the plants down its side and the sites across its top."
    )
