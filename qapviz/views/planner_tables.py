"""Tables about a layout for a planner, in the user's nouns. The first row is the header."""

import re
import unicodedata

from qapviz.model import Cost, Instance, RunRecord, number
from qapviz.model.forms import Rows
from qapviz.model.wording import capitalised
from qapviz.views.amounts import cost_noun, is_travel
from qapviz.views.tables import costliest_flows, heaviest_flows, move_rows, site_use
from qapviz.views.wishes import wishes_of


def problem_tables(problem: Instance) -> list[Rows]:
    """What a screen shows before there is a plan: the heaviest flows, and the rules."""
    flows: Rows = [("Heaviest flows: from", "To", capitalised(problem.nouns.flow or "amount"))]
    if not wishes_of(problem):
        flows += heaviest_flows(problem)[1:]
    return [flows, [("Rule",), *((rule.text,) for rule in problem.rules)]]


def plan_tables(run: RunRecord, flows: int) -> list[Rows]:
    """What a screen shows of a plan: the moves or else the layout, the rules, and some flows."""
    if len(run.moved) > 0:
        placements = moves(run)
    else:
        placements = by_site(run) if run.problem.shares_sites else by_name(run)
    return [placements, rules(run), main_flows(run, flows)]


def moves(run: RunRecord) -> Rows:
    """Each plant that moves, in the order of the names, with its old and its new site."""
    header = (f"{capitalised(run.problem.nouns.plant)} to move", "From", "To")
    return [header, *_sorted_by_name(move_rows(run)[1:])]


def by_name(run: RunRecord) -> Rows:
    """Each plant with its site, in the order of the names."""
    nouns = run.problem.nouns
    header = (capitalised(nouns.plant), capitalised(nouns.site))
    return [header, *_sorted_by_name(list(run.named_layout.items()))]


def by_site(run: RunRecord) -> Rows:
    """Each site with its plants, and with how full it is if the sites have capacities."""
    problem = run.problem
    nouns = problem.nouns
    occupants: dict[str, list[str]] = {site: [] for site in problem.sites}
    for plant, site in by_name(run)[1:]:
        occupants[site].append(plant)
    has_commas = any("," in plant for plant in problem.plants)
    separator = "; " if has_commas else ", "

    columns = {capitalised(nouns.site): list(problem.sites)}
    if problem.has_capacities:
        uses = site_use(problem, run.assignment)
        columns["Filled"] = [f"{number(used)} of {number(capacity)}" for used, capacity in uses]
    heading = capitalised(nouns.plants if problem.shares_sites else nouns.plant)
    names = [separator.join(plants) or "(empty)" for plants in occupants.values()]
    return [(*columns, heading), *zip(*columns.values(), names, strict=True)]


def rules(run: RunRecord) -> Rows:
    """Each rule, and whether the layout and today's layout keep it. The broken ones come first."""
    layouts = {"Kept": run.assignment}
    if run.spec.initial is not None:
        layouts["Kept today"] = run.spec.initial
    rows = [
        (rule.text, *("yes" if rule.is_kept(layout) else "no" for layout in layouts.values()))
        for rule in run.problem.rules
    ]
    return [("Rule", *layouts), *sorted(rows, key=lambda row: row[1:])]


def main_flows(run: RunRecord, most: int) -> Rows:
    """The flows that add most to the cost. Wishes are not listed."""
    problem = run.problem
    nouns = problem.nouns
    unit = f" ({nouns.unit})" if nouns.unit else ""
    total = capitalised(cost_noun(problem))
    if is_travel(problem):
        total += unit
    flow = capitalised(nouns.flow or "flow")
    rows: Rows = [("Main flows: from", "To", flow, f"Distance{unit}", total)]
    if not wishes_of(problem):
        for one, other, *numbers in costliest_flows(run, most)[1:]:
            rows.append((one, other, *map(_short, numbers)))
    return rows


def _short(value: Cost) -> Cost:
    return round(value) if abs(value) >= 100 else float(f"{value:.3g}")


def _sorted_by_name(rows: Rows) -> Rows:
    return sorted(rows, key=lambda row: _alphabetical(row[0]))


def _alphabetical(name: str) -> str:
    """A key that sorts names as an index does.

    >>> sorted(["Zoe", "Bay 10", "Émile", "bay 9"], key=_alphabetical)
    ['bay 9', 'Bay 10', 'Émile', 'Zoe']
    """
    letters = unicodedata.normalize("NFKD", name).casefold()
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), letters)
