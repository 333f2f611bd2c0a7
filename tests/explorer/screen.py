"""Uses an explorer's widgets as a person would, without a browser."""

import html
import re
import threading

import ipywidgets as widgets

from qapviz.explorer.controls.buttons import DownloadButton
from qapviz.explorer.controls.drag_canvas import DragCanvas
from qapviz.explorer.session.state import Page
from qapviz.model.wording import capitalised
from qapviz.views.notebook import family
from tests.helpers import until

# The page of each control that is not on all pages, by its label. Any other is under Settings.
PAGE_OF = {
    Page.SEARCH: ("Iteration", "Go on from here", "Island", "Earlier runs"),
    Page.ANSWER: (
        *("Plant", "Swap with", "Site", "Move", "Pin", "Unpin", "Undo", "Solve from here"),
        *("Show", "Fewer moves", "Alternatives"),
        *("Moves", "Format", "Download plan", "Download report"),
    ),
    Page.TABLES: ("Add files", "or paste", "Clear", "Grid", "Metric", "Download template"),
    Page.SWEEP: ("Vary", "over", "Seeds", "Run sweep", "Stop sweep", "Use the winner"),
    Page.SAVING: ("File", "Save", "Open", "Replay"),
}


def plain(markup):
    """Return the text in some HTML, with a tab after each cell and a new line after each block."""
    markup = re.sub(r"</(div|p|tr)>|<br>", "\n", re.sub(r"</t[dh]>", "\t", markup))
    return html.unescape(re.sub(r"<[^>]*>", "", markup))


def visible(widget):
    """Yield a widget and its descendants, except for those that are hidden."""
    if widget.layout.display != "none":
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


