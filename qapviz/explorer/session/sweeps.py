"""A sweep around the explorer's settings: what it will vary, and the job that runs it."""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from qapviz.experiments.analysis import SweepAnalysis
from qapviz.experiments.design import Design
from qapviz.experiments.runner import SweepRunner
from qapviz.explorer.session.form import Form
from qapviz.explorer.session.operators import latest
from qapviz.explorer.session.typed import as_typed, typed_values
from qapviz.model import SETTINGS, InputError, RunSpec, count, listing, number
from qapviz.model.settings import LIMITS, OPERATORS, STEERING
from qapviz.model.topology import Pairs
from qapviz.parallel.choice import backend_for
from qapviz.parallel.job import State as JobState

NOT_SWEPT = ("method", "seed", "pace", "horizon", "edition", *LIMITS)
MOST_SEEDS = 1_000

Choices = Mapping[str, Mapping[str, Any]]  # for each operator, its possible values by their labels


class Axis(NamedTuple):
    """A setting to vary, or "" for none. Its values are suggested unless the user typed some."""

    name: str
    typed: str | None = None


class SweepState(NamedTuple):
    """The sweep at one moment.

    Attributes:
        axes: The two settings to vary next, each with the text of its values.
        seeds: The number of runs for each combination of values.
        outline: What the next sweep will do, in words.
        mistake: Why no sweep can start with these entries, if none can.
        analysis: The results of the last sweep so far.
        is_running: Whether that sweep is still going on.
        is_compiling: Whether it is waiting for the search to be compiled.
        error: Why it failed, if it did.
    """

    axes: tuple[tuple[str, str], ...]
    seeds: int
    outline: str
    mistake: str | None
    analysis: SweepAnalysis | None
    is_running: bool
    is_compiling: bool
    error: str | None


@dataclass(frozen=True)
class SweepForm:
    """What the user has entered for the next sweep."""

    axes: tuple[Axis, ...] = (Axis(STEERING[0]), Axis(""))
    seeds: int = 10

    def with_axis(self, index: int, axis: Axis) -> "SweepForm":
        axes = list(self.axes)
        axes[index] = axis
        return replace(self, axes=tuple(axes))

    def texts(self, form: Form, choices: Choices) -> tuple[tuple[str, str], ...]:
        """Return each axis's setting, with its values as they stand in their box."""
        texts = []
        for name, typed in self.axes:
            if name not in sweepable(form.method):
                texts.append(("", ""))
            elif typed is None:
                texts.append((name, "  ".join(_suggestions(name, form, choices))))
            else:
                texts.append((name, typed))
        return tuple(texts)

    def grid(self, form: Form, choices: Choices) -> dict[str, dict[str, Any]]:
        """Return the values of each setting by their labels, or raise an `InputError`."""
        texts = [(name, text) for name, text in self.texts(form, choices) if name]
        grid = {name: _values(name, text, choices) for name, text in texts}
        if not grid or len(grid) < len(texts):
            raise InputError("Choose a setting to vary, or two different ones.")
        for cell in product(*(values.values() for values in grid.values())):
            form.check_with(dict(zip(grid, cell, strict=True)))
        return grid


class Sweeps:
    """Runs one sweep at a time in the background.

    Attributes:
        entries: What the user has entered for the next sweep.
    """

    def __init__(self, client: Any, on_state: Callable[[], None]) -> None:
        self.entries = SweepForm()
        self._client = client
        self._on_state = on_state
        self._runner: SweepRunner | None = None
        self._analysis: SweepAnalysis | None = None
        self._values: dict[str, list[Any]] = {}  # the last sweep's grid, with the form's values

    def state(self, form: Form, choices: Choices) -> SweepState:
        outline = ""
        mistake = None
        try:
            outline = _outline(self.entries.grid(form, choices), self.entries.seeds, form)
        except InputError as error:
            mistake = str(error)

        runner = self._runner
        is_running = bool(runner and not runner.ended)
        if runner and (self._analysis is None or len(self._analysis.runs) != runner.done):
            self._analysis = runner.analysis()
        return SweepState(
            axes=self.entries.texts(form, choices),
            seeds=self.entries.seeds,
            outline=outline,
            mistake=mistake,
            analysis=self._analysis,
            is_running=is_running,
            is_compiling=bool(runner and runner.state is JobState.COMPILING),
            error=runner.error if runner else None,
        )

    def start(self, spec: RunSpec, form: Form, choices: Choices) -> None:
        """Start a sweep whose runs have the explorer's own settings and limits."""
        values = {name: [*by.values()] for name, by in self.entries.grid(form, choices).items()}
        skipped = (*values, "seed", "pace")
        fixed = {name: value for name, value in form.entered().items() if name not in skipped}
        backend = backend_for(self._client)
        settings = form.settings()
        if "horizon" in fixed:
            fixed["horizon"] = settings.horizon
        if fixed["time_limit"]:
            # A sweep's islands take turns on one core, so they need longer for the same work.
            fixed["time_limit"] *= min(settings.islands, backend.cores)

        grid = {name: latest(each) for name, each in values.items()}
        design = Design.of([spec], grid, self.entries.seeds, fixed)
        self._runner = SweepRunner(design, backend, on_state=self._on_state).start()
        self._analysis = None
        self._values = values

    def stop(self) -> None:
        if self._runner:
            self._runner.stop()

    def winner(self, analysis: SweepAnalysis) -> dict[str, Any]:
        """Return the best values of the last sweep, as the form holds them."""
        design = analysis.design
        cell = design.cells[analysis.winner]
        return {name: self._values[name][design.grid[name].index(cell[name])] for name in cell}


