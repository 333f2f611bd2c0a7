"""A user's own selection, crossover or mutation, as plain data. `io/functions.py` makes it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from qapviz.model.errors import InputError


class OperatorError(InputError):
    """A user's function has raised an exception, has hung, or has returned an invalid value."""


@dataclass(frozen=True, repr=False)
class Operator:
    """A user's function as it was when its run began. Two are equal if their digests are.

    An operator that was read from a file has only a name and a digest, as files hold no code.

    Attributes:
        name: What tables and messages call it.
        digest: A hash of its code and of all the values that it refers to.
        code: The pickled function, with all that it refers to.
        sources: The lines of its source files, for tracebacks.
        function: The function itself. It is not sent to the workers.
        partial: Whether the digest is from a saved run of version 2, and so covers less.
        uses_qapviz: Whether it refers to qapviz's own functions, classes or results.
    """

    name: str = field(compare=False)
    digest: str
    code: bytes | None = field(default=None, compare=False)
    sources: dict[str, list[str]] = field(default_factory=dict, compare=False)
    function: Callable[..., Any] | None = field(default=None, compare=False)
    partial: bool = field(default=False, compare=False)
    uses_qapviz: bool = field(default=False, compare=False)

    def accepts(self, given: "Operator") -> bool:
        """Whether the given function is the same as this one, as far as the digest can tell."""
        return given == self or (self.partial and given.digest.startswith(f"{self.digest}-"))

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[Any, ...]:
        return Operator, (self.name, self.digest, self.code, self.sources, None, self.partial)


def told_apart(values: Iterable[Any], taken: Iterable[str] = ()) -> list[Any]:
    """The values, with a number after an operator's name if it is `taken` or another's too."""
    values = list(values)
    names = list(taken)
    renamed: dict[Operator, Operator] = {}
    for value in values:
        if not isinstance(value, Operator) or value in renamed:
            continue
        clashes = names.count(value.name)
        names.append(value.name)
        renamed[value] = replace(value, name=f"{value.name}_{clashes + 1}") if clashes else value
    return [renamed[value] if isinstance(value, Operator) else value for value in values]