class Screen:
    """After each action, it waits until the explorer has drawn the outcome."""

    def __init__(self, explorer):
        self.explorer = explorer
        self._frames = threading.Condition()
        self._begun = 0
        self._drawn = 0
        draw = explorer._redraws._draw

        def counting():
            self._begun += 1
            try:
                return draw()
            finally:
                with self._frames:
                    self._drawn = self._begun
                    self._frames.notify_all()

        explorer._redraws._draw = counting

    @property
    def state(self):
        return self.explorer._session.publish()

    def redraw(self):
        """Wait for a frame that begins after this call."""
        begun = self._begun
        self.explorer._redraws.wake()
        with self._frames:
            assert self._frames.wait_for(lambda: self._drawn > begun, timeout=120)

    def settle(self):
        """Wait until the run stands still and nothing is being recomputed."""

        def is_still():
            state = self.state
            return state.phase != "computing" and not (state.is_busy and state.is_running)

        until(is_still)
        self.redraw()

    # Finding things

    def open(self, tab):
        """Open a page, or a tab on the page that is open."""
        bars = [each for each in visible(self.explorer) if isinstance(each, widgets.ToggleButtons)]
        [bar] = [each for each in bars if tab in dict(each.options)]
        if bar.label != tab:
            bar.label = tab
            self.redraw()

    @property
    def page(self):
        return next(e for e in family(self.explorer) if isinstance(e, widgets.ToggleButtons)).label

    def all(self, label):
        """Return the visible controls with a label."""
        return [each for each in visible(self.explorer) if getattr(each, "description", 0) == label]

    def control(self, label):
        """Return a control, after opening its page if it is not on the one that is open."""
        if not self.all(label):
            pages = [page for page, labels in PAGE_OF.items() if label in labels]
            self.open(pages[0] if pages else Page.SETTINGS)
            if self.all("Close") and not self.all(label):
                self.press("Close")  # The rules cover the answer.
        found = self.all(label)
        return found[0] if found else None

    def track(self, label):
        """Return the slider that belongs to the box with a label."""
        for widget in family(self.explorer):
            if "qapviz-slider" in widget._dom_classes and widget.children[0].description == label:
                return widget.children[1]
        raise LookupError(label)

    # Reading

    def value(self, label):
        control = self.control(label)
        return control.label if isinstance(control, widgets.Dropdown) else control.value

    def can(self, label):
        control = self.control(label)
        if isinstance(control, DownloadButton):
            return not control.channel.disabled
        return control is not None and not control.disabled

    @property
    def status(self):
        return plain(self.explorer._status.widget.value)

    @property
    def text(self):
        """All visible text, apart from the controls."""
        parts = [each for each in visible(self.explorer) if isinstance(each, widgets.HTML)]
        return "\n".join(plain(part.value) for part in parts)

    def shows(self, text):
        """Wait until this text is visible. That needs no help from `redraw`."""
        until(lambda: text in self.text)

    @property
    def call(self):
        self.open(Page.SAVING)
        self.redraw()
        return self.text[self.text.index("import qapviz") :]

    def plot(self, source):
        """Return the data of a visible plot's source, as it was last sent to the page."""
        channels = [each.channel for each in visible(self.explorer) if hasattr(each, "channel")]
        name = f"data_{source}"
        return next(getattr(each, name) for each in channels if each.has_trait(name))

    @property
    def pictured_layout(self):
        """The site of each plant, from the tooltips of the layout's picture."""
        self.open(Page.ANSWER)
        layout = {}
        for tooltip in self.plot("tiles")["text"]:
            site, plants = tooltip.split(": ")
            if plants != "empty":
                layout |= dict.fromkeys(plants.split(", "), site.split(" (")[0])
        return layout

    # Acting

    def press(self, label):
        self.control(label).click()
        self.redraw()

    def enter(self, label, value):
        """Type in a box, choose from a list by label, or tick a checkbox."""
        control = self.control(label)
        setattr(control, "label" if isinstance(control, widgets.Dropdown) else "value", value)
        self.redraw()

    def upload(self, **contents):
        """Upload files. In their names, an underscore stands for the dot."""
        files = []
        for name, content in contents.items():
            file = {"name": name.replace("_", "."), "content": memoryview(content)}
            files.append(file | {"type": "", "size": len(content), "last_modified": 0})
        self.control("Add files").set_state({"value": files})
        self.redraw()

    def download(self, label):
        """Return the name and the content of a download, or None if none is delivered."""
        channel = self.control(label).channel
        files = []
        channel.send = lambda message, buffers: files.append((message["name"], buffers[0]))
        channel._handle_custom_msg({}, [])
        return files[0] if files else None

    def downloaded_layout(self):
        self.enter("Format", ".csv")
        _, content = self.download("Download plan")
        rows = [line.split(",") for line in content.decode("utf-8-sig").splitlines()[1:]]
        return {plant: site for plant, site, *_ in rows}

    def reported_layout(self):
        """Return the layout in the table of a downloaded report."""
        _, content = self.download("Download report")
        text = plain(content.decode().split("<body>")[-1].split("<script")[0])
        nouns = self.state.spec.problem.nouns
        header = f"{nouns.plant}\t{nouns.site}".lower()
        table = text[text.lower().rindex(header) :].splitlines()[1:]
        rows = [line.split("\t") for line in table[: len(self.state.spec.problem.plants)]]
        return {plant: site for plant, site, *_ in rows}

    def run(self, iterations=None):
        """Start a new run at full speed, wait for its end, and return its result."""
        if iterations is not None:
            self.enter("Iteration limit", str(iterations))
        self.enter("Full speed", True)
        self.press("Start")
        self.settle()
        return self.explorer.result

    def go_back(self, iteration):
        self.enter("Iteration", str(iteration))
        self.settle()

    def pick(self, plant, site):
        """Choose a plant and a site in the lists below the layout, whose labels are the nouns."""
        self.open(Page.ANSWER)
        nouns = self.state.spec.problem.nouns
        self.enter(capitalised(nouns.plant), plant)
        self.enter(capitalised(nouns.site), site)

    def pin(self, plant, site):
        self.pick(plant, site)
        self.press("Pin")

    def gesture(self, action, *indices):
        """Send what the layout's picture sends for a click, a key or a drag."""
        [canvas] = {each for each in family(self.explorer) if isinstance(each, DragCanvas)}
        canvas.channel._handle_custom_msg({"action": action, "indices": indices, "id": 1}, [])
        self.redraw()

    def drag(self, plant, site, onto=None):
        """Drop a plant on a site, and perhaps on another plant there."""
        problem = self.state.spec.problem
        other = None if onto is None else problem.plants.index(onto)
        self.open(Page.ANSWER)
        self.gesture("drop", problem.plants.index(plant), problem.sites.index(site), other)

    def open_rules(self):
        self.open(Page.ANSWER)
        if not self.all("Close"):
            shown = visible(self.explorer)
            next(each for each in shown if "qapviz-open-rules" in each._dom_classes).click()
            self.redraw()

    def add_rule(self, one, kind, other, distance=None):
        self.open_rules()
        noun = self.state.spec.problem.nouns.plant
        self.enter(f"First {noun}", one)
        self.enter("Kind of rule", kind)
        self.enter(f"Second {noun}", other)
        if distance is not None:
            self.enter("Distance", distance)
        self.press("Add")

    @property
    def listed_rules(self):
        self.open_rules()
        return [label for label, _ in self.control("All rules").options]

    def remove_rule(self, text):
        [place] = [place for place, label in enumerate(self.listed_rules) if text in label]
        self.control("All rules").index = place
        self.redraw()
        self.press("Remove")
