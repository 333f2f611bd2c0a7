"""Everything that an explorer shows, at one moment. The screen is a function of it."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from qapviz.explorer.session.edits import Edit, swap_partner
from qapviz.explorer.session.form import Form
from qapviz.explorer.session.plans import BEST, TODAY, PlansState
from qapviz.explorer.session.problems import TABLES
from qapviz.explorer.session.rule_kinds import RuleKind, rule_kinds
from qapviz.explorer.session.statements import have_same_rules, with_rules_of
from qapviz.explorer.session.sweeps import Choices, SweepState
from qapviz.explorer.session.tables import Tables
from qapviz.io.saved_run import SUFFIX
from qapviz.model import RunRecord, RunSpec, number
from qapviz.model.instance import is_comparable
from qapviz.model.rules import Rule
from qapviz.views.plots.view import Member, Scene


class Page(StrEnum):
    SEARCH = "Search"
    ANSWER = "Answer"
    TABLES = "Upload"
    SETTINGS = "Settings"
    SWEEP = "Sweep"
    SAVING = "Save and share"
    LOG = "Log"


class Picks(NamedTuple):
    """A plant, another to swap it with or to state a rule about, and a site for the first."""

    plant: int | None = None
    other: int | None = None
    site: int | None = None

    @property
    def plants(self) -> tuple[int, ...]:
        if self.plant is None:
            return ()
        if self.other is None or self.other == self.plant:
            return (self.plant,)
        return (self.plant, self.other)


@dataclass(frozen=True)
class Viewpoint:
    """The user's choices that change only what is seen, and no run.

    Attributes:
        page: The open page.
        view: The open tab of the Search page.
        sweep_view: The open tab of the Sweep page.
        island: The island for the views that show only one.
        shows_earlier: Whether earlier runs are drawn for comparison.
        shows_map: Whether the map or the layout is shown, where there is no room for both.
        member: On the Search page, the member whose layout is shown, or the island whose best is.
        room: The width and height of the layout plot in pixels, once the browser has said.
        picks: The plants and the site that are picked.
        shows_rules: Whether the Answer page has the rules in place of the answer.
        rule: The keyword and the entry of the rule that is picked in their list.
        rule_kind: The kind of the next rule, if the user has chosen one.
        distance: The text in the box for that rule's distance.
        file_name: The file to save a run in, or to open.
        layout_format: The suffix of the file in which a plan is downloaded.
    """

    page: Page = Page.SEARCH
    view: str = "progress"
    sweep_view: str = "gaps"
    island: int = 0
    shows_earlier: bool = False
    shows_map: bool = True
    member: Member | int | None = None
    room: tuple[int, int] | None = None
    picks: Picks = Picks()  # noqa: RUF009 (It is immutable.)
    shows_rules: bool = False
    rule: tuple[str, Any] | None = None
    rule_kind: RuleKind | None = None
    distance: str = ""
    file_name: str = f"run{SUFFIX}"
    layout_format: str = ".xlsx"


class Message(NamedTuple):
    """What the last command had to say."""

    text: str
    is_error: bool = False


@dataclass(frozen=True)
class State:
    """What the `Session` publishes.

    Attributes:
        phase: The word in the status line, such as "ready", "running" or "computing".
        is_running: Whether a run has begun and not ended. It may be paused.
        is_preparing: Whether it has no islands yet, as a valid layout is still being sought.
        is_paused: Whether a pause has been asked for.
        is_replay: Whether it is running, and repeats another run.
        is_busy: Whether the run can change without a command.
        problems: The label of each problem on offer, by its key.
        problem_key: The key of the chosen one.
        spec: That problem with the user's rules, as the next run will solve it.
        form: The settings of the next run.
        values: The settings in force. They are the run's own while it is running, with the
            sliders as they were at the `moment`, and otherwise the form's.
        operators: The choices for each operator.
        run: The current run so far.
        serial: A number that changes whenever another run or problem is shown.
        moment: The earlier iteration to which the user has gone back, or None.
        past: The run as it was at that moment, once it has been recomputed.
        earlier: The last few runs before the current one, on any problem.
        plans: The layouts to choose from, if the run has ended, or one was changed before any run.
        edits: The moves that the user has made by hand.
        sweep: The next sweep's entries, and the last one's results.
        tables: The user's own tables.
        viewpoint: What the user is looking at.
        log: The log of the current run.
        message: What the last command had to say.
        trouble: Why a job failed, if one did.
    """

    phase: str
    is_running: bool
    is_preparing: bool
    is_paused: bool
    is_replay: bool
    is_busy: bool
    problems: Mapping[str, str]
    problem_key: str
    spec: RunSpec
    form: Form
    values: Mapping[str, Any]
    operators: Choices
    run: RunRecord | None
    serial: int
    moment: int | None
    past: RunRecord | None
    earlier: Sequence[RunRecord]
    plans: PlansState | None
    edits: Sequence[Edit]
    sweep: SweepState
    tables: Tables
    viewpoint: Viewpoint
    log: Sequence[logging.LogRecord]
    message: Message | None
    trouble: str | None

    @property
    def unread(self) -> str | None:
        """Why there is no problem to solve, if the chosen tables cannot be read."""
        return self.tables.account.trouble if self.problem_key == TABLES else None

    @cached_property
    def shown(self) -> RunRecord | None:
        """The run with the layout that is on show, and the present rules. Downloads are of it."""
        if self.moment is None and self.plans:
            return self.plans.chosen
        run = self.run if self.moment is None else self.past
        return with_rules_of(self.spec.problem, run) if run else None

    @property
    def title(self) -> str:
        """The name of the layout that is on show."""
        if self.moment is not None:
            return f"{BEST} at iteration {number(self.moment)}"
        if self.plans:
            return self.plans.choice
        return TODAY if self.run is None and self.spec.initial is not None else BEST

    @property
    def has_new_rules(self) -> bool:
        """Whether the pins or any other rules have changed since the run began."""
        return self.run is not None and not have_same_rules(self.run.problem, self.spec.problem)

    @cached_property
    def proposal(self) -> Edit | None:
        """The move of the picked plant to the picked site, unless it stands there already."""
        plant, other, site = self.viewpoint.picks
        layout = self.layout_scene.layout
        if plant is None or site is None or layout is None or layout[plant] == site:
            return None
        partner = swap_partner(self.spec.problem, layout, plant, site, other)
        return Edit(self.title, layout, plant, site, partner)

    @property
    def shows_rules(self) -> bool:
        return self.viewpoint.shows_rules and self.viewpoint.page is Page.ANSWER

    @cached_property
    def rules(self) -> list[Rule]:
        return self.spec.problem.rules

    @property
    def picked_rule(self) -> Rule | None:
        picked = self.viewpoint.rule
        if picked is None or not self.shows_rules:
            return None
        return next((rule for rule in self.rules if (rule.part, rule.entry) == picked), None)

    @property
    def rule_kind(self) -> RuleKind | None:
        """The kind of the next rule, or None if no kind suits the problem."""
        kinds = rule_kinds(self.spec.problem)
        if self.viewpoint.rule_kind in kinds:
            return self.viewpoint.rule_kind
        return kinds[0] if kinds else None

    @cached_property
    def comparable(self) -> list[RunRecord]:
        """The earlier runs whose costs can be drawn beside the current run's."""
        problem = self.spec.problem
        return [run for run in self.earlier if is_comparable(run.problem, problem)]

    @cached_property
    def scene(self) -> Scene:
        """What the views of the search show."""
        viewpoint = self.viewpoint
        islands = len(self.run.islands) if self.run else 1
        rule = self.picked_rule
        return Scene(
            self.spec if self.run else replace(self.spec, settings=self.form.preview),
            self.run,
            island=min(viewpoint.island, islands - 1),
            moment=self.moment,
            earlier=self.comparable if viewpoint.shows_earlier else (),
            picked=rule.plants if rule else viewpoint.picks.plants,
            large=viewpoint.page is Page.ANSWER,
            past=self.past,
            room=viewpoint.room,
            serial=self.serial,
            computing=self.phase == "computing",
            member=viewpoint.member if viewpoint.page is Page.SEARCH else None,
        )

    @cached_property
    def layout_scene(self) -> Scene:
        """What the layout plot shows."""
        if self.moment is None and self.plans and self.scene.member is None:
            return replace(self.scene, run=self.plans.chosen, title=self.plans.choice)
        return self.scene
