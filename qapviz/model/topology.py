"""The setting `topology`, which is either a name or the user's own pairs of islands."""

import re
from dataclasses import dataclass
from itertools import pairwise
from numbers import Integral
from typing import Any

from qapviz.model.declaration import Declaration, is_list
from qapviz.model.errors import InputError
from qapviz.model.wording import count

TOPOLOGIES = ("broadcast", "ring", "random", "hypercube")
TYPED_PAIRS = "1>2 2>3"  # an example of pairs as people type them
_ARROW = r"\s*(?:->|[>→:])\s*"


@dataclass(frozen=True, repr=False)
class Pairs:
    """A topology of (giver, taker) pairs.

    Python counts the islands from 0. Text counts them from 1, as the plots and the log do.

    >>> pairs = Pairs.parse("topology", "1>2>3, 1>3")
    >>> pairs
    [(0, 1), (1, 2), (0, 2)]
    >>> print(pairs)
    1→2 / 2→3 / 1→3
    """

    pairs: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, name: str, given: Any) -> "Pairs":
        """Check a list of pairs. Errors call the setting `name`."""
        if len(given) == 0:
            raise InputError(f"{name} has no pairs. For no migration, set pollination_interval=0.")
        for pair in given:
            if not (is_list(pair) and len(pair) == 2 and all(map(_is_island, pair))):
                raise InputError(
                    f"{name} must list (giver, taker) pairs of islands, counted from 0, such as "
                    f"[(0, 1), (1, 2)]. It has {pair!r}."
                )
            if pair[0] == pair[1]:
                raise InputError(f"{name} has a pair in which an island sends to itself.")
        return cls(tuple(dict.fromkeys((int(giver), int(taker)) for giver, taker in given)))

    @classmethod
    def parse(cls, name: str, text: str) -> "Pairs":
        """Read pairs that a person has typed. A chain such as 1>2>3 stands for its links."""
        pairs: list[tuple[int, int]] = []
        for chain in re.split(r"[\s,;/]+", re.sub(_ARROW, ">", text).strip(" ,;/")):
            if not re.fullmatch(r"[1-9]\d{0,8}(>[1-9]\d{0,8})+", chain):
                raise InputError(
                    f"{name} must be {', '.join(TOPOLOGIES)}, or pairs of islands such as "
                    f"'{TYPED_PAIRS}', counted from 1 as in the plots. It is {text!r}."
                )
            pairs += pairwise(int(island) - 1 for island in chain.split(">"))
        return cls.of(name, pairs)

    def __repr__(self) -> str:
        return repr(list(self.pairs))

    def __str__(self) -> str:
        return " / ".join(f"{giver + 1}→{taker + 1}" for giver, taker in self.pairs)


def _is_island(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= 0


class TopologyDeclaration(Declaration):
    """Accepts pairs as well as the choices."""

    @property
    def allowed(self) -> str:
        return f"{super().allowed} or a list of (giver, taker) pairs"

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, Pairs):
            return value
        return Pairs.of(name, value) if is_list(value) else super().check(name, value)

    def parse(self, name: str, text: str) -> Any:
        return text if text in self.choices else Pairs.parse(name, text)


def check_fit(topology: str | Pairs, islands: int) -> None:
    """Raise `InputError` unless a topology can connect this many islands."""
    has = f"the run has {count(islands, 'island')}"
    if topology == "hypercube" and islands.bit_count() != 1:
        fewer = 1 << (islands.bit_length() - 1)
        raise InputError(
            f"A hypercube needs a power of two, and {has}. Use {fewer} or {2 * fewer} islands."
        )
    if isinstance(topology, Pairs):
        needed = 1 + max(map(max, topology.pairs))
        if needed > islands:
            raise InputError(
                f"The topology's pairs name island {needed:,} (index {needed - 1:,}), and {has}. "
                "Add islands, or correct the pairs."
            )
