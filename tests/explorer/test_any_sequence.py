"""Drives the explorer through random sequences of all its commands, and checks it after each."""

import importlib
import os
import pkgutil
import sys
from types import ModuleType

import pytest
from hypothesis import Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

import qapviz
from qapviz.api.result import record_of
from qapviz.explorer import commands
from qapviz.explorer.session.command import Command
from qapviz.explorer.session.session import Session
from qapviz.explorer.session.state import Page
from qapviz.model import number as as_number
from qapviz.model.settings import worded
from qapviz.model.wording import capitalised
from tests.explorer.clinic import FLOWS, PLANTS, POSITIONS, TODAY, clinic
from tests.explorer.screen import Screen, visible
from tests.helpers import until

# For a longer search, give other values in the environment.
SEED = int(os.environ.get("QAPVIZ_SEQUENCE_SEED", 1))
EXAMPLES = int(os.environ.get("QAPVIZ_SEQUENCES", 8))
STEPS = 25

SLIDERS = {"pollination_interval": "Pollination interval P", "mutation_rate": "Mutation rate"}
# What is typed into a slider's box, and what the box must then show. None stands for a refusal.
TYPED = [
    ("pollination_interval", "7", "7"),
    ("pollination_interval", "Never", "never"),
    ("pollination_interval", "1.000", "1,000"),
    ("pollination_interval", "-3", None),
    ("mutation_rate", "0,5", "0.5"),
    ("mutation_rate", "100%", "1"),
    ("mutation_rate", "much", None),
]
ENTRIES = [
    *(("Iteration limit", text) for text in ("25", "90")),
    *(("Islands", text) for text in ("1", "2")),
    *(("Seed", text) for text in ("2", "3")),
    *(("Topology", label) for label in ("ring", "broadcast", "hypercube", "random")),
    *(("Emigrants", label) for label in ("random", "best")),
    *(("Pace", text) for text in ("40", "400")),
    *(("Full speed", is_on) for is_on in (True, False)),
    *(("Learn from the last run", is_on) for is_on in (True, False)),
    *(("Method", label) for label in ("memetic", "paper")),
]
A_NUMBER = st.integers(0, 99)  # picks one of whatever there is at the time


def in_words(run_settings):
    return {name: worded(name, getattr(run_settings, name)) for name in SLIDERS}


def is_prefix(run, longer):
    """Whether a run is the beginning of another."""
    if run.problem.plants != longer.problem.plants or run.iterations > longer.iterations:
        return False
    gains = run.history.gains[["island", "iteration", "cost"]].tolist()
    return set(gains) <= set(longer.history.gains[["island", "iteration", "cost"]].tolist())


