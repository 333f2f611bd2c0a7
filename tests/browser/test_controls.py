"""The explorer's screen in a real browser: typing, the keyboard, the room it takes, and reloads."""

from playwright.sync_api import expect

from qapviz.explorer.session.state import Page

P = "Pollination interval P"
SHORT_RUN = (
    "explorer = qapviz.explore(seed=1, islands=2, max_iterations=2_500, pace=None)\nexplorer"
)
# An explorer whose run does not begin until the gate is set.
HELD_START = """
import threading, unittest.mock
from qapviz.explorer.session import preparation

gate, build = threading.Event(), preparation.Preparation._build
held = lambda self: (gate.wait(), build(self))
hold = unittest.mock.patch.object(preparation.Preparation, "_build", held)
explorer = qapviz.explore("seating")
hold.start()
explorer
"""
PANELS = dict(
    zip(Page, ("progress", "answer", "files", "settings", "sweep", "saving", "log"), strict=True)
)
CONTROLS = "button, select, input, textarea, summary, .noUi-handle"
USABLE = (
    f".qapviz :is({CONTROLS}):visible:not([disabled], [disabled] *, details:not([open]) button)"
)

NOTE_FOCUS = """() => document.addEventListener("focusin", ({ target }) => {
    target.dataset.reached = true;
})"""
# Gives the controls that have no accessible name, or that the focus has never reached.
NAMELESS = """(controls) => controls
    .filter((each) => !(each.ariaLabel || each.labels?.[0]?.textContent || each.textContent))
    .map((each) => each.outerHTML)"""
UNREACHED = "(controls) => controls.filter((each) => !each.dataset.reached).map((e) => e.outerHTML)"
# Gives the controls and plots that stick out of the explorer, cut their text, or cover another.
MISPLACED = """(parts) => {
    const frame = parts[0].closest(".qapviz").getBoundingClientRect();
    const boxes = parts.map((part) => part.getBoundingClientRect());
    const shared = (a, b) => Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    return parts.filter((part, i) => {
        const box = boxes[i];
        const sticksOut = box.right > frame.right + 1 || box.bottom > frame.bottom + 1;
        const isCut = part.matches("button") && part.scrollWidth > part.clientWidth + 1;
        const covers = parts.some((other, j) => j < i && shared(box, boxes[j]) > 2
            && !other.contains(part));
        return sticksOut || isCut || covers;
    }).map((part) => part.outerHTML.slice(0, 200));
}"""


def wait_for_page(lab, title):
    for other, panel in PANELS.items():
        expect(lab.page.locator(f".qapviz-{panel}")).to_be_visible(visible=other == title)


def finish_a_short_run(lab):
    lab.run_cell(1, SHORT_RUN)
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_state("Finished")


def test_an_unsaved_first_run_outlasts_a_reload(own_server, open_page):
    lab = open_page(own_server())
    lab.wait_for_state("Ready")
    lab.button("Start").click()
    lab.wait_for_data("samples", "Math.max(...data.x) > 100")
    lab.button("Pause").click()
    lab.wait_for_state("Paused")
    run = "[explorer.result.seed, explorer.result.iterations, explorer.result.stop_reason]"
    before = lab.python(run)

    lab.page.reload()  # The tutorial's explorer comes back by itself.
    lab.wait_for_state("Paused")
    lab.wait_for_data("samples", f"Math.max(...data.x) == {before[1]}")
    assert lab.python(run) == before

    # Any other explorer comes back when its cell is run, as the page's hint tells the user to do.
    code = "other = qapviz.explore('keyboard')\nother"
    lab.run_cell(3, code)
    lab.button("Start", 1).click()
    lab.wait_for_state("Running", 1)
    seed = lab.python("other.result.seed")
    lab.page.reload()
    lab.wait_for_state("Paused")
    lab.run_cell(3, code)
    expect(lab.status(1)).to_contain_text("from before the reload")
    assert lab.python("[other.result.seed, other.result.stop_reason]") == [seed, None]
    lab.run_cell(3)
    lab.wait_for_state("Ready", 1)


def test_what_is_typed_into_a_sliders_box_is_what_the_run_uses(lab):
    lab.run_cell(1, SHORT_RUN)
    lab.wait_for_state("Ready")
    lab.enter(P, "often")
    expect(lab.status()).to_contain_text("not 'often'")
    expect(lab.box(P)).to_have_value("2,000")
    lab.enter(P, "300")
    lab.box("Mutation rate").fill("0,5")  # A click on Start must do in place of Enter.
    lab.button("Start").click()
    lab.wait_for_state("Finished")
    expect(lab.box("Mutation rate")).to_have_value("0.5")
    used = "[explorer.result.settings[name] for name in ('pollination_interval', 'mutation_rate')]"
    assert lab.python(used) == [300, 0.5]

    lab.enter("Iteration", "2,000")
    expect(lab.status()).to_contain_text("At iteration 2,000 ")
    lab.enter(P, "never")
    lab.button("Go on from here").click()
    lab.wait_for_data("setting_changes", "data.label[0] == 'P = never' && data.x[0] == 2000")
    lab.wait_for_state("Finished")

    lab.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    lab.open_tab(Page.SAVING)
    lab.button("Copy").click()
    expect(lab.button("Copied")).to_be_visible()
    lab.run_cell(3, lab.page.evaluate("navigator.clipboard.readText()"))
    assert lab.python("result.history.best.equals(explorer.result.history.best)")


