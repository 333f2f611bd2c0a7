"""An instance of the quadratic assignment problem, as the code inside qapviz sees it."""

from collections.abc import Callable, Iterator
from copy import copy
from functools import wraps
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from qapviz.model.arrays import (
    Array,
    Cost,
    all_integer,
    cost_bound,
    cost_type,
    off_diagonal,
    same_cost,
)
from qapviz.model.assignments import checked_assignment
from qapviz.model.bins import Bins
from qapviz.model.constraints.base import Constraint
from qapviz.model.constraints.capacities import Capacities
from qapviz.model.errors import InputError
from qapviz.model.forms import Part, checked_matrix
from qapviz.model.labels import Axes, Names
from qapviz.model.matrix import LabelledMatrix
from qapviz.model.nouns import Nouns
from qapviz.model.parties import Parties
from qapviz.model.parts import CONSTRAINTS, MAXIMIZE, PARTS, SITE_COST
from qapviz.model.provenance import Known, Provenance
from qapviz.model.rules import Rule, listed, smallest_conflict
from qapviz.model.wording import count

LARGEST_COST = 1e300
VIOLATIONS_SHOWN = 5

Value = TypeVar("Value")
Kind = TypeVar("Kind", bound=Constraint)


class Instance:
    """A problem's parts, checked once. The public `Problem` wraps one, and documents its keywords.

    Attributes:
        axes: The names of the plants and the sites, for looking them up.
        constraints: One object for each kind in `CONSTRAINTS`.
        permitted: An m x n matrix that says where each plant may stand under all constraints, or
            None if every plant may stand anywhere.
        parties: The rules in the searches' form, or None if `permitted` and `bins` say it all.
        known: The best known cost of the problem without its constraints, if there is one.
    """

    def __init__(
        self,
        flow: Any,
        distance: Any,
        *,
        site_cost: Any = None,
        maximize: Any = False,
        name: str | None = None,
        coordinates: Any = None,
        **constraint_parts: Any,
    ) -> None:
        assert constraint_parts.keys() <= PARTS.keys()
        self.flow, plant_labels = LabelledMatrix.read("flow", flow).square()
        self.distance, site_labels = LabelledMatrix.read("distance", distance).square()
        self.axes = Axes(
            Names.of("plant", plant_labels, len(self.flow)),
            Names.of("site", site_labels, len(self.distance)),
        )
        self.plants = self.axes.plants.labels
        self.sites = self.axes.sites.labels

        self.site_cost: Array | None = SITE_COST.checked(site_cost, self.axes)
        self.maximize: bool = MAXIMIZE.checked(maximize, self.axes)
        self._number_type = _exact_number_type(self.flow, self.distance, self.site_cost)
        self.provenance = Provenance()
        self._constrain(constraint_parts)

        self.name = None if name is None else str(name)
        self.coordinates = self.checked_coordinates(coordinates)
        self.known: Known | None = None

    def _constrain(self, parts: dict[str, Any]) -> None:
        """Take these keywords' constraints. Raises `InputError` if they plainly cannot all hold."""
        given = parts | {"distance": self.distance}
        constraints = []
        for kind in CONSTRAINTS:
            constraints.append(kind(self.axes, given))
            if isinstance(constraints[-1], Capacities):
                given["bins"] = constraints[-1].bins

        open_to = np.ones((len(self.plants), len(self.sites)), bool)
        for constraint in constraints:
            constraint.restrict(open_to)
        for constraint in constraints:
            constraint.check_satisfiable(open_to)
        self.constraints = tuple(constraints)
        self.permitted = None if open_to.all() else open_to
        self._cache: dict[str, Any] = {}

        self.parties: Parties | None = None
        if any(constraint.needs_parties for constraint in constraints):
            self.parties = self._checked_parties()

    def _checked_parties(self) -> Parties:
        rules = self.rules
        parties = self.parties_under(rules)
        if not parties.plainly_conflict:
            return parties
        conflict = smallest_conflict(rules, lambda some: self.parties_under(some).plainly_conflict)
        raise self.conflict_error(conflict or rules)

    def parties_under(self, rules: list[Rule]) -> Parties:
        """The parties as they would be if these were the only rules."""
        return Parties(rules, self.bins, self.distance)

    def conflict_error(self, rules: list[Rule]) -> InputError:
        """The refusal of rules that no layout can keep."""
        place = {rule.text: index for index, rule in enumerate(self.rules)}
        rules = sorted(rules, key=lambda rule: place[rule.text])
        nouns = self.nouns
        room = f"With one {nouns.plant} to each {nouns.site}"
        if self.has_capacities:
            room = f"With the room that the {nouns.sites} have"
        if len(rules) == 1:
            return InputError(
                f"{room}, no layout can keep this rule: {listed(rules)}. Drop it or loosen it."
            )
        return InputError(
            f"{room}, no layout can keep all of these {len(rules):,} rules: {listed(rules)}. "
            "Drop or loosen one of them."
        )

    def checked_coordinates(self, coordinates: Any) -> Array | None:
        x_and_y = Names.of("coordinate", None, 2)
        return checked_matrix("coordinates", coordinates, self.axes.sites, x_and_y)

    # The parts

    @property
    def values(self) -> dict[str, Any]:
        """The checked value of each of `PARTS`, by its name."""
        values = {
            "flow": self.flow,
            "distance": self.distance,
            "site_cost": self.site_cost,
            "maximize": self.maximize,
        }
        for constraint in self.constraints:
            values |= constraint.values
        return values

    @property
    def stated_parts(self) -> list[Part]:
        """The parts that say something. A constraint's parts count as stated if one of them is."""
        idle = [] if self.site_cost is not None else [SITE_COST]
        for constraint in self.constraints:
            if not constraint.is_stated:
                idle += constraint.parts
        return [part for part in PARTS.values() if part not in idle]

    def constraint(self, kind: type[Kind]) -> Kind:
        """This problem's constraint of a kind."""
        return next(each for each in self.constraints if isinstance(each, kind))

    @property
    def fixed(self) -> dict[int, int]:
        """The site of each fixed plant."""
        fixed: dict[int, int] = self.values["fixed"]
        return fixed

    @property
    def bins(self) -> Bins:
        """The sizes and capacities. Each is 1 if the problem has none."""
        return self.constraint(Capacities).bins

    @property
    def has_capacities(self) -> bool:
        """Whether sizes or capacities were given."""
        return self.constraint(Capacities).is_stated

    @property
    def shares_sites(self) -> bool:
        """Whether any site has room for two plants."""
        return self.constraint(Capacities).shares_sites

    @property
    def needs_limits(self) -> bool:
        """Whether some constraint cannot be expressed as a permutation of the permitted sites."""
        return any(constraint.needs_limits for constraint in self.constraints)

    @property
    def nouns(self) -> Nouns:
        return self.provenance.nouns

    @property
    def rules(self) -> list[Rule]:
        """Every demand that the user has made. Capacities are facts, and are not among them."""
        key = f"rules in {self.nouns}"  # A copy with other nouns shares the cache.
        if key not in self._cache:
            self._cache[key] = [
                rule for constraint in self.constraints for rule in constraint.rules(self.nouns)
            ]
        return list(self._cache[key])

    # Costs

    def cost(self, layout: Any) -> Cost:
        """The cost of a layout, which is exact for integer input. Constraints are not checked."""
        sites = self.checked_layout(layout)
        exact = self._number_type
        travelled = self.distance[np.ix_(sites, sites)].astype(exact, copy=False)
        total = (self.flow.astype(exact, copy=False) * travelled).sum()
        if self.site_cost is not None:
            total += self.site_cost[np.arange(len(sites)), sites].astype(exact).sum()
        return int(total) if self.has_whole_costs else float(total)

    @property
    def has_whole_costs(self) -> bool:
        return self._number_type is not np.float64

    @property
    def sign(self) -> int:
        """The factor that makes a lower cost a better one: -1 when maximising, otherwise 1."""
        return -1 if self.maximize else 1

    def is_as_good(self, cost: Cost, other: Cost) -> bool:
        """Whether one cost is at least as good as another, apart from rounding errors."""
        return self.sign * (cost - other) <= 0 or same_cost(cost, other)

    @property
    def reference(self) -> Known | None:
        """The best known cost to compare results with. It does not apply under constraints."""
        if self.permitted is not None or self.needs_limits:
            return None
        return self.known

    @property
    def best_known(self) -> Cost | None:
        return self.reference.cost if self.reference else None

    # Layouts

    def checked_layout(self, layout: Any) -> Array:
        """The site of each plant, from a sequence of indices or a mapping from plants to sites."""
        return checked_assignment(layout, self.axes, sharing=self.has_capacities)

    def named_layout(self, layout: Array) -> dict[str, str]:
        """The name of each plant's site, by the plant's name."""
        return {plant: self.sites[site] for plant, site in zip(self.plants, layout, strict=True)}

    def violations(self, layout: Array) -> Iterator[str]:
        """A sentence for each way in which a layout breaks the constraints."""
        for constraint in self.constraints:
            yield from constraint.violations(layout)

    def broken_rules(self, layout: Array) -> list[Rule]:
        return [rule for rule in self.rules if not rule.is_kept(layout)]

    def is_feasible(self, layout: Array) -> bool:
        return not any(self.violations(layout))

    def why_infeasible(self, layout: Array) -> str:
        """The first few violations as one text, and how many more there are."""
        violations = self.violations(layout)
        sentences = list(islice(violations, VIOLATIONS_SHOWN))
        others = len(list(violations))
        if others:
            sentences.append(f"That leaves out {count(others, 'other violation')}.")
        return " ".join(sentences)

    # Copies

    def with_provenance(self, known: Known | None = None, **changes: Any) -> "Instance":
        """A copy with these fields of its `Provenance` changed, and perhaps a best known cost."""
        other = copy(self)
        other.provenance = self.provenance._replace(is_loaded=True, **changes)
        other.known = known or self.known
        return other

    def keyword(self, name: str) -> Any:
        """The value of a part as a user could give it again, with names instead of indices."""
        value = self.values[name]
        if value is None:
            return None
        form = PARTS[name].form
        return form.as_keyword(name, form.stored(value), self.plants, self.sites)

    def with_constraints(self, **changes: Any) -> "Instance":
        """A copy in which these keywords, such as `fixed` or `apart`, replace the present ones."""
        parts = {name: self.keyword(name) for each in self.constraints for name in each.values}
        other = self.with_provenance(source=None)
        other._constrain(parts | changes)
        return other


