"""Names of plants and sites: when two are the same, and which one a user means."""

import unicodedata
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import lru_cache
from numbers import Integral
from typing import Any, NamedTuple, TypeAlias

from qapviz.model.errors import InputError

Labels: TypeAlias = tuple[str, ...]


def label(value: Any) -> str:
    """Turn a cell into a name. Extra spaces are removed, and 7.0 becomes "7"."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(str(value).split())


def key(value: Any) -> str:
    """The form in which names are compared. It ignores extra spaces, case and Unicode variants."""
    return _folded(value if isinstance(value, str) else label(value))


@lru_cache(maxsize=2**14)
def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", label(text)).casefold()


def exact_key(value: Any) -> str:
    """The form in which names are compared if letter case and spaces tell them apart."""
    return value if isinstance(value, str) else label(value)


def needs_exact_names(labels: Labels) -> bool:
    """Whether two labels differ only in case or in spaces, or one is nothing but spaces."""
    keys = set(map(key, labels))
    return len(keys) < len(set(labels)) or any(map(str.isspace, labels))


def comparison_for(labels: Labels) -> Callable[[Any], str]:
    """The function by whose results a name is matched with one of these labels."""
    return exact_key if needs_exact_names(labels) else key


def numbered(size: int) -> Labels:
    """The default names of plants or sites: "1", "2", and so on."""
    return tuple(str(number) for number in range(1, size + 1))


def listing(names: Iterable[str], most: int = 12) -> str:
    """List names for a sentence, as in 'A', 'B' and 'C'. A long list ends with a count."""
    return joined(map(repr, names), most)


def joined(phrases: Iterable[str], most: int = 12) -> str:
    """The same as `listing`, without quotation marks: A, B and C."""
    shown = list(phrases)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


class Names:
    """The names of a problem's plants, or of its sites, and the index of each.

    Attributes:
        noun: "plant" or "site", for messages.
        labels: The names, in order.
        given_labels: The same, or None if the user gave no names and `labels` are only numbers.
    """

    def __init__(
        self, noun: str, labels: Labels, aliases: Labels = (), exact: bool = False
    ) -> None:
        """`aliases` may give each one a second name, such as a code. A label wins over an alias.

        Names are compared by their `key`, unless they are `exact` or the labels need to be.
        """
        self.noun = noun
        self.labels = labels
        self.given_labels: Labels | None = labels
        self.key = exact_key if exact else comparison_for(labels)
        self._index = {self.key(alias): index for index, alias in enumerate(aliases)}
        self._index |= {self.key(name): index for index, name in enumerate(labels)}

    @classmethod
    def of(cls, noun: str, labels: Labels | None, size: int) -> "Names":
        """The given labels or, if there are none, the numbers from 1 to `size`."""
        names = cls(noun, labels or numbered(size))
        names.given_labels = labels
        return names

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, name: Any) -> bool:
        return self.key(name) in self._index

    def listing(self, indices: Iterable[int]) -> str:
        """The names at these indices, for a sentence."""
        return listing(self.labels[index] for index in indices)

    def named(self, name: Any, where: str) -> int:
        """The index of a name. If there is no such name, the error begins with `where`."""
        if name in self:
            return self._index[self.key(name)]
        similar = get_close_matches(self.key(name), self._index, 1)
        if similar:
            hint = f"Did you mean {self.labels[self._index[similar[0]]]!r}?"
        else:
            hint = f"There are {listing(self.labels, 6)}."
        raise InputError(f"{where}: there is no {self.noun} {label(name)!r}. {hint}")

    def meant(self, value: Any, where: str) -> int:
        """The index for a value from Python. Text is a name, and an integer is an index from 0.

        An integer that is no valid index may be a name that consists of digits. An integer that
        could be either, and would mean two different things, is refused.
        """
        if not isinstance(value, Integral) or isinstance(value, bool):
            return self.named(value, where)
        index = int(value)
        is_name = index in self and self.labels != numbered(len(self))
        if not 0 <= index < len(self):
            if is_name:
                return self.named(index, where)
            raise InputError(
                f"{where}: there is no {self.noun} {index}. Indices go from 0 to {len(self) - 1}."
            )
        if is_name and self.named(index, where) != index:
            raise InputError(
                f"{where}: {index} could be the {self.noun} of that name or of that index. "
                f"Write {str(index)!r} for the name, or {self.labels[index]!r} for the index."
            )
        return index


class Axes(NamedTuple):
    """The plants and the sites of a problem."""

    plants: Names
    sites: Names

    @property
    def need_exact_names(self) -> bool:
        return any(needs_exact_names(names.labels) for names in self)

    def of(self, noun: str) -> Names:
        """The names for "plant" or for "site"."""
        return self.plants if noun == "plant" else self.sites