def press_start(lab):
    """Press Start with the keyboard, once the script that keeps the focus has loaded."""
    expect(lab.button("Full speed")).to_have_attribute("aria-pressed", "false")
    lab.button("Start").press("Enter")


def test_the_focus_goes_from_start_to_pause_however_late_that_is_enabled(lab):
    lab.run_cell(1, HELD_START)
    lab.wait_for_state("Ready")
    try:
        press_start(lab)
        expect(lab.button("Stop")).to_be_focused()
    finally:
        lab.python("[hold.stop(), gate.set()]")
    expect(lab.button("Pause")).to_be_focused()

    lab.button("Stop").dispatch_event("click")  # The run ends, and the user has done nothing.
    expect(lab.button("Start")).to_be_enabled()
    expect(lab.button("Continue")).to_be_focused()


def test_the_focus_outlasts_its_button_and_a_list_keeps_its_keys(lab):
    keyboard = lab.page.keyboard
    press_start(lab)
    expect(lab.button("Pause")).to_be_focused()
    expect(lab.button("Stop")).to_be_enabled()
    keyboard.press("Tab")
    keyboard.press("Tab")
    expect(lab.button("Stop")).to_be_focused()
    lab.button("Stop").dispatch_event("click")
    expect(lab.button("Start")).to_be_focused()

    lab.open_tab(Page.ANSWER)
    lab.button("Rules").click()
    expect(lab.button("Close")).to_be_visible()
    lab.button("Close").press("Enter")
    expect(lab.button("Close")).to_be_hidden()
    expect(lab.page.locator(".qapviz button:focus")).to_be_visible()

    expect(lab.box("Problem")).to_be_enabled()
    lab.box("Problem").press("k")
    expect(lab.box("Problem")).to_have_value("keyboard")
    expect(lab.box("Problem")).to_be_focused()

    lab.open_tab(Page.TABLES)
    lab.box("or paste").fill("From\tTo\tTrips\nSaw\tPack\t4\n")
    lab.page.locator(".qapviz-chips button").press("Enter")
    expect(lab.page.locator(".qapviz-chips button")).to_have_count(0)
    expect(lab.page.locator(".qapviz-files button:focus")).to_be_visible()


def test_the_keyboard_reaches_every_page_and_every_control_on_it(lab):
    page = lab.page
    press_start(lab)
    expect(lab.button("Pause")).to_be_focused()
    lab.wait_for_data("samples", "Math.max(...data.x) > 0")
    lab.button("Stop").press("Space")
    lab.wait_for_state("Finished")
    page.evaluate(NOTE_FOCUS)
    tabs = page.locator(".qapviz-header .qapviz-tabs button")
    usable = page.locator(USABLE)
    tabs.first.focus()

    for place, title in enumerate(Page):
        expect(tabs.nth(place)).to_be_focused()
        page.keyboard.press("Enter" if place % 2 else "Space")
        wait_for_page(lab, title)
        expect(tabs.nth(place)).to_have_attribute("aria-pressed", "true")

        while page.evaluate("document.activeElement.closest('.qapviz') != null"):
            page.keyboard.press("Tab")
        assert usable.evaluate_all(UNREACHED) == [], title
        assert usable.evaluate_all(NAMELESS) == [], title
        tabs.nth(place).focus()
        page.keyboard.press("Tab")


def test_every_page_fits_a_laptop_and_the_plots_grow_on_a_large_screen(lab):
    finish_a_short_run(lab)
    page = lab.page
    usual = page.viewport_size
    parts = page.locator(f".qapviz :is({CONTROLS}, .qapviz-canvas, .qapviz-status):visible")
    plot = page.locator(".qapviz-progress .qapviz-canvas:visible")
    page.set_viewport_size({"width": 1366, "height": 768})
    for title in reversed(Page):
        lab.open_tab(title)
        wait_for_page(lab, title)
        expect(page.locator(".qapviz")).to_be_in_viewport(ratio=1)
        assert parts.evaluate_all(MISPLACED) == [], title
    assert plot.locator(".qapviz-stage").evaluate("(e) => e.scrollHeight <= e.clientHeight")

    small = plot.bounding_box()
    page.set_viewport_size({"width": 1920, "height": 1080})
    expect(page.locator(".qapviz")).to_be_in_viewport(ratio=1)
    page.wait_for_function(f"document.querySelector('.qapviz').clientWidth > {2 * small['width']}")
    large = plot.bounding_box()
    assert min(large[side] / small[side] for side in ("width", "height")) > 1.5
    page.set_viewport_size(usual)
