"""How the commands print, and how they handle errors and signals.

Results go to stdout, and everything else to stderr. Text from a user's files is never interpreted
as markup or as terminal control codes.
"""

import functools
import shlex
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich.cells import cell_len
from rich.console import Console

from qapviz.io.questions import Question
from qapviz.io.reading import OPTIONAL_ROLES
from qapviz.model import InputError
from qapviz.model.wording import cell_text, printable

out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(text: str, console: Console = out, style: str | None = None) -> None:
    """Print one line. Characters that the terminal cannot show are written as escapes."""
    shown = printable(text).encode(console.encoding, "backslashreplace").decode(console.encoding)
    console.print(shown, style=style, soft_wrap=True)


def tabulate(rows: Sequence[Sequence[Any]], title: str = "", spaced: bool = True) -> None:
    """Print a table whose first row is its header. Columns of numbers are aligned to the right.

    With `spaced`, a blank line comes first.
    """
    cells = [[printable(cell_text(cell)) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    numeric = [type(cell) in (int, float) for cell in rows[-1]]
    header, *body = cells

    if spaced:
        out.print()
    if title:
        say(title)
    say(_table_line(header, widths, numeric), style="bold")
    for row in body:
        say(_table_line(row, widths, numeric))


def _table_line(cells: list[str], widths: list[int], numeric: list[bool]) -> str:
    padded = []
    for cell, width, is_number in zip(cells, widths, numeric, strict=True):
        padding = " " * (width - cell_len(cell))
        padded.append(padding + cell if is_number else cell + padding)
    return "  ".join(padded).rstrip()


def shell_quoted(text: str) -> str:
    """Quote text as one argument for this system's shell."""
    if sys.platform != "win32":
        return shlex.quote(text)
    # cmd.exe knows only double quotes, and PowerShell splits an unquoted argument at a comma.
    is_plain = shlex.quote(text) == text and "," not in text
    return text if is_plain else _double_quoted(text)


def _double_quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _worded(error: InputError) -> str:
    """Return an error's message. A question's answers are written as command-line options."""
    if isinstance(error, Question):
        return error.offering([_as_options(answer) for answer in error.answers])
    return printable(str(error))


def _as_options(keywords: Mapping[str, Any]) -> str:
    return " ".join(_as_option(name, value) for name, value in keywords.items())


def _as_option(name: str, value: Any) -> str:
    """Write a keyword of `load` as it is typed in a shell."""
    flag = name.replace("_", "-")
    if value is False and name in OPTIONAL_ROLES:
        return f"--{flag} none"
    if isinstance(value, bool):
        return f"--{flag}" if value else f"--no-{flag}"
    if name == "columns":
        picks = (f"{role}={','.join(map(_csv_quoted, names))}" for role, names in value.items())
        return " ".join(f"--columns {shell_quoted(each)}" for each in picks)
    return f"--{flag} {shell_quoted(str(value))}"


def _csv_quoted(text: str) -> str:
    return _double_quoted(text) if "," in text or '"' in text else text


@contextmanager
def _signals_as_ctrl_c() -> Iterator[None]:
    """Treat SIGTERM and SIGHUP like Ctrl-C, so that a command can save its work before it ends.

    A batch system sends SIGTERM, and a terminal sends SIGHUP when it is closed.
    """
    signals = _unhandled_signals()

    def set_handler(handler: Any) -> None:
        for each in signals:
            signal.signal(each, handler)

    def interrupt(*_: object) -> None:
        set_handler(lambda *_: None)  # A second signal must not cut the saving short.
        raise KeyboardInterrupt

    set_handler(interrupt)
    try:
        yield
    finally:
        set_handler(signal.SIG_DFL)


def _unhandled_signals() -> list[signal.Signals]:
    """Return those of SIGTERM and SIGHUP that exist here and still have their default handler."""
    if threading.current_thread() is not threading.main_thread():
        return []  # Only the main thread may set a handler.
    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    return [each for each in known if signal.getsignal(each) is signal.SIG_DFL]


def without_traceback(command: Callable[..., None]) -> Callable[..., None]:
    """Make a command print warnings and bad input as plain lines. Bad input exits with status 2."""

    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        with warnings.catch_warnings(), _signals_as_ctrl_c():
            warnings.showwarning = lambda message, *_: say(f"Warning: {message}", err, "yellow")
            try:
                command(**arguments)
            except InputError as error:
                _print_error(error)
                raise typer.Exit(2) from None

    return guarded


def _print_error(error: InputError) -> None:
    for line in f"Error: {_worded(error)}".split("\n"):
        say(line, err, "red")
    for note in getattr(error, "__notes__", ()):
        say(note, err, "yellow")