class User(RuleBasedStateMachine):
    """Presses and types whatever is on the screen, even if it is disabled, as a slow page may."""

    error_log = None

    def __init__(self):
        super().__init__()
        given = {"seed": 1, "islands": 2, "max_iterations": 60, "pollination_interval": 20}
        self.screen = Screen(qapviz.explore(clinic(), initial=TODAY, pace=400, **given))
        vars(sys.modules["__main__"])["explorer"] = self.screen.explorer
        self.last_run = None
        self.has_report = False
        self.moved_in_the_past = {}  # the sliders that were moved after going back
        self.screen.run()

    @property
    def run(self):
        result = self.screen.explorer.result
        return record_of(result) if result else None

    def sliders(self):
        return {name: self.screen.value(label) for name, label in SLIDERS.items()}

    def press(self, *labels):
        """Press the first of these buttons that is there, and return whether it was enabled."""
        for label in labels:
            if self.screen.all(label) or (len(labels) == 1 and self.screen.control(label)):
                was_enabled = self.screen.can(label)
                self.screen.press(label)
                return was_enabled
        return False

    def choose(self, label, number):
        control = self.screen.control(label)
        if control and control.options:
            control.index = number % len(control.options)
            self.screen.redraw()

    def stop(self):
        self.press("Stop")
        self.screen.settle()

    def goes_on_as_shown(self, button):
        """Press a button that runs further iterations, and check that they had what was shown."""
        self.screen.open(Page.SEARCH)
        self.screen.settle()
        if self.screen.state.unread:
            assert not self.screen.can("Start")
            return
        shown = self.sliders()
        is_new = button == "Start" or self.run is None
        iteration = 0 if is_new else int(self.screen.value("Iteration"))
        was_enabled = self.press(button) if self.screen.all(button) else False
        self.screen.settle()
        if not was_enabled:
            return
        if is_new and self.screen.state.trouble:  # The rules may conflict.
            assert "rules" in self.screen.state.trouble
            return
        assert "qapviz-error" not in self.screen.explorer._status.widget.value
        self.moved_in_the_past = {}
        if self.run.iterations > iteration:
            assert in_words(self.run.settings_at(iteration + 1)) == shown
        if button == "Step":
            assert self.screen.value("Iteration") == str(iteration + 1)

    # The run

    @rule(button=st.sampled_from(["Start", "Continue", "Go on from here", "Step"]))
    def run_further(self, button):
        self.goes_on_as_shown(button)

    @rule(
        first=st.sampled_from(["Start", "Replay"]), then=st.sampled_from(["Pause", "Stop", "Step"])
    )
    def interrupt(self, first, then):
        self.screen.enter("Pace", "150")
        self.press(first)
        if self.screen.all(then):
            self.press(then)

    @rule()
    def resume(self):
        self.press("Resume", "Pause")

    @rule(button=st.sampled_from(["Stop", "Reset"]))
    def end(self, button):
        self.press(button)

    @rule(number=A_NUMBER, then=st.sampled_from([None, "Go on from here", "Step"]))
    def go_back(self, number, then):
        self.screen.settle()
        if self.run and self.screen.control("Iteration"):
            before = self.screen.value("Iteration")
            self.screen.go_back(number % (self.run.iterations + 1))
            if self.screen.value("Iteration") != before:
                self.moved_in_the_past = {}
            if then:
                self.type_into_a_slider(TYPED[number % len(TYPED)])
                self.goes_on_as_shown(then)

    # The settings

    @rule(entry=st.sampled_from(TYPED))
    def type_into_a_slider(self, entry):
        name, text, shown = entry
        is_replay = self.screen.state.is_replay
        self.screen.enter(SLIDERS[name], text)
        assert self.sliders()[name] != text or text == shown
        if shown and (not is_replay or self.screen.state.moment is not None):
            assert self.sliders()[name] == shown
            if self.screen.state.moment is not None:
                self.moved_in_the_past[name] = shown

    @rule(entry=st.sampled_from(ENTRIES))
    def change_a_setting(self, entry):
        self.screen.enter(*entry)
        if entry == ("Method", "memetic"):
            self.keep_runs_short()

    def keep_runs_short(self):
        self.screen.enter("Iteration limit", "30")
        self.screen.enter("Islands", "2")

    # The problem

    @rule(number=A_NUMBER)
    def choose_a_problem(self, number):
        labels = dict(self.screen.control("Problem").options)
        wanted = [label for label in labels if label.startswith(("clinic", "your", "hospital"))]
        self.screen.enter("Problem", wanted[number % len(wanted)])

    @rule(action=st.sampled_from(["paste", "upload", "remove", "option", "clear"]))
    def edit_the_tables(self, action):
        self.stop()
        screen = self.screen
        screen.open(Page.TABLES)
        if action == "paste":
            screen.enter("or paste", FLOWS)
        elif action == "upload":
            screen.upload(trips_tsv=FLOWS.encode(), rooms_tsv=POSITIONS.encode())
        elif action == "option" and screen.all("Metric"):
            screen.enter("Metric", "manhattan")
        elif action == "remove":
            self.press("pasted 1.tsv", "rooms.tsv")
        else:
            self.press("Clear")
        self.keep_runs_short()

    # Rules, and changes by hand

    @rule(plant=A_NUMBER, site=A_NUMBER, button=st.sampled_from(["Pin", "Move"]))
    def use_the_lists(self, plant, site, button):
        self.screen.open(Page.ANSWER)
        nouns = self.screen.state.spec.problem.nouns
        for noun, number in ((nouns.plant, plant % 3 + 1), (nouns.site, site)):
            if self.screen.all(capitalised(noun)):
                self.choose(capitalised(noun), number)
        self.press(button, "Unpin")

    @rule(action=st.sampled_from(["tap", "pick"]), plant=st.none() | st.integers(0, 20))
    def click_the_layout(self, action, plant):
        self.screen.gesture(action, plant)

    @rule(
        plant=st.integers(0, 15),
        site=st.integers(0, 15),
        then=st.sampled_from([None, "Pin", "Undo", "Solve from here"]),
    )
    def drag(self, plant, site, then):
        screen = self.screen
        screen.settle()
        screen.open(Page.ANSWER)
        before = screen.state.layout_scene.layout
        screen.gesture("aim", plant, site, None)
        screen.gesture("drop", plant, site, None)
        if screen.state.message or before[plant] == site:
            return
        changed = screen.state.shown.assignment
        assert changed[plant] == site
        assert sorted(changed) == sorted(before) or (changed != before).sum() == 1
        if then and self.press(then) and then == "Solve from here":
            screen.settle()
            assert screen.state.trouble or self.run.spec.start.tolist() == changed.tolist()

    @rule(one=A_NUMBER, other=A_NUMBER, kind=A_NUMBER, distance=st.sampled_from(["2", "3", "far"]))
    def state_a_rule(self, one, other, kind, distance):
        if self.screen.state.unread:
            return
        self.screen.open_rules()
        noun = self.screen.state.spec.problem.nouns.plant
        self.choose(f"First {noun}", one)
        self.choose(f"Second {noun}", other)
        self.choose("Kind of rule", kind)
        for label in ("Distance", "Empty, or at least"):
            if self.screen.all(label):
                self.screen.enter(label, distance)
        self.press("Add")
        assert self.screen.download("Download problem")[1].startswith(b"PK")

    @rule(number=A_NUMBER)
    def remove_a_rule(self, number):
        if not self.screen.state.unread and (before := self.screen.listed_rules):
            self.choose("All rules", number)
            self.press("Remove")
            assert len(self.screen.listed_rules) == len(before) - 1

    # Plans, files and sweeps

    @rule(number=A_NUMBER)
    def look_at_a_member(self, number):
        self.screen.open(Page.SEARCH)
        if self.screen.all("Layout of"):
            self.choose("Layout of", number)

    @rule(rank=st.integers(0, 3))
    def click_the_map(self, rank):
        self.screen.open(Page.SEARCH)
        canvas = self.screen.explorer._pages[Page.SEARCH][1]._map
        for iteration in canvas.channel.data_map_moment.get("iteration", ()):
            canvas.channel._handle_custom_msg({"tapped": [int(iteration), 0, rank]}, [])
        self.screen.redraw()

    @rule(button=st.sampled_from(["Fewer moves", "Alternatives"]), number=A_NUMBER)
    def find_plans(self, button, number):
        self.screen.settle()
        if self.press(button):
            until(lambda: not self.screen.state.plans.is_busy)
            self.screen.redraw()
        if self.screen.all("Moves"):
            self.screen.enter("Moves", str(number % len(PLANTS)))
        else:
            self.choose("Show", number)

    @rule(buttons=st.sampled_from([("Save",), ("Open",), ("Save", "Reset", "Open")]))
    def use_a_file(self, buttons):
        for button in buttons:
            self.press(button)

    @rule(number=A_NUMBER)
    def bring_back_a_run(self, number):
        self.stop()
        self.screen.open(Page.SAVING)
        widgets = visible(self.screen.explorer)
        if buttons := [each for each in widgets if getattr(each, "icon", "") == "history"]:
            button = buttons[number % len(buttons)]
            label = button.description
            button.click()
            self.screen.redraw()
            assert label.startswith(f"Cost {as_number(self.run.cost)} after {self.run.iterations} ")

    @rule(is_stopped=st.booleans())
    def sweep(self, is_stopped):
        for label, value in (("Vary", "Mutation rate"), ("over", "0,1 0,9"), ("Seeds", "1")):
            self.screen.enter(label, value)
        self.screen.enter("Vary", "Pollination interval P")
        self.press("Run sweep")
        if is_stopped:
            self.press("Stop sweep")
        until(lambda: not self.screen.state.sweep.is_running)
        self.screen.settle()
        if self.press("Use the winner"):
            assert f"P = {self.sliders()['pollination_interval']}." in self.screen.status

    @rule(button=st.sampled_from(["Download report", "Download template"]))
    def download(self, button):
        self.screen.settle()
        if button == "Download template":
            assert self.screen.download(button)[1].startswith(b"PK")
        elif self.screen.can(button) and not self.has_report:
            self.has_report = True  # One is enough for a sequence, as it takes seconds.
            assert self.screen.reported_layout() == self.screen.pictured_layout

    @rule(page=st.sampled_from(Page), tab=st.sampled_from(["Progress", "Population", "Step"]))
    def look(self, page, tab):
        self.screen.open(Page.SEARCH)
        if not self.screen.state.unread:
            self.screen.open(tab)
        self.screen.open(page)

    # What must always hold

    @invariant()
    def no_error_was_logged(self):
        assert self.error_log.taken() == []

    @invariant()
    def the_controls_show_the_values_in_force(self):
        screen = self.screen
        before = screen.state
        screen.redraw()
        shown = self.sliders()
        state = screen.state
        if state.moment is None:
            self.moved_in_the_past = {}
        if state.moment is not None:
            then = in_words(state.run.settings_at(state.moment + 1))
            assert shown == then | self.moved_in_the_past
        elif not (before.is_running and before.is_busy):
            host = screen.explorer._session._work.runs.running
            in_force = host._model.wanted if host else state.form.settings()
            assert shown == in_words(in_force)
            assert screen.value("Method") == in_force.method
            assert screen.value("Full speed") == (in_force.pace is None)

    @invariant()
    def the_download_is_the_plan_on_show(self):
        screen = self.screen
        state = screen.state
        if state.shown is None or state.is_busy:
            return
        page = screen.page
        screen.open(Page.ANSWER)
        screen.redraw()
        assert screen.downloaded_layout() == screen.pictured_layout
        screen.open(page)

    @invariant()
    def the_last_run_can_be_got_back(self):
        state = self.screen.state
        kept = [*state.earlier, state.run] if state.run else state.earlier
        if self.last_run:
            assert any(is_prefix(self.last_run, run) for run in kept)
        self.last_run = state.run or self.last_run

    def teardown(self):
        try:
            if sys.exception() is None:
                self.the_call_gives_the_same_cost()
        finally:
            self.screen.explorer.close()

    def the_call_gives_the_same_cost(self):
        self.stop()
        if self.run is None:
            self.bring_back_a_run(0)
        variables = dict(vars(sys.modules["__main__"]))
        exec(self.screen.call, variables)
        assert variables["result"].cost == self.run.cost
        assert variables["result"].iterations == self.run.iterations


