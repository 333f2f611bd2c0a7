"""Every setting of a run, declared once.

Validation, the command-line options and the explorer's controls all follow from these declarations.
"""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

from qapviz.model.declaration import Declaration
from qapviz.model.errors import InputError, did_you_mean
from qapviz.model.labels import listing
from qapviz.model.operators import Operator
from qapviz.model.parts import PARTS
from qapviz.model.setting_values import as_json, from_json
from qapviz.model.topology import TOPOLOGIES, Pairs, TopologyDeclaration, check_fit
from qapviz.model.wording import count, number

METHODS = ("memetic", "paper")
CROSSOVERS = ("order", "uniform", "cycle", "pmx")


_ITERATION = Declaration("Iteration", int, 0, "", low=0)


def setting(*declaration: Any, declared_by: type[Declaration] = Declaration, **details: Any) -> Any:
    """A field of `Settings`. The other arguments are those of `Declaration`."""
    return field(metadata={"spec": declared_by(*declaration, **details)})


# The docstrings of these three functions describe the defaults in the help and in the docs.


def fresh_seed() -> int:
    """a new one for each run"""
    return secrets.randbelow(10**9)


def usable_cores() -> int:
    """one for each usable core"""
    from loky import cpu_count  # It respects CPU affinity and the limits of a container.

    return min(int(cpu_count()), 256)


def the_time_limit() -> int:
    """the time limit, or 10 without one"""
    return 10


