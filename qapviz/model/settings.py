"""Every setting, declared once. Validation, the command line and the controls follow from here."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeAlias

from qapviz.model.declaration import Declaration
from qapviz.model.errors import InputError, did_you_mean
from qapviz.model.operators import Operator, as_json, from_json
from qapviz.model.wording import count, number

METHODS = ("memetic", "paper")
TOPOLOGIES = ("broadcast", "ring", "random")
CROSSOVERS = ("order", "uniform", "cycle", "pmx")


_ITERATION = Declaration("Iteration", int, 0, "", low=0)


def setting(*declaration: Any, **details: Any) -> Any:
    return field(metadata={"spec": Declaration(*declaration, **details)})


def fresh_seed() -> int:
    """a new one for each run"""
    return secrets.randbelow(10**9)


def usable_cores() -> int:
    """one for each usable core"""
    from loky import cpu_count  # heeds affinity and the limits of a container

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
        "The search that each island runs: the strong one, or the paper's genetic algorithm.",
        choices=METHODS)
    seed: int = setting(
        "Seed", int, fresh_seed,
        "Fixes every random choice, so that a run can be repeated.",
        low=0)
    islands: int = setting(
        "Islands", int, {"memetic": usable_cores, "paper": 4},
        "How many populations evolve side by side, each in a process of its own.",
        low=1, high=256)
    population_size: int = setting(
        "Population size", int, {"memetic": 20, "paper": 100},
        "Members on each island. More members explore longer before they converge. For the "
        "memetic method it is only a cap: that keeps as many as its horizon has time for.",
        low=2, high=10_000)
    pollination_interval: int = setting(
        "Pollination interval P", int, 2_000,
        "Every P iterations the best member of all islands is sent to each of them. "
        "A small P makes the islands alike; 0 means never.",
        low=0, live=True)
    mutation_rate: float | tuple[float, ...] = setting(
        "Mutation rate", float, 0.3,
        "The chance of a mutant each time an island breeds. More mutants delay convergence.",
        low=0, high=1, live=True, per_island=True)
    second_chance: bool = setting(
        "Second chance", bool, True,
        "A converged island keeps its best members and draws the rest anew. Without it, it halts.")
    topology: str = setting(
        "Topology", str, "broadcast",
        "Whose best member an island gets at a pollination: that of all islands, that of the "
        "island before it, or that of a random other one.",
        choices=TOPOLOGIES)
    seeding: str = setting(
        "Seeding", str, "random",
        "How a second chance draws new members: at random, or biased by the placements that "
        "the island's best members share.",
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
        "Stop once a layout is at least this good. The search itself never sees it.",
        none="no target")
    patience: int = setting(
        "Patience", int, {"memetic": 3, "paper": 50},
        "Stop when all islands have the same best cost and each has had this many "
        "fruitless second chances.",
        low=0)
    max_moves: int | None = setting(
        "Most moves", int, None,
        "At most so many plants may leave the sites that they have in today's layout.",
        low=0, none="no limit")
    pace: float | None = setting(
        "Pace", float, None,
        "The most iterations a second. It slows a run for watching and does not change its result.",
        low=0.1, none="full speed", live=True)
    horizon: float = setting(
        "Horizon", float, the_time_limit,
        "The seconds of work that the search plans for. It explores early, and refines late.",
        low=0.001, high=10**6, only="memetic")
    edition: int = setting(
        "Edition", int, 2,
        "The version of the search. An earlier one repeats the runs of an earlier qapviz.",
        low=1, high=2, only="memetic")
    crossover: str | Operator | tuple[str | Operator, ...] = setting(
        "Crossover", str, "order",
        "How two parents make a child: order-based as in the paper, position-preserving uniform, "
        "cycle, or partially mapped.",
        choices=CROSSOVERS, only="paper", per_island=True, arguments="a, b, rng")
    selection: str | Operator | tuple[str | Operator, ...] = setting(
        "Selection", str, "rank",
        "How three parents are picked. By rank, as in the paper, two have a linear bias and one "
        "is from the best tenth.",
        choices=("rank",), only="paper", per_island=True, arguments="costs, rng")
    mutation: str | Operator | tuple[str | Operator, ...] = setting(
        "Mutation", str, "swap",
        "How a copy of a member becomes a mutant.",
        choices=("swap",), only="paper", per_island=True, arguments="genes, rng")
    selection_bias: float = setting(
        "Selection bias", float, 1.5,
        "How many times likelier the best member is to be a parent than the median one.",
        low=1, high=2, only="paper")
    elite_spread: float = setting(
        "Elite spread", float, 0.5,
        "The standard deviation of the third parent's rank, as a share of the best tenth.",
        low=0, high=10, only="paper")
    mutation_swaps: int = setting(
        "Mutation swaps", int, 1,
        "How many random swaps turn a copy of a member into a mutant.",
        low=1, high=10_000, only="paper")
    duplicates: bool = setting(
        "Allow duplicates", bool, False,
        "Lets copies of a member into the population, which soon fills with clones.",
        only="paper")
    tolerance: float = setting(
        "Tolerance", float, 0.05,
        "An island has converged when worst minus best cost is within this share of "
        "what it was in the first population.",
        low=0, high=1, only="paper")
    stall_limit: int | None = setting(
        "Stall limit", int, 1_000,
        "An island has also converged after this many iterations without a better best "
        "or a second chance.",
        low=1, none="no limit", only="paper")
    # fmt: on

    def __post_init__(self) -> None:
        for name in PER_ISLAND:
            if len(values := self.each(name)) != self.islands:
                raise InputError(
                    f"{name} has {count(len(values), 'value')}, and the run has "
                    f"{count(self.islands, 'island')}. Give one value, or one for each island."
                )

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
        if lists := [value for value in chosen.values() if isinstance(value, tuple)]:
            chosen.setdefault("islands", SETTINGS["islands"].check("islands", len(lists[0])))
        if chosen.get("time_limit"):
            chosen.setdefault("horizon", min(chosen["time_limit"], SETTINGS["horizon"].high))
        return cls(**{name: spec.default_for(method) for name, spec in SETTINGS.items()} | chosen)

    def as_dict(self) -> dict[str, Any]:
        """The method's settings as keyword arguments, which `solve` takes back."""
        values = {n: getattr(self, n) for n in SETTINGS if SETTINGS[n].applies_to(self.method)}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}

    def as_json(self) -> dict[str, Any]:
        return {name: as_json(value) for name, value in self.as_dict().items()}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Settings":
        first = {"edition": 1} if stored.get("method") == "memetic" else {}  # if it names none
        return cls.of(first | {name: from_json(value) for name, value in stored.items()})

    def each(self, name: str) -> tuple[Any, ...]:
        """A setting's value on each island."""
        value = getattr(self, name)
        return value if isinstance(value, tuple) else (value,) * self.islands

    def of_island(self, island: int) -> "Settings":
        lists = {name: getattr(self, name) for name in PER_ISLAND}
        return replace(self, **{n: v[island] for n, v in lists.items() if isinstance(v, tuple)})

    @property
    def own_operators(self) -> list[tuple[str, Operator]]:
        """The user's functions, each with its setting."""
        pairs = dict.fromkeys((name, value) for name in OPERATORS for value in self.each(name))
        return [(name, value) for name, value in pairs if isinstance(value, Operator)]

    def check_operators(self) -> None:
        """Refuse to run with a function of which only the name is known."""
        for name, operator in self.own_operators:
            if operator.code is None:
                raise InputError(
                    f"This run has the {name} {operator.name}, and a file holds no code. Give the "
                    f"function again in Python, as in {name}={self.as_dict()[name]!r}."
                )

    def updated(self, changes: Mapping[str, Any], free: tuple[str, ...] = ()) -> "Settings":
        """These settings with some changed: of those that are `free`, or else of the live ones."""
        chosen = (checked(changes))
        free = (free or LIVE)
        for name in chosen:
            if name not in free and (free is LIVE or chosen[name] != getattr(self, name)):
                raise InputError(f"{name} cannot change during a run. Only {', '.join(free)} can.")
        return replace(self, **chosen)


