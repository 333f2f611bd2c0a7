"""From a planner's untouched tables to a printed report.

If QAPVIZ_PLANS names a folder, its wedding.xlsx and factory-drawn-in-cells.xlsx are used in place
of the workbooks here.
"""

import os
import re
from collections import Counter
from itertools import combinations
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

import qapviz
from tests.browser.test_planner import download, upload

FAMILIES = {"Reed": 8, "Moss": 5, "Fern": 4, "Sedge": 3}
FIRST_NAMES = ["Ada", "Ben", "Cleo", "Dev", "Edie", "Finn", "Gita", "Hugo"]
PARTNERS = {"Ada Reed": "Ben Reed", "Cleo Moss": "Ada Sedge", "Dev Fern": "Hugo Reed"}
GUESTS = [
    (f"{name} {family}", f"The {family}s")
    for family, size in FAMILIES.items()
    for name in FIRST_NAMES[:size]
]
WEDDING = {
    "Guests": [
        ("Guest", "Group", "Partner"),
        *((guest, group, PARTNERS.get(guest)) for guest, group in GUESTS),
    ],
    "Tables": [("Table", "Seats", "Minimum"), *((f"Table {k}", 6, 4) for k in range(1, 5))],
    "Keep_apart": [
        ("Guest", "Must not sit with"),
        ("Ada Moss", "Ben Moss"),
        ("Cleo Reed", "Ada Fern"),
    ],
}
DRAWING = """
    #  #     #  #   #  #   #  #   #
    #  N1    .  N2  #  N3  .  N4  #
    #  .     .  .   #  .   .  .   #
    #  #     .  #   #  #   .  #   #
    #  .     .  .   .  .   .  .   #
    #  Gate  .  S1  .  S2  .  S3  #
    #  #     #  #   #  #   #  #   #
"""
FACTORY = {
    "Floor_plan": [
        [None if cell == "." else cell for cell in line.split()]
        for line in DRAWING.strip().splitlines()
    ],
    "Routes": [
        ("Part", "Route", "Volume"),
        ("Door", "Timber > Saw > Sander > Varnish > Packing > Dispatch", 30),
        ("Shelf", "Timber > Saw > Drill > Packing > Dispatch", 55),
    ],
    "Fixed": [("Machine", "Bay"), ("Dispatch", "Gate")],
    "Rules": [
        ("Machine", "Rule", "Other machine", "Distance (m)"),
        ("Varnish", "at least", "Sander", 15),
        ("Packing", "at most", "Dispatch", 6),
    ],
    "Options": [("Option", "Value"), ("cell_size", 2)],
}


def sheets_of(path):
    return pd.read_excel(path, sheet_name=None, engine="openpyxl")


def hand_over(lab, open_page, path):
    """Solve the tables that the explorer has read, and open the report that it gives."""
    headline = lab.page.locator(".qapviz-headline")
    expect(headline).to_be_empty()
    lab.button("Start").click()
    expect(headline).to_contain_text("rules kept")
    lab.button("Stop").click(force=True)  # The run may have ended already.
    lab.wait_for_state("Finished")
    expect(lab.page.locator(".qapviz")).not_to_contain_text(
        re.compile("seed|pollination|iteration|bound", re.IGNORECASE), use_inner_text=True
    )
    download(lab, "Download report").save_as(path)

    report = open_page(path.as_uri(), offline=True).page
    report.wait_for_function("Bokeh.documents[0]?.is_idle")
    expect(report.locator(".headline")).to_have_text(headline.inner_text())
    assert not re.search("seed|pollination|iteration|bound", report.inner_text("body"), re.I)
    for paper in ("A4", "Letter"):
        assert 1 <= len(re.findall(rb"/Type /Page\b", report.pdf(format=paper))) <= 3

    lab.open_tab("Upload")
    lab.button("Clear").click()
    expect(lab.page.locator(".qapviz-table")).to_have_count(0)
    return report


def listed(report, heading):
    """The first two columns of one of the report's lists."""
    section = report.locator("section", has=report.get_by_role("heading", name=heading))
    return dict(row.split("\t")[:2] for row in section.locator("tbody tr").all_inner_texts())


def check_wedding(report, path):
    """Compare a report with the workbook's own cells."""
    guests, tables, apart = sheets_of(path).values()
    table_of = listed(report, "By guest")
    assert sorted(table_of) == sorted(guests.Guest)
    assert list(listed(report, "By table")) == tables.Table.tolist()

    couples = {frozenset(pair) for pair in guests[["Guest", "Partner"]].dropna().to_numpy()}
    assert all(table_of[one] == table_of[other] for one, other in couples)
    assert all(table_of[one] != table_of[other] for one, other in apart.to_numpy())
    limits = tables.set_index("Table")
    for table, seated in Counter(table_of.values()).items():
        assert limits.Minimum[table] <= seated <= limits.Seats[table]

    groups = guests.groupby("Group").Guest
    wishes = [pair for _, members in groups for pair in combinations(members, 2)]
    met = sum(table_of[one] == table_of[other] for one, other in wishes)
    rules = len(couples) + len(apart) + 1  # One is the minimum.
    headline = f"{met} of {len(wishes)} wishes met; all {rules} rules kept"
    expect(report.locator(".headline")).to_have_text(headline)
    assert list(listed(report, "Rules").values()) == ["yes"] * rules


def check_factory(report, path):
    sheets = sheets_of(path)
    bay_of = listed(report, "By machine")
    assert all(bay_of[machine] == bay for machine, bay in sheets["Fixed"].to_numpy())

    problem = qapviz.load(path)
    walks = pd.DataFrame(problem.distance, problem.sites, problem.sites)
    rules = listed(report, "Rules")
    for one, relation, other, limit in sheets["Rules"].to_numpy():
        walk = walks.loc[bay_of[one], bay_of[other]]
        assert walk >= limit if relation == "at least" else walk <= limit
        assert rules[f"{one} {relation} {limit} m from {other}"] == "yes"

    words = rf"([\d,.]+) (k?m) of travel; all {len(rules)} rules kept"
    travel, unit = re.fullmatch(words, report.inner_text(".headline")).groups()
    metres = float(travel.replace(",", "")) * (1_000 if unit == "km" else 1)
    assert abs(metres / problem.cost(bay_of) - 1) <= 0.005


def test_a_wedding_and_a_factory_become_printed_reports(lab, open_page, workbook, tmp_path):
    if folder := os.environ.get("QAPVIZ_PLANS"):
        wedding = Path(folder, "wedding.xlsx")
        factory = Path(folder, "factory-drawn-in-cells.xlsx")
    else:
        wedding = workbook("wedding.xlsx", **WEDDING)
        factory = workbook("factory.xlsx", **FACTORY)
    cards = lab.page.locator(".qapviz-table")
    lab.open_tab("Upload")

    for path, check in ((wedding, check_wedding), (factory, check_factory)):
        upload(lab, path)
        expect(cards.first).to_contain_text(path.name)
        check(hand_over(lab, open_page, tmp_path / f"{path.stem}.html"), path)

    for place, table in enumerate(sheets_of(wedding).values(), 1):
        lab.page.get_by_label("or paste").fill(table.to_csv(sep="\t", index=False))
        expect(cards.filter(has_text=f"pasted {place}.tsv").first).to_be_attached()
    check_wedding(hand_over(lab, open_page, tmp_path / "pasted.html"), wedding)
