"""Names of plants and sites: when two are the same, and which one a user means."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from numbers import Integral
from typing import Any, TypeAlias

from qapviz.model.errors import InputError

Labels: TypeAlias = tuple[str, ...]


def label(value: Any) -> str:
    """A cell as a name: without stray spaces, and 7 rather than 7.0."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return " ".join(str(value).split())


def key(value: Any) -> str:
    """What is left of a name without spacing, letter case and variant characters."""
    return _folded(value if isinstance(value, str) else label(value))


@lru_cache(maxsize=2**14)
def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", label(text)).casefold()


def numbered(size: int) -> Labels:
    """The names of plants or sites that have none."""
    return tuple(str(number) for number in range(1, size + 1))


def listing(names: Iterable[str], most: int = 12) -> str:
    """Names in a sentence: 'A', 'B' and 'C'."""
    quoted = [repr(name) for name in names]
    if len(quoted) > most:
        quoted[most - 1 :] = [f"{len(quoted) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


class Names:
    """The plants or the sites of a problem, for looking up."""

    def __init__(self, noun: str, labels: Labels, aliases: Labels = ()) -> None:
        self.noun = noun
        self.labels = labels
        self._index = {key(name): i for names in (aliases, labels) for i, name in enumerate(names)}

    def __len__(self) -> int:
        return len(self.labels)

    def __contains__(self, name: Any) -> bool:
        return key(name) in self._index

    def named(self, name: Any, where: str) -> int:
        """The index of the one with this name."""
        if name in self:
            return self._index[key(name)]
        near = [self.labels[self._index[k]] for k in get_close_matches(key(name), self._index, 1)]
        hint = f"Did you mean {near[0]!r}?" if near else f"There are {listing(self.labels, 6)}."
        raise InputError(f"{where}: there is no {self.noun} {label(name)!r}. {hint}")

    def meant(self, value: Any, where: str) -> int:
        """In Python, text is a name and an integer is an index from 0, or else a numeric name."""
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