def is_comparable(one: Instance, other: Instance) -> bool:
    """Whether two problems have the same plants and sites, and price layouts the same."""
    if (one.plants, one.sites, one.maximize) != (other.plants, other.sites, other.maximize):
        return False
    parts = ("flow", "distance", "site_cost", "sizes", "capacities")
    pairs = [(one.values[part], other.values[part]) for part in parts]
    return all(mine is theirs or np.array_equal(mine, theirs) for mine, theirs in pairs)


def cached(function: Callable[[Instance], Value]) -> Callable[[Instance], Value]:
    """Decorate a function of a problem, so that it is computed only once for each problem."""

    @wraps(function)
    def cached_function(problem: Instance) -> Any:
        if not is_cached(problem, function):
            problem._cache[function.__name__] = function(problem)
        return problem._cache[function.__name__]

    return cached_function


def is_cached(problem: Instance, function: Callable[[Instance], Any]) -> bool:
    """Whether a `cached` function has been computed for this problem."""
    return function.__name__ in problem._cache


@cached
def sites_are_equally_far(problem: Instance) -> bool:
    """Whether any two sites are as far apart as any other two, as tables at a dinner are."""
    between_two = off_diagonal(problem.distance).ravel()
    return bool((between_two == between_two[:1]).all())


def _exact_number_type(flow: Array, distance: Array, site_cost: Array | None) -> type:
    """int64 for integers, Python's own integers if int64 could overflow, and otherwise float64."""
    bound = cost_bound(flow, distance, site_cost)
    if not bound < LARGEST_COST:
        raise InputError(
            f"Costs could pass {LARGEST_COST:g} and overflow. Give the values in a larger unit."
        )
    machine_type: type = cost_type(bound, flow, distance, site_cost).type
    if machine_type is np.float64 and all_integer(flow, distance, site_cost):
        return object
    return machine_type