def all_commands():
    found = set()
    for module in pkgutil.iter_modules(commands.__path__, f"{commands.__name__}."):
        members = vars(importlib.import_module(module.name)).values()
        found |= {member.act for member in members if isinstance(member, Command)}
    return found


@pytest.fixture(autouse=True)
def _notebook(error_log, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))
    monkeypatch.setattr(User, "error_log", error_log)
    monkeypatch.setattr("qapviz.explorer.session.plans.CURVE_SECONDS", 0.2)


@pytest.mark.slow
@pytest.mark.timeout(60 * EXAMPLES)
def test_the_screen_the_run_and_the_downloads_agree_after_any_commands():
    few = settings(max_examples=EXAMPLES, stateful_step_count=STEPS, phases=[Phase.generate])
    run_state_machine_as_test(seed(SEED)(User), settings=few)


@pytest.mark.slow
def test_the_user_of_those_sequences_can_send_every_command(monkeypatch):
    sent = set()
    send = Session.send

    def noting(session, command, *arguments):
        sent.add(command.act)
        send(session, command, *arguments)

    monkeypatch.setattr(Session, "send", noting)
    user = User()
    try:
        user.find_plans("Alternatives", 1)
        user.the_download_is_the_plan_on_show()
        user.find_plans("Fewer moves", 3)
        for button in ("Download report", "Download template"):
            user.download(button)
        for entry in ENTRIES[:-2:2]:
            user.change_a_setting(entry)
        user.run_further("Continue")
        user.go_back(7, "Go on from here")
        user.interrupt("Replay", "Step")
        user.resume()
        user.end("Stop")
        user.sweep(is_stopped=True)
        user.use_a_file(("Save", "Reset", "Open"))
        user.use_the_lists(0, 9, "Move")
        user.click_the_layout("tap", 0)
        for then in ("Undo", "Solve from here", "Pin"):
            user.drag(len(then) % 16, 2, then)
        user.screen.enter("Problem", "floors")
        user.state_a_rule(1, 2, 1, "2")
        user.remove_a_rule(0)
        user.edit_the_tables("upload")
        user.choose_a_problem(0)
        user.bring_back_a_run(0)
    finally:
        user.teardown()
    assert {act.__name__ for act in all_commands() - sent} == set()
