"""Ties an explorer's life to the cell that made it, in a way that outlasts a reload of the page.

Running the cell again closes its explorer. But a page that is reloaded before the notebook was
saved has lost the cell's output, and running the cell is the only way to get that back. So if a
page that has never shown the explorer runs the same code, the same explorer is handed back.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from IPython.core.getipython import get_ipython

from qapviz.explorer.session.command import command
from qapviz.explorer.session.workspace import Workspace
from qapviz.explorer.widget import Explorer
from qapviz.views.notebook import cell_key


class _Request(NamedTuple):
    """Where some code was run. `page` identifies the browser page's connection to the kernel."""

    cell: Any
    code: Any
    page: Any
    deleted_cells: Sequence[str]


@dataclass(eq=False)
class _Bond:
    """An explorer with its cell.

    Attributes:
        explorer: The explorer.
        arguments: Returns a value that is equal for equal arguments of `explore`.
        request: Where it was made.
        pages: The pages that have shown it.
        is_offered: Whether the cell that is running may take it back.
    """

    explorer: Explorer
    arguments: Callable[[], object]
    request: _Request
    pages: set[Any]
    is_offered: bool = False

    def is_lost_to(self, request: _Request) -> bool:
        """Whether a request runs the same code in the same cell, from a page that lacks it."""
        is_same_cell = (request.cell, request.code) == (self.request.cell, self.request.code)
        return is_same_cell and request.page not in self.pages and self.explorer.comm is not None

    def note_page(self, *_: object) -> None:
        if request := _current_request():
            self.pages.add(request.page)

    def before_cell(self, _info: object) -> None:
        request = _current_request()
        if request is None:
            return
        if self.is_lost_to(request):
            self.is_offered = True
        elif self.request.cell in (request.cell, *request.deleted_cells):
            self._end()

    def after_cell(self, _result: object) -> None:
        if self.is_offered:
            self._end()
        else:
            self.explorer._session.look()  # The call on show depends on the notebook's variables.

    def _end(self) -> None:
        shell: Any = get_ipython()
        shell.events.unregister("pre_run_cell", self.before_cell)
        shell.events.unregister("post_run_cell", self.after_cell)
        _BONDS.remove(self)
        self.explorer.close()


_BONDS: list[_Bond] = []


def explorer_for_cell(make: Callable[[], Explorer], arguments: Callable[[], object]) -> Explorer:
    """Return the explorer that this cell has lost in a reload, or else make one and tie it to it.

    Args:
        make: Makes a new explorer.
        arguments: Returns a value that is equal for equal arguments of `explore`.
    """
    request = _current_request()
    if request is None:
        return make()
    for bond in _BONDS:
        if bond.is_offered and bond.arguments() == arguments():
            bond.is_offered = False
            bond.note_page()
            bond.explorer._session.send(_announce_return)
            return bond.explorer

    bond = _Bond(make(), arguments, request, {request.page})
    bond.explorer._extras.channel.on_msg(bond.note_page)
    shell: Any = get_ipython()
    shell.events.register("pre_run_cell", bond.before_cell)
    shell.events.register("post_run_cell", bond.after_cell)
    _BONDS.append(bond)
    return bond.explorer


def would_return(cell: str, code: str) -> bool:
    """Whether running a cell from this page would hand back an explorer. `qapviz lab` asks this."""
    request = _current_request()
    if request is None:
        return False
    return any(bond.is_lost_to(request._replace(cell=cell, code=code)) for bond in _BONDS)


@command()
def _announce_return(work: Workspace) -> None:
    work.say("This is the explorer from before the reload. For a new one, run its cell again.")


def _current_request() -> _Request | None:
    """Return the request that the kernel is carrying out, or None outside a notebook."""
    message = getattr(get_ipython(), "parent_header", None)
    if not message:
        return None
    page = message.get("header", {}).get("session")
    deleted_cells = message["metadata"].get("deletedCells", ())
    return _Request(cell_key(message), message["content"].get("code"), page, deleted_cells)
