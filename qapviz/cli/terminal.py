"""How the commands write: results to stdout, all else to stderr, and users' text as text."""

import functools
import shlex
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich.cells import cell_len
from rich.console import Console

from qapviz.io.reading import Question
from qapviz.model import InputError
from qapviz.model.wording import cell_text, printable

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(text: str, console: Console = out, style: str | None = None) -> None:
    """Print one line, with whatever the terminal cannot show spelt out."""
    shown = printable(text).encode(console.encoding, "backslashreplace").decode(console.encoding)
    console.print(shown, style=style, soft_wrap=True)


def tabulate(rows: Sequence[Sequence[Any]], title: str = "", spaced: bool = True) -> None:
    """Print a table whose first row is its header, with numbers to the right."""
    cells = [[printable(cell_text(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [type(cell) in (int, float) for cell in rows[-1]]
    if spaced:
        out.print()
    if title:
        say(title)
    for number, row in enumerate(cells):
        gaps = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        parts = (g + c if right else c + g for c, g, right in zip(row, gaps, numeric, strict=True))
        say("  ".join(parts).rstrip(), style=None if number else "bold")


def shell_quoted(text: str) -> str:
    """Text as one argument in this system's shell. Windows's cmd.exe has only double quotes."""
    if sys.platform != "win32":
        return shlex.quote(text)
    is_plain = shlex.quote(text) == text and "," not in text  # PowerShell splits at a comma.
    return text if is_plain else '"' + text.replace('"', '""') + '"'


def _worded(error: InputError) -> str:
    """A question's answers become options, as they are typed in a shell."""
    if not isinstance(error, Question):
        return printable(str(error))

    def option(name: str, value: Any) -> str:
        flag = name.replace("_", "-")
        if isinstance(value, bool):
            return f"--{'' if value else 'no-'}{flag}"
        if name == "columns":
            ((role, names),) = value.items()
            quoted = ('"' + n.replace('"', '""') + '"' if set(n) & set(',"') else n for n in names)
            value = f"{role}={','.join(quoted)}"
        return f"--{flag} {shell_quoted(str(value))}"

    return error.offering([" ".join(map(option, a, a.values())) for a in error.answers])


@contextmanager
def _ending_as_ctrl_c() -> Iterator[None]:
    """A batch system's SIGTERM, or a closed terminal's SIGHUP, lets a command save what it has."""
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_charge = threading.current_thread() is threading.main_thread()
    ours = [each for each in known if in_charge and signal.getsignal(each) is signal.SIG_DFL]

    def handle_by(handler: Any) -> None:
        for each in ours:
            signal.signal(each, handler)

    def interrupt(*_: object) -> None:
        handle_by(lambda *_: None)  # A second one must not cut the saving short.
        raise KeyboardInterrupt

    handle_by(interrupt)
    try:
        yield
    finally:
        handle_by(signal.SIG_DFL)


def without_traceback(command: Callable[..., None]) -> Callable[..., None]:
    """Show warnings as plain lines, and bad input as one line with exit status 2."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with warnings.catch_warnings(), _ending_as_ctrl_c():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}", err, "yellow")
            try:
                command(**arguments)
            except InputError as error:
                for line in f"Error: {_worded(error)}".split("\n"):
                    say(line, err, "red")
                for note in getattr(error, "__notes__", ()):
                    say(note, err, "yellow")
                raise typer.Exit(2) from None

    return guarded
