"""How the commands write: results to stdout, all else to stderr, and users' text as text."""

import functools
import warnings
from collections.abc import Callable
from typing import Any

import typer
from rich.console import Console

from qapviz.errors import InputError
from qapviz.text import printable

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(text: str, console: Console = out, style: str | None = None) -> None:
    """Print one line, with whatever the terminal cannot show spelt out."""
    shown = printable(text).encode(console.encoding, "backslashreplace").decode(console.encoding)
    console.print(shown, style=style, soft_wrap=True)


def without_traceback(command: Callable[..., None]) -> Callable[..., None]:
    """Show warnings as plain lines, and bad input as one line with exit status 2."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}", err, "yellow")
            try:
                command(**arguments)
            except InputError as error:
                say(f"Error: {error}", err, "red")
                raise typer.Exit(2) from None

    return guarded
