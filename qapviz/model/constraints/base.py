"""What every kind of constraint provides."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

from qapviz.model.arrays import Array
from qapviz.model.forms import Part
from qapviz.model.labels import Axes
from qapviz.model.nouns import Nouns
from qapviz.model.rules import Rule


class Constraint:
    """One kind of rule that a layout must satisfy.

    Every problem has one object of each kind, even if the user gave nothing for it. A subclass
    declares its `parts`, checks them further in `__init__`, and defines `violations`, which is the
    definition of the rule. It tells the search about the rule in these ways:

    - `restrict` rules out placements of single plants. Every method handles those.
    - `rules` lists the user's demands. If `needs_parties` is set, every method keeps their links
      and minimum loads, and a conflict among them is explained.
    - `search_arrays` gives arrays to the compiled kernels, which must then enforce the rule.
    """

    parts: ClassVar[tuple[Part, ...]]

    def __init__(self, axes: Axes, given: Mapping[str, Any]) -> None:
        """Check the values of this constraint's parts among the keywords of a problem.

        `given` also has the checked "distance" and, for the kinds after `Capacities`, its "bins".
        """
        self.axes = axes
        self.values = {part.name: part.checked(given.get(part.name), axes) for part in self.parts}

    @property
    def is_stated(self) -> bool:
        """Whether the user gave anything for this constraint."""
        return any(value is not None and len(value) > 0 for value in self.values.values())

    def describe(self) -> str:
        """A sentence about the constraint, for the summary of a problem, or "" if it is idle."""
        raise NotImplementedError

    def violations(self, layout: Array) -> Iterator[str]:
        """A sentence for each way in which a layout breaks the constraint."""
        raise NotImplementedError

    def rules(self, nouns: Nouns) -> Iterator[Rule]:
        """The separate demands that the user has made, for lists of which are kept."""
        return iter(())

    def restrict(self, open_to: Array) -> None:
        """Clear `open_to[plant, site]` wherever no layout can have that plant on that site.

        The constraints take turns, in the order of `CONSTRAINTS`. Raises `InputError` if this one
        leaves a plant without a site.
        """

    def check_satisfiable(self, open_to: Array) -> None:
        """Raise `InputError` if a quick test shows that no layout on the open sites will do."""

    @property
    def needs_parties(self) -> bool:
        """Whether some of the `rules` have links or minimum loads, which `Parties` enforces."""
        return False

    @property
    def needs_limits(self) -> bool:
        """Whether the search needs `Limits`, as a permutation of the open sites is not enough."""
        return self.needs_parties

    def search_arrays(self) -> dict[str, Array]:
        """This constraint's fields of the search's `Limits`, also if the constraint is idle."""
        return {}