def sweepable(method: str) -> list[str]:
    """Return the settings that a sweep with this method can vary."""
    applying = [name for name, declared in SETTINGS.items() if declared.applies_to(method)]
    return [name for name in applying if name not in NOT_SWEPT]


def _named_values(name: str, choices: Choices) -> dict[str, Any]:
    """Return a setting's choices by label, without the lists of one operator for each island."""
    if name not in OPERATORS:
        return {choice: choice for choice in SETTINGS[name].choices}
    return {label: each for label, each in choices[name].items() if not isinstance(each, tuple)}


def _values(name: str, text: str, choices: Choices) -> dict[str, Any]:
    """Return the values in an axis's box, by their labels."""
    label = SETTINGS[name].label
    if name in OPERATORS:
        named = _named_values(name, choices)
        words = text.replace(",", " ").split()
        for word in words:
            if word not in named:
                raise InputError(f"{label} has the choices {listing(named)}, and not {word!r}.")
        values = {word: named[word] for word in words}
    else:
        values = {as_typed(name, value) or "none": value for value in typed_values(name, text)}
    if not values:
        raise InputError(f"{label} has no values to try.")
    return values


def _suggestions(name: str, form: Form, choices: Choices) -> list[str]:
    """Return the labels of some values to try. They fit the form's other settings, if any do."""
    value = form.values[name]
    values = _named_values(name, choices)
    if isinstance(value, Pairs):
        values[str(value)] = value
    if not values:
        values = {as_typed(name, each): each for each in _numbers_to_try(name, value)}

    fitting = []
    for label, each in values.items():
        with suppress(InputError):
            form.check_with({name: each})
            fitting.append(label)
    return fitting or list(values)


def _numbers_to_try(name: str, value: Any) -> list[Any]:
    """Suggest values for a setting: the islands' own values, or numbers near the current one."""
    declared = SETTINGS[name]
    if declared.kind is bool:
        return [False, True]
    if isinstance(value, tuple):
        return sorted(set(value))
    if name == "pollination_interval":
        value = value or declared.default
        return sorted({0, max(1, value // 100), max(1, value // 10), value})

    value = value or declared.default_for("paper") or 1
    values = set()
    for factor in (1 / 3, 1, 3):
        allowed = min(max(factor * value, declared.low), declared.high)
        values.add(round(allowed) if declared.kind is int else float(f"{allowed:.3g}"))
    return sorted(values)


def _outline(grid: dict[str, dict[str, Any]], seeds: int, form: Form) -> str:
    """Say how the entries were read, and how long each run will be."""
    runs = seeds * math.prod(len(values) for values in grid.values())
    varied = [f"{SETTINGS[name].label}: {' | '.join(values)}." for name, values in grid.items()]
    limits = []
    if (iterations := form.values["max_iterations"]) is not None:
        limits.append(count(iterations, "iteration"))
    if seconds := form.values["time_limit"]:
        limits.append(f"{number(seconds)} s")
    if not limits:
        raise InputError("A sweep needs an iteration limit or a time limit. Set one in Settings.")
    return f"{' '.join(varied)} {count(runs, 'run')}, each of up to {' or '.join(limits)}."
