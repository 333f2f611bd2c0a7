"""Reads the rules between plants: who must be together, apart or near."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, combinations, product
from typing import Any, NamedTuple

from qapviz.io.reading import SHOWN_ROWS, Reading, TableAccount
from qapviz.io.tables.parse.amounts import Amounts, in_one_unit, read_amounts
from qapviz.io.tables.parse.square import account_of
from qapviz.io.tables.spec import Demand, RuleSpec, Slot
from qapviz.io.tables.values import NO, NOT_A_NUMBER, Unit, split_names
from qapviz.model import InputError, Names, count, key, label, number
from qapviz.model.labels import joined

_MEANINGS = {"together": "must be together", "apart": "must be apart", "near": "must be near"}


class StatedRule(NamedTuple):
    kind: str  # the keyword of `Problem` that takes it
    entry: tuple[Any, ...]  # the names of its plants, and perhaps a distance
    rows: tuple[int, ...] = ()  # the rows of the sheet that state it


def is_nothing(cell: str) -> bool:
    """Whether a cell stands for no one, as a blank, a dash, "no" and "none" do."""
    return not cell or key(cell) in NO or key(cell) in NOT_A_NUMBER or key(cell) == "nobody"


def read_rules(
    spec: RuleSpec, plants: Names, unit: Unit | None, reading: Reading
) -> list[StatedRule]:
    """Read a table's rules. Their distances are converted to `unit`, that of the sites."""
    distances = _distances(spec, unit, reading)
    rules: list[StatedRule] = []
    groups: dict[tuple[Demand, float | None, int, str], dict[int, list[str]]] = defaultdict(dict)
    for row, (demand, distance) in enumerate(zip(spec.demands, distances, strict=True)):
        cells = [(c, spec.body.shown(row, c)) for c in spec.columns.get(Slot.GROUP, ())]
        labels = [(c, key(cell)) for c, cell in cells if cell == 0 or not is_nothing(label(cell))]
        others = _plants_in(spec, row, Slot.OTHERS, plants)
        if spec.has_idle_rows and spec.rule_columns and not (labels or others or distance):
            continue
        own = _plants_in(spec, row, Slot.NAMES, plants)
        _check_row(spec, row, own, len(others) + len(labels), distance)
        for column, group in labels:
            groups[demand, distance, column, group][spec.body.rows[row]] = own
        if others or not labels:
            stated = _row_rules(spec, row, own, others, distance)
            rules += [rule._replace(rows=(spec.body.rows[row],)) for rule in stated]
    for (demand, distance, _, _), by_row in groups.items():
        members = list(dict.fromkeys(chain.from_iterable(by_row.values())))
        rows = tuple(by_row)
        rules += [rule._replace(rows=rows) for rule in _among(demand, members, distance)]
    return rules


def written_names(spec: RuleSpec, row: int, column: int, plants: Names) -> list[str]:
    """The names in one cell, whether or not they are plants."""
    cell = spec.body.shown(row, column)
    name = spec.body.sheet.label(cell)
    if Slot.SURNAME in spec.columns and column in spec.columns[Slot.NAMES]:
        name = label(f"{name} {spec.body.shown(row, spec.columns[Slot.SURNAME][0])}")
    if name in plants:
        return [name]
    if is_nothing(name):
        return []
    names = split_names(str(cell), spec.separator)
    return list(map(label, names)) if len(names) > 1 else [name]


def _plants_in(spec: RuleSpec, row: int, slot: Slot, plants: Names) -> list[str]:
    found = []
    for column in spec.columns.get(slot, ()):
        for name in written_names(spec, row, column, plants):
            try:
                found.append(plants.labels[plants.named(name, spec.body.place(row, column))])
            except InputError as error:
                raise InputError(
                    f"{error} If it is a further one, give it a row in the list of all plants."
                ) from None
    return found


