"""A rule, which is one thing that a planner has demanded, and the ways in which rules conflict."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from qapviz.model.arrays import Array

# The relations between the sites of two plants.
SAME, DIFFERENT, AT_LEAST, AT_MOST = range(4)
RULES_SHOWN = 12


class Link(NamedTuple):
    """What a rule demands of the sites of two plants. Their order makes no difference."""

    one: int
    other: int
    relation: int
    bound: float = 0.0  # the distance for `AT_LEAST` or `AT_MOST`

    def holds(self, distance: Array, here: Any, there: Any) -> Any:
        """Whether the two plants may stand on these sites. Arrays of sites are broadcast."""
        if self.relation == SAME:
            return here == there
        if self.relation == DIFFERENT:
            return here != there
        if self.relation == AT_LEAST:
            return np.minimum(distance[here, there], distance[there, here]) >= self.bound
        return np.maximum(distance[here, there], distance[there, here]) <= self.bound


class Rule(NamedTuple):
    """One demand, such as that two guests sit together.

    The last three attributes say the same as `is_kept`, in the forms that the searches know.

    Attributes:
        part: The keyword that states it.
        entry: Its entry in that keyword's checked value: a group, a pair, or a plant.
        plants: The plants that it is about. It is empty for a rule about the sites.
        text: The demand in the user's nouns, such as "Paint at least 30 m from Welding".
        is_kept: A function that tests a layout.
        links: What it demands of pairs of plants.
        sites: A mask of the only sites on which its plants may stand.
        least: The least load of each site that is not empty, in the unit of `Bins`.
    """

    part: str
    entry: Any
    plants: tuple[int, ...]
    text: str
    is_kept: Callable[[Array], bool]
    links: Sequence[Link] = ()
    sites: Array | None = None
    least: Array | None = None


def smallest_conflict(
    rules: Sequence[Rule], conflict: Callable[[list[Rule]], bool]
) -> list[Rule] | None:
    """Some rules that conflict, none of which can be spared. None if no conflict is found.

    The shortest beginning of the list that conflicts must need its last rule. That rule is kept,
    and the search is repeated on those before it. So put the likeliest rules first.
    """
    needed: list[Rule] = []
    rest = list(rules)
    length = _shortest(len(rest), lambda first: conflict(rest[:first]))
    if length is None:
        return None
    while length:
        needed.insert(0, rest[length - 1])
        del rest[length - 1 :]
        found = _shortest(len(rest) - 1, lambda first: conflict(needed + rest[:first]))
        length = len(rest) if found is None else found
    return needed


def _shortest(most: int, is_enough: Callable[[int], bool]) -> int | None:
    """The least number from 0 to `most` that is enough. Small numbers are tried first."""
    low = high = 0
    while low <= most:
        if is_enough(high):
            return bisect_left(range(high), True, low, key=is_enough)
        low = high + 1
        high = min(2 * low, most)
    return None


def listed(rules: Sequence[Rule]) -> str:
    """The rules' texts, for a message."""
    texts = [rule.text for rule in rules[:RULES_SHOWN]]
    if len(rules) > RULES_SHOWN:
        texts.append(f"and {len(rules) - RULES_SHOWN:,} more")
    return "; ".join(texts)