# fmt: off
@dataclass(frozen=True)
class Settings:
    """The settings of one run, checked and with every default filled in."""

    method: str = setting(
        "Method", str, "memetic",
        "The search that each island runs: the stronger memetic one, or the paper's genetic "
        "algorithm.",
        choices=METHODS)
    seed: int = setting(
        "Seed", int, fresh_seed,
        "The random seed. The same seed and settings give the same run.",
        low=0)
    islands: int = setting(
        "Islands", int, {"memetic": usable_cores, "paper": 4},
        "How many populations evolve side by side, each in a process of its own.",
        low=1, high=256)
    population_size: int = setting(
        "Population size", int, {"memetic": 20, "paper": 100},
        "The number of members on each island. A larger population explores longer before it "
        "converges. The memetic method takes this as a maximum, and keeps fewer if time is short.",
        low=2, high=10_000)
    pollination_interval: int = setting(
        "Pollination interval P", int, 2_000,
        "The number of iterations between pollinations, called P. A pollination sends migrants "
        "between the islands. A small P makes the islands alike; 0 means never.",
        low=0, live=True)
    mutation_rate: float | tuple[float, ...] = setting(
        "Mutation rate", float, 0.3,
        "The probability of a mutant each time an island breeds. More mutants delay convergence.",
        low=0, high=1, live=True, per_island=True)
    second_chance: bool = setting(
        "Second chance", bool, True,
        "Whether a converged island restarts: it keeps its best members and replaces the others. "
        "If this is off, a converged island halts.")
    topology: str | Pairs = setting(
        "Topology", str, "broadcast",
        "Where an island's migrants come from: the island with the best member, the previous "
        "island in a ring, a random other island, each neighbour in a hypercube, or the islands "
        "that your pairs name.",
        choices=TOPOLOGIES, declared_by=TopologyDeclaration)
    migrants: int = setting(
        "Migrants", int, 1,
        "How many members an island sends to each island that receives from it.",
        low=1, high=10_000)
    emigrants: str = setting(
        "Emigrants", str, "best",
        "Which members an island sends: its best ones, or random ones.",
        choices=("best", "random"))
    seeding: str = setting(
        "Seeding", str, "random",
        "How a second chance creates new members: at random, or biased towards the placements "
        "that the island's best members have in common.",
        choices=("random", "biased"))
    max_iterations: int | None = setting(
        "Iteration limit", int, None,
        "Stop after this many iterations of each island.",
        low=0, none="no limit")
    time_limit: float | None = setting(
        "Time limit", float, {"memetic": 10, "paper": 900},
        "Stop after this many seconds of search. Start-up and pauses do not count.",
        low=0.001, none="no limit")
    target: float | None = setting(
        "Target cost", float, None,
        "Stop once a layout is at least this good. The target does not guide the search.",
        none="no target")
    patience: int = setting(
        "Patience", int, {"memetic": 3, "paper": 50},
        "Stop when all islands have the same best cost and each has had this many "
        "second chances without an improvement. At the default or below, the memetic method stops "
        "sooner if the islands have each found that cost by themselves.",
        low=0)
    max_moves: int | None = setting(
        "Most moves", int, None,
        "The largest number of plants that may leave the sites that they have in today's layout.",
        low=0, none="no limit")
    pace: float | None = setting(
        "Pace", float, None,
        "The maximum number of iterations per second. It slows a run down for watching, and does "
        "not change the result.",
        low=0.1, none="full speed", live=True)
    horizon: float = setting(
        "Horizon", float, the_time_limit,
        "The seconds of work that the search plans for. It explores at the start of that time, "
        "and refines its best layouts at the end.",
        low=0.001, high=10**6, only="memetic")
    edition: int = setting(
        "Edition", int, 3,
        "The version of the search. Use an earlier edition to repeat a run of an earlier qapviz.",
        low=1, high=3, only="memetic")
    crossover: str | Operator | tuple[str | Operator, ...] = setting(
        "Crossover", str, "order",
        "How two parents make a child: order-based as in the paper, position-preserving uniform, "
        "cycle, or partially mapped.",
        choices=CROSSOVERS, only="paper", per_island=True, arguments="a, b, rng")
    selection: str | Operator | tuple[str | Operator, ...] = setting(
        "Selection", str, "rank",
        "How the three parents are picked. The paper picks two with a linear bias towards better "
        "ranks, and one from the best tenth.",
        choices=("rank",), only="paper", per_island=True, arguments="costs, rng")
    mutation: str | Operator | tuple[str | Operator, ...] = setting(
        "Mutation", str, "swap",
        "How a copy of a member becomes a mutant.",
        choices=("swap",), only="paper", per_island=True, arguments="genes, rng")
    selection_bias: float = setting(
        "Selection bias", float, 1.5,
        "How many times as likely the best member is to be a parent as the median member.",
        low=1, high=2, only="paper")
    elite_spread: float = setting(
        "Elite spread", float, 0.5,
        "The third parent comes from the best tenth of the members. With 0 it is always the best "
        "member, and a larger value makes the others more likely.",
        low=0, high=10, only="paper")
    mutation_swaps: int = setting(
        "Mutation swaps", int, 1,
        "How many random swaps turn a copy of a member into a mutant.",
        low=1, high=10_000, only="paper")
    duplicates: bool = setting(
        "Allow duplicates", bool, False,
        "Whether copies of a member may enter the population. If so, it soon fills with clones.",
        only="paper")
    tolerance: float = setting(
        "Tolerance", float, 0.05,
        "An island has converged when the difference between its worst and best cost has shrunk "
        "to this fraction of the difference in its first population.",
        low=0, high=1, only="paper")
    stall_limit: int | None = setting(
        "Stall limit", int, 1_000,
        "An island has also converged after this many iterations with neither an "
        "improvement of its best cost nor a second chance.",
        low=1, none="no limit", only="paper")
    # fmt: on

    def __post_init__(self) -> None:
        check_together(vars(self))

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Settings":
        """Check the given settings, and take the method's defaults for the others."""
        chosen = checked(given)
        method = chosen.get("method", SETTINGS["method"].default)
        for name in chosen:
            if not SETTINGS[name].applies_to(method):
                raise InputError(
                    f"{name} belongs to method={SETTINGS[name].only!r}, and this run has "
                    f"method={method!r}. Leave it out, or change the method."
                )
        lists = [value for value in chosen.values() if isinstance(value, tuple)]
        if lists:
            chosen.setdefault("islands", SETTINGS["islands"].check("islands", len(lists[0])))
        if chosen.get("time_limit"):
            chosen.setdefault("horizon", min(chosen["time_limit"], SETTINGS["horizon"].high))
        defaults = {name: declared.default_for(method) for name, declared in SETTINGS.items()}
        return cls(**(defaults | chosen))

    def as_dict(self) -> dict[str, Any]:
        """The settings that apply to the method, as keywords that `Settings.of` accepts."""
        values = {}
        for name, declared in SETTINGS.items():
            if declared.applies_to(self.method):
                value = getattr(self, name)
                values[name] = list(value) if isinstance(value, tuple) else value
        return values

    def as_json(self) -> dict[str, Any]:
        return {name: as_json(value) for name, value in self.as_dict().items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Settings":
        given = {name: from_json(value) for name, value in stored.items()}
        if given.get("method") == "memetic":
            given.setdefault("edition", 1)  # The oldest files name no edition.
        return cls.of(given)

    def each(self, name: str) -> tuple[Any, ...]:
        """A setting's value on each island."""
        value = getattr(self, name)
        return value if isinstance(value, tuple) else (value,) * self.islands

    def of_island(self, island: int) -> "Settings":
        """The settings with one island's own value in place of each list."""
        lists = [name for name in PER_ISLAND if isinstance(getattr(self, name), tuple)]
        return replace(self, **{name: self.each(name)[island] for name in lists})

    @property
    def own_operators(self) -> list[tuple[str, Operator]]:
        """The user's own functions, each with the name of its setting."""
        pairs = dict.fromkeys((name, value) for name in OPERATORS for value in self.each(name))
        return [(name, value) for name, value in pairs if isinstance(value, Operator)]

    def check_operators(self) -> None:
        """Refuse an operator that came from a file, and so has no code to run."""
        for name, operator in self.own_operators:
            if operator.code is None:
                raise InputError(
                    f"This run has the {name} {operator.name}, and a file holds no code. Give the "
                    f"function again in Python, as in {name}={self.as_dict()[name]!r}."
                )

    def updated(self, changes: Mapping[str, Any]) -> "Settings":
        """A copy with new values of the live settings. Any other setting is refused."""
        for name, value in changes.items():
            if name in SETTINGS and name not in LIVE and _is_given(name, value):
                raise _cannot_change(name, LIVE)
        return replace(self, **checked(changes))

    def resumed_with(self, changes: Mapping[str, Any]) -> "Settings":
        """A copy with new limits or live settings. Others may be listed, but not changed."""
        free = (*LIMITS, *LIVE)
        chosen = checked(changes)
        for name, value in chosen.items():
            if name not in free and value != getattr(self, name):
                raise _cannot_change(name, free)
        return replace(self, **chosen)


def _cannot_change(name: str, free: tuple[str, ...]) -> InputError:
    return InputError(f"{name} cannot change during a run. You can change {listing(free)}.")


SETTINGS: dict[str, Declaration] = {each.name: each.metadata["spec"] for each in fields(Settings)}
LIVE = tuple(name for name, spec in SETTINGS.items() if spec.live)
STEERING = ("pollination_interval", "mutation_rate")  # live settings that change the result
PER_ISLAND = tuple(name for name, spec in SETTINGS.items() if spec.per_island)
OPERATORS = ("selection", "crossover", "mutation")
LIMITS = ("max_iterations", "time_limit", "target", "patience")

Schedule: TypeAlias = dict[int, dict[str, Any]]  # changes of settings, by iteration


def checked_schedule(schedule: Any) -> Schedule:
    """Check the changes that a user has planned for a run."""
    example = "such as {2000: {'mutation_rate': 0.5}}"
    if not isinstance(schedule, Mapping):
        raise InputError(f"schedule must map iterations to changes, {example}.")
    found = {}
    for iteration, changes in schedule.items():
        if not isinstance(changes, Mapping) or not set(changes) <= set(STEERING):
            raise InputError(f"schedule can change only {' and '.join(STEERING)}, {example}.")
        found[_ITERATION.check("An iteration in schedule", iteration)] = checked(changes)
    return found


def check_together(values: Mapping[str, Any]) -> None:
    """Raise `InputError` if settings that are each valid contradict one another."""
    islands = values["islands"]
    for name in PER_ISLAND:
        if isinstance(values[name], tuple) and len(values[name]) != islands:
            raise InputError(
                f"{name} has {count(len(values[name]), 'value')}, and the run has "
                f"{count(islands, 'island')}. Give one value, or one for each island."
            )
    check_fit(values["topology"], islands)
    if values["migrants"] > values["population_size"]:
        raise InputError(
            f"An island cannot send {number(values['migrants'])} migrants, as it has only "
            f"{number(values['population_size'])} members. Send fewer, or add members."
        )


def worded(name: str, value: Any) -> str:
    """A setting's value as people read it."""
    if isinstance(value, list | tuple):
        return " / ".join(worded(name, each) for each in value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if name == "pollination_interval" and not value:
        return "never"
    if isinstance(value, str | Operator | Pairs) or name == "seed":
        return str(value)
    return SETTINGS[name].none if value is None else number(value)


def described(values: Mapping[str, Any]) -> str:
    """Some settings in a few words, as a label: "P = 50, topology = ring"."""
    phrases = []
    for name, value in values.items():
        label = "P" if name == "pollination_interval" else SETTINGS[name].label.lower()
        phrases.append(f"{label} = {worded(name, value)}")
    return ", ".join(phrases)


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings as plain values. Raises `InputError` for a bad name or value."""
    for name in given:
        if name in PARTS:
            raise InputError(
                f"{name} belongs to the problem, not to a run. Give it to qapviz.Problem or "
                f"qapviz.load, as in solve(Problem(flow, distance, {name}=...))."
            )
        if name not in SETTINGS:
            hint = did_you_mean(name, SETTINGS) or f" The settings are {', '.join(SETTINGS)}."
            raise InputError(f"There is no setting {name!r}.{hint}")
    return {
        name: SETTINGS[name].check(name, value)
        for name, value in given.items()
        if _is_given(name, value)
    }


def _is_given(name: str, value: Any) -> bool:
    """None asks for the default, unless it has a meaning of its own, such as "no limit"."""
    return value is not None or bool(SETTINGS[name].none)
