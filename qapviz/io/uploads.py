"""Reads a problem from uploaded files, with the roles and columns that the user picks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from qapviz.io.choice import candidates, has_sites
from qapviz.io.files import InputFile
from qapviz.io.load import from_tables, options_of
from qapviz.io.missing_tables import completed
from qapviz.io.qaplib import is_qaplib, read_problem
from qapviz.io.reading import Reading
from qapviz.io.sources import Source
from qapviz.io.tables.find import FoundTable
from qapviz.io.unused_tables import report_unused
from qapviz.model import InputError, Instance


class Upload:
    """The files of one upload: a single QAPLIB file, or files of tables and perhaps a layout."""

    def __init__(self, files: Sequence[InputFile], reading: Reading) -> None:
        self.reading = reading
        self._qaplib = files[0] if len(files) == 1 and is_qaplib(files[0]) else None
        if len(files) > 1:
            _refuse_whole_problems(files)
        self._layout = next(filter(_is_layout, files), None)

        with_tables = [file for file in files if file not in (self._qaplib, self._layout)]
        self.sources = [Source.of(file, reading) for file in with_tables]
        self._options: dict[str, Any] = {}
        for source in self.sources:
            source.is_own = True
            self._options |= options_of(source, reading)

    def suggested_roles(self) -> dict[FoundTable, str]:
        """Every table that could be used, with the role that `load` would give it, or ""."""
        roles = {table: "" for source in self.sources for table in source.main_tables}
        likely = candidates(self.sources)
        for role, tables in likely.items():
            roles |= dict.fromkeys(tables, role)

        if len(self.sources) == 1:
            chosen = {role: tables[0] for role, tables in likely.items()} | self._options
            with suppress(InputError):
                filled = completed(self.sources[0], chosen, self.reading)
                roles |= {filled[role]: role for role in filled.keys() - chosen.keys()}
        return roles

    def file_of(self, table: FoundTable) -> str:
        """The name of the file that holds a table."""
        return next(source.name for source in self.sources if source.contains(table))

    def problem(
        self,
        picks: Sequence[tuple[str, FoundTable]],
        spare: Sequence[FoundTable],
        given: Mapping[str, Any],
    ) -> Instance:
        """Build the problem.

        Args:
            picks: The tables to which the user has given a role.
            spare: More tables, which are searched for sizes and capacities.
            given: The grid, sizes and capacities that the user has typed, if any.
        """
        if self._qaplib:
            return read_problem(self._qaplib, self.reading)

        picked = _by_role(picks)
        _refuse_overridden(picked, given)
        tables = self._options | picked | dict(given)
        if not has_sites(tables):
            raise InputError("Pick the table that has the distances or the sites, or give a grid.")
        if self._layout:
            tables.setdefault("initial", self._layout)

        name = next(source.stem for source in self.sources if source.contains(tables["flow"]))
        problem = from_tables(tables, spare, name, self.reading, guessed=tables)
        report_unused(self.sources, tables, (), problem, self.reading)
        return problem


def _by_role(picks: Sequence[tuple[str, FoundTable]]) -> dict[str, Any]:
    """The picked tables by role. Raises `InputError` if a role has two, or the flows have none."""
    tables: dict[str, Any] = {}
    for role, table in picks:
        first = tables.setdefault(role, table)
        if first is not table:
            raise InputError(
                f"{first.place} and {table.place} have the same role. Change the role of one, or "
                "remove its file."
            )
    if "flow" not in tables:
        raise InputError("Pick the table that has the flows.")
    return tables


def _refuse_overridden(picked: Mapping[str, FoundTable], given: Mapping[str, Any]) -> None:
    """Refuse a grid or a number that would take the place of a table with a role."""
    for role, table in picked.items():
        option = "grid" if role in ("distance", "sites") else role
        is_heading = option != "grid" and isinstance(given.get(option), str)
        if option in given and not is_heading:
            raise InputError(
                f"The option {option} would replace {table.place}. Empty that field, or set the "
                "table's role to 'left out'."
            )


def _refuse_whole_problems(files: Sequence[InputFile]) -> None:
    """Refuse a QAPLIB problem among several files, as its matrices would be read as one table."""
    for file in files:
        if not is_qaplib(file) or _is_layout(file):
            continue
        try:
            read_problem(file, Reading())
        except InputError:
            continue  # It may be a single matrix.
        raise InputError(f"{file.name} is a whole problem. Remove it, or else the other files.")


def _is_layout(file: InputFile) -> bool:
    if file.suffix == ".json":
        return b'"layout"' in file.data or b'"assignment"' in file.data
    return file.suffix == ".sln"