SETTINGS: dict[str, Declaration] = {each.name: each.metadata["spec"] for each in fields(Settings)}
LIVE = tuple(name for name, spec in SETTINGS.items() if spec.live)
STEERING = ("pollination_interval", "mutation_rate")  # the live ones that change what a run finds
PER_ISLAND = tuple(name for name, spec in SETTINGS.items() if spec.per_island)
OPERATORS = ("selection", "crossover", "mutation")
LIMITS = ("max_iterations", "time_limit", "target", "patience")

Schedule: TypeAlias = dict[int, dict[str, Any]]  # changes of steering, by their iteration


OF_THE_PROBLEM = (
    "flow", "distance", "maximize", "site_cost", "fixed", "allowed", "sizes", "capacities",
)  # fmt: skip


def checked_schedule(schedule: Any) -> Schedule:
    example = "such as {2000: {'mutation_rate': 0.5}}"
    if not isinstance(schedule, Mapping):
        raise InputError(f"schedule must map iterations to changes, {example}.")
    found = {}
    for iteration, changes in schedule.items():
        if not isinstance(changes, Mapping) or not set(changes) <= set(STEERING):
            raise InputError(f"schedule can change only {' and '.join(STEERING)}, {example}.")
        found[_ITERATION.check("An iteration in schedule", iteration)] = checked(changes)
    return found


def worded(name: str, value: Any) -> str:
    """A setting's value as people read it."""
    if isinstance(value, list | tuple):
        return " / ".join(worded(name, each) for each in value)
    if isinstance(value, bool):
        return "on" if value else "off"
    if name == "pollination_interval" and not value:
        return "never"
    if isinstance(value, str | Operator) or name == "seed":
        return str(value)
    return SETTINGS[name].none if value is None else number(value)


def described(values: Mapping[str, Any]) -> str:
    """Some settings in a few words, as a label: "P = 50, topology = ring"."""
    labels = {name: SETTINGS[name].label.lower() for name in values} | {"pollination_interval": "P"}
    return ", ".join(f"{labels[name]} = {worded(name, value)}" for name, value in values.items())


def checked(given: Mapping[str, Any]) -> dict[str, Any]:
    """The given settings as plain values, if they exist and are allowed."""
    for name in given:
        if name in OF_THE_PROBLEM:
            raise InputError(
                f"{name} belongs to the problem, not to a run. Give it to qapviz.Problem or "
                "qapviz.load, as in solve(Problem(flow, distance, maximize=True))."
            )
        if name not in SETTINGS:
            hint = did_you_mean(name, SETTINGS) or f" The settings are {', '.join(SETTINGS)}."
            raise InputError(f"There is no setting {name!r}.{hint}")
    return {
        name: SETTINGS[name].check(name, value)
        for name, value in given.items()
        if value is not None or SETTINGS[name].none  # elsewhere None asks for the default
    }
