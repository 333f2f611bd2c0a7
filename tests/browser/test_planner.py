"""What a planner does in JupyterLab: uploading tables, solving them, and downloading a plan."""

import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import qapviz

PLANTS = ["<img src=x onerror=alert(1)>", "=1+1", "$$x$$", "Paint", "Saws"]
SITES = {f"Bay {k}": (10 * (k % 3), 10 * (k // 3)) for k in range(6)}
FLOW = np.random.default_rng(1).integers(1, 20, (5, 5)) * (1 - np.eye(5, dtype=int))

# Gives the position in the window of a plant's box in "handles", or a site's in "targets".
PIXEL = """([source, name]) => {
    const doc = qapvizBokeh.documents.find((each) => each.get_model_by_name(source));
    const view = qapvizBokeh.index.get_one(doc.roots()[0]);
    const { x, y, label } = doc.get_model_by_name(source).data;
    const row = label.indexOf(name);
    view.el.scrollIntoView({ block: "center" });
    const corner = view.canvas_view.el.getBoundingClientRect();
    const { x_scale, y_scale } = view.frame;
    return [corner.x + x_scale.compute(x[row]), corner.y + y_scale.compute(y[row])];
}"""
VISIBLE_WIDTH = """() => {
    const doc = qapvizBokeh.documents.find((each) => each.get_model_by_name("handles"));
    const { start, end } = doc.roots()[0].x_range;
    return end - start;
}"""
PASTE = """(box, length) => {
    box.value = "1".repeat(length);
    box.dispatchEvent(new Event("input", { bubbles: true }));
}"""


def cost(layout):
    points = np.array([SITES[layout[plant]] for plant in PLANTS])
    return (FLOW * abs(points[:, None] - points).sum(axis=2)).sum()


def labelled(names, matrix):
    """Return a square matrix as the rows of a sheet, with names above and to the left."""
    rows = [[name, *row] for name, row in zip(names, matrix.tolist(), strict=True)]
    return [[None, *names], *rows]


def download(lab, button):
    with lab.page.expect_download() as started:
        lab.button(button).click()
    return started.value


def upload(lab, path):
    with lab.page.expect_file_chooser() as chooser:
        lab.page.locator(".qapviz .widget-upload").click()
    chooser.value.set_files(path)


def padded_workbook(path, megabytes):
    """Write the workshop example, with an attachment that makes the file large."""
    qapviz.load("workshop").export(path)
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("photo.bin", bytes(megabytes * 10**6))
    return path


def test_qapviz_lab_takes_a_large_upload(lab, tmp_path):
    lab.open_tab("Upload")
    upload(lab, padded_workbook(tmp_path / "large.xlsx", 12))
    expect(lab.status()).to_contain_text("9 plants on 12 sites")


def test_another_server_refuses_a_large_upload_and_takes_the_next(own_server, open_page, tmp_path):
    lab = open_page(own_server("--LabApp.settings={}"))
    lab.wait_for_state("Ready")
    lab.open_tab("Upload")
    for _ in range(2):
        upload(lab, padded_workbook(tmp_path / "large.xlsx", 12))
        expect(lab.status()).to_contain_text("that is 12.0 MB, and the limit here is 10 MB")
        expect(lab.button("Start")).to_be_disabled()
        lab.button("refused upload").click()
        expect(lab.status()).not_to_contain_text("MB")
    lab.page.get_by_label("or paste").evaluate(PASTE, 11 * 10**6)
    expect(lab.status()).to_contain_text("that is 11.0 MB")
    expect(lab.page.get_by_label("or paste")).to_be_empty()
    upload(lab, padded_workbook(tmp_path / "small.xlsx", 9))
    expect(lab.status()).to_contain_text("9 plants on 12 sites")


def test_a_planner_uploads_pins_solves_and_downloads(lab, workbook, tmp_path):
    page = lab.page
    lab.open_tab("Upload")
    download(lab, "Download template").save_as(tmp_path / "template.xlsx")
    assert qapviz.load(tmp_path / "template.xlsx").plants == qapviz.load("workshop").plants

    sheets = {
        "Flow": labelled(PLANTS, FLOW),
        "Sites": [["site", "x", "y"], *([name, *point] for name, point in SITES.items())],
        "Options": [["metric", "manhattan"]],
    }
    upload(lab, workbook(Flow=sheets["Flow"][:-1], Sites=sheets["Sites"]))
    expect(lab.status()).to_contain_text("plan.xlsx, sheet 'Flow', row 1, column 6")
    path = workbook(**sheets)
    book = openpyxl.load_workbook(path)
    for cell in ("C1", "A3"):
        book["Flow"][cell].data_type = "s"  # The name "=1+1" is text, and not a formula.
    book.save(path)
    upload(lab, path)
    expect(lab.status()).to_contain_text("5 plants on 6 sites")

    lab.open_tab("Answer")
    lab.box("Plant").select_option(label="$$x$$")
    lab.box("Site").select_option(label="Bay 5")
    lab.button("Pin").click()
    verdict = page.locator(".qapviz-verdict")
    expect(verdict).to_contain_text("$$x$$ is pinned to Bay 5")
    lab.button("Start").click()
    lab.wait_for_state("Finished")
    expect(page.locator(".qapviz-moves")).to_contain_text("This layout is optimal.")

    download(lab, "Download plan").save_as(tmp_path / "layout.xlsx")
    table = pd.read_excel(tmp_path / "layout.xlsx", engine="openpyxl")
    layout = table.set_index("plant").site.to_dict()
    assert layout["$$x$$"] == "Bay 5"
    assert lab.python("explorer.result.cost") == cost(layout)

    page.mouse.move(*np.add(page.evaluate(PIXEL, ["handles", PLANTS[0]]), 2))
    expect(page.locator(".bk-tooltip-content", has_text=PLANTS[0]).first).to_be_visible()
    lab.run_cell(3, "explorer.result")
    expect(page.locator(".jp-RenderedHTML td", has_text="$$x$$").first).to_be_visible()
    assert page.locator("img[src=x], mjx-container").count() == 0


def carry(page, plant, site):
    """Press the mouse on a plant, and move it to a site without letting go."""
    page.mouse.move(*page.evaluate(PIXEL, ["handles", plant]))
    page.mouse.down()
    page.mouse.move(*page.evaluate(PIXEL, ["targets", site]), steps=4)


def test_a_planner_moves_plants_with_the_mouse_and_the_keys_and_states_a_rule(lab, workbook):
    page = lab.page
    names = ["<b>Kiln</b>", "Lathes", "Mills", "Paint", "Saws"]
    sheets = {
        "Flow": labelled(names, FLOW),
        "Sites": [["site", "x", "y"], *([name, *point] for name, point in SITES.items())],
        "Current layout": [["plant", "site"], *zip(names, SITES, strict=False)],
        "Options": [["metric", "manhattan"]],
    }
    lab.open_tab("Upload")
    upload(lab, workbook(**sheets))
    expect(lab.status()).to_contain_text("5 plants on 6 sites")
    lab.open_tab("Answer")
    verdict = page.get_by_role("status").and_(page.locator(".qapviz-verdict"))
    expect(verdict).to_contain_text("Drag any plant")
    lab.wait_for_data("handles", "data.label.includes('Saws')")

    lab.button("Rules").click()
    expect(lab.button("Add")).to_be_visible()
    for name, said in (("Paint", "Paint is at Bay 3"), ("Saws", "are 10 apart")):
        page.mouse.click(*page.evaluate(PIXEL, ["handles", name]))
        expect(verdict).to_contain_text(said)
    lab.box("Kind of rule").select_option(label="at most")
    lab.box("Distance").press_sequentially("10")
    lab.button("Add").click()
    expect(lab.box("All rules")).to_contain_text("Kept: Paint at most 10 from Saws")

    whole_width = page.evaluate(VISIBLE_WIDTH)
    carry(page, "Saws", "Bay 5")
    expect(verdict).to_contain_text("Would break: Paint at most 10 from Saws")
    page.keyboard.press("Escape")
    page.mouse.up()
    expect(verdict).to_contain_text("Saws is at Bay 4")
    carry(page, names[0], "Bay 1")
    expect(page.locator(".qapviz-ghost")).to_have_text(names[0])
    page.mouse.up()
    expect(verdict).to_contain_text("<b>Kiln</b> and Lathes swapped")
    lab.wait_for_data("handles", "data.site.join() == '1,0,2,3,4'")
    assert page.evaluate(VISIBLE_WIDTH) == pytest.approx(whole_width, rel=0.2)

    for key in ("ArrowRight", "Enter", "ArrowUp", "Enter"):
        page.keyboard.press(key)
    expect(verdict).to_contain_text("Mills moved to Bay 5")
    lab.wait_for_data("handles", "data.site.join() == '1,0,5,3,4'")
    lab.button("Undo").click()
    lab.wait_for_data("handles", "data.site.join() == '1,0,2,3,4'")

    page.keyboard.down("Shift")
    carry(page, "Lathes", "Bay 4")
    page.mouse.up()
    page.keyboard.up("Shift")
    page.wait_for_function(f"({VISIBLE_WIDTH})() < {0.7 * whole_width}")
    assert lab.data("handles")["site"] == [1, 0, 2, 3, 4]


def pick(card, label, option):
    dropdown = card.locator(".widget-dropdown", has_text=re.compile(f"^{label}"))
    dropdown.locator("select").select_option(label=option)


def test_a_planner_resolves_an_ambiguous_workbook_with_the_controls(lab, workbook):
    page = lab.page
    names = ["Saws", "Lathes", "Paint", "Packing"]
    bays = list(SITES)
    loads = {(0, 1): 40, (1, 2): 25, (2, 3): 30, (3, 0): 7, (0, 2): 5}
    listed = [[names[i], names[j], amount, 1 + i] for (i, j), amount in loads.items()]
    points = np.array(list(SITES.values()))
    distance = abs(points[:, None] - points).sum(axis=2)
    walks = labelled(bays, distance)
    rows = [["From", "To", "Loads", "Cost per load"], *listed, [], [], *walks]
    lab.open_tab("Upload")
    upload(lab, workbook(Sheet1=rows, Sheet2=[[None, *bays], *walks[:0:-1]]))

    cards = page.locator(".qapviz-table")
    expect(cards).to_have_count(3)
    expect(lab.status()).to_contain_text("tells which table has the distances")
    expect(lab.button("Start")).to_be_disabled()
    pick(cards.nth(1), "Role", "distances")
    expect(lab.status()).to_contain_text("could be under 'Loads' and 'Cost per load'")
    pick(cards.nth(0), "Amount", "Loads")
    expect(lab.status()).to_contain_text("4 plants on 6 sites")
    expect(cards.nth(0)).to_contain_text("add up to 107")
    expect(cards.nth(1).locator("input")).to_have_value("A9:G15")
    expect(page.locator(".qapviz-warning")).to_contain_text("passed over 'Sheet2', A1:G7")

    lab.button("Start").click()
    lab.wait_for_state("Finished")
    layout = lab.python("explorer.result.to_frame().set_index('plant').site.to_dict()")
    at = [bays.index(layout[name]) for name in names]
    total = sum(amount * distance[at[i], at[j]] for (i, j), amount in loads.items())
    assert lab.python("explorer.result.cost") == total

    lab.open_tab("Upload")
    lab.button("Clear").click()
    expect(cards).to_have_count(0)
    page.locator(".qapviz textarea").fill("from\tto\ttrips\na\tb\t3\nb\tc\t2\n")
    expect(cards).to_contain_text("pasted 1.tsv")
    lab.enter("Grid", "2x2")
    expect(lab.status()).to_contain_text("3 plants on 4 sites")


def test_a_planner_chooses_how_many_teams_move_and_downloads_that_plan(lab, workbook, tmp_path):
    page = lab.page
    office = qapviz.load("floors")
    teams = office.plants
    floors = office.sites
    today = qapviz.solve(office, max_moves=0, max_iterations=1, islands=1).to_frame().was.tolist()
    visits = [[teams[i], teams[j], office.flow[i, j]] for i, j in np.argwhere(office.flow)]
    sheets = {
        "Visits": [["From", "To", "Trips a week"], *visits],
        "Distances": labelled(floors, office.distance),
        "Teams": [
            ["Team", "Headcount", "Current floor"],
            *zip(teams, office.sizes, today, strict=True),
        ],
        "Floors": [["Floor", "Desks"], *zip(floors, office.capacities, strict=True)],
    }
    lab.open_tab("Upload")
    upload(lab, workbook(**sheets))
    expect(lab.status()).to_contain_text("18 plants on 5 sites")
    expect(page.locator(".qapviz-table").nth(3)).to_contain_text("of 5 sites add up to 252")
    lab.button("Start").click()
    lab.button("Stop").wait_for()
    headline = page.locator(".qapviz-headline")
    expect(headline).to_contain_text("than today")
    lab.button("Stop").click(force=True)  # On a busy computer, the run may have ended already.
    lab.wait_for_state("Finished")

    lab.button("Fewer moves").click()
    lab.wait_for_data("savings_plans", "data.x.includes(3)")
    expect(page.locator(".qapviz-answer")).not_to_contain_text("still improving")
    lab.slide("Moves", "Home")
    lab.slide("Moves", "ArrowRight", 3)
    expect(headline).to_contain_text("with 3 moves")
    download(lab, "Download plan").save_as(tmp_path / "mine.xlsx")
    plan = pd.read_excel(tmp_path / "mine.xlsx", sheet_name=None, engine="openpyxl")
    layout = plan["Layout"].set_index("plant").site
    moved = {team for team, was in zip(teams, today, strict=True) if layout[team] != was}
    assert set(plan["Moves"].plant) == moved
    assert len(moved) == 3
    at = [floors.index(layout[team]) for team in teams]
    plants, sites = (lab.data(source)["label"] for source in ("handles", "targets"))
    pictured = [sites.index(layout[plant]) for plant in plants]
    lab.wait_for_data("handles", f"data.site.join() == {pictured}.join()")
    assert (np.bincount(at, office.sizes, 5) <= office.capacities).all()
    total = (office.flow * office.distance[np.ix_(at, at)]).sum()
    assert plan["Summary"].set_index("problem").iloc[:, 0]["cost"] == total

    lab.button("Alternatives").click()
    lab.wait_for_data("layout_title", "data.value[0].startsWith('Alternative 1')")
