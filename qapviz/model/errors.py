"""The exception for bad input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A problem, file or setting cannot be used. The message says where, why and what to do."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that suggests the choices nearest to a misspelt word, or "" if none is near."""
    near = get_close_matches(word.lower(), list(choices), n=3)
    return f" Did you mean {' or '.join(map(repr, near))}?" if near else ""