def _check_row(
    spec: RuleSpec, row: int, own: list[str], others: int, distance: float | None
) -> None:
    """Refuse a row that lacks a name or a distance, or has a distance that means nothing."""
    body = spec.body
    demand = spec.demands[row]
    first = spec.columns[Slot.NAMES][0]
    second = (spec.rule_columns or [first])[0]
    if not own:
        body.refuse(row, first, "a name is missing. Fill in this cell.")
    if len(own) + others < 2:
        body.refuse(row, second, f"the rule for {own[0]!r} needs another name. Fill in this cell.")
    column = spec.columns.get(Slot.AMOUNT, [second])[0]
    if distance is None and demand.needs_distance:
        remedy = "Fill in this cell" if Slot.AMOUNT in spec.columns else "Add a column Distance"
        body.refuse(row, column, f"the rule for {own[0]!r} needs a distance. {remedy}.")
    if distance and demand.kind == "together":
        body.refuse(
            row, column, "plants that are together have no distance. Remove it, or say 'at most'."
        )


def _row_rules(
    spec: RuleSpec, row: int, own: list[str], others: list[str], distance: float | None
) -> Iterator[StatedRule]:
    demand = spec.demands[row]
    names = own + others
    repeated = [name for name in own if names.count(name) > 1]
    if repeated:
        column = (spec.rule_columns or spec.columns[Slot.NAMES])[0]
        spec.body.refuse(row, column, f"this rule pairs {repeated[0]!r} with itself.")
    if demand.kind == "together" or spec.is_mutual or not others:
        yield from _among(demand, list(dict.fromkeys(names)), distance)
    else:
        yield from (_pair(demand, pair, distance) for pair in product(own, others))


def _among(demand: Demand, names: list[str], distance: float | None) -> list[StatedRule]:
    """The rules that hold between every two of these plants."""
    if demand.kind == "together":
        return [StatedRule(demand.kind, tuple(names))] if len(names) > 1 else []
    return [_pair(demand, pair, distance) for pair in combinations(names, 2)]


def _pair(demand: Demand, pair: tuple[str, str], distance: float | None) -> StatedRule:
    return StatedRule(demand.kind, pair if distance is None else (*pair, distance))


def _distances(spec: RuleSpec, unit: Unit | None, reading: Reading) -> list[float | None]:
    """The distance in each row, or None."""
    if Slot.AMOUNT not in spec.columns:
        return [None] * len(spec.body.rows)
    cells = spec.cells(Slot.AMOUNT)
    amounts = _amounts(spec, reading)
    cells.refuse_any(amounts.values < 0, "a distance must be 0 or more.")
    values = amounts.values.ravel().tolist()
    if unit and amounts.unit and amounts.unit != unit:
        if amounts.unit.measures != unit.measures:
            raise InputError(
                f"{cells.where} has distances in {amounts.unit.name}, but those between the sites "
                f"are in {unit.name}. Use one kind of unit for both."
            )
        reading.note(f"{cells.where}: the distances were converted to {unit.name}.")
        values = [Fraction(str(value)) * amounts.unit.size / unit.size for value in values]
    rows = zip(values, amounts.blank.ravel(), strict=True)
    return [None if is_blank else float(value) for value, is_blank in rows]


def _amounts(spec: RuleSpec, reading: Reading) -> Amounts:
    cells = spec.cells(Slot.AMOUNT)
    amounts = read_amounts(cells, spec.notation, reading)
    if Slot.UNIT not in spec.columns:
        return amounts
    if amounts.units:
        raise InputError(f"{cells.where} has units both in its cells and in a column. Keep one.")
    return in_one_unit(amounts, spec.cells(Slot.UNIT), reading)


def rules_account(spec: RuleSpec, rules: list[StatedRule]) -> TableAccount:
    """Say how many rules of each kind a table has, and show the first."""
    shown: list[tuple[Any, ...]] = [("plant", "rule", "other plants")]
    for kind, (first, *others), _ in rules[:SHOWN_ROWS]:
        demand = kind
        if not isinstance(others[-1], str):
            demand = f"at {'most' if kind == 'near' else 'least'} {number(others.pop())}"
        shown.append((first, demand, joined(others)))
    kinds = [rule.kind for rule in rules]
    counts = [
        f"{count(kinds.count(kind), 'rule')} that plants {meaning}"
        for kind, meaning in _MEANINGS.items()
        if kind in kinds
    ]
    form = "a list of rules"
    if spec.header and spec.has_idle_rows and spec.rule_columns:
        form = f"rules under {joined(repr(spec.headings[c]) for c in spec.rule_columns)}"
    return account_of(spec, form, shown, f"It has {joined(counts) or 'no rules'}.")
