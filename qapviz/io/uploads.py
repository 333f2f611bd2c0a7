"""A problem from files that arrive as bytes, with the roles and columns that the user picks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from qapviz.io.choice import SITE_FORMS, candidates, completed, tell_unused
from qapviz.io.files import InputFile
from qapviz.io.load import from_tables, options_of
from qapviz.io.qaplib import is_qaplib, read_problem
from qapviz.io.reading import Reading
from qapviz.io.sources import Source
from qapviz.io.tables.find import FoundTable
from qapviz.model import InputError, Instance


class Upload:
    """One QAPLIB file, or any number of files with tables, perhaps beside an exported layout."""

    def __init__(self, files: Sequence[InputFile], reading: Reading) -> None:
        self.reading = reading
        self._whole = files[0] if len(files) == 1 and is_qaplib(files[0]) else None
        self._layout = next(filter(_is_layout, files), None)
        tabular = [file for file in files if file not in (self._whole, self._layout)]
        self.sources = [Source.of(file, reading) for file in tabular]
        self._options: dict[str, Any] = {}
        for source in self.sources:
            source.is_own = True
            self._options |= options_of(source, reading)

    def suggested_roles(self) -> dict[FoundTable, str]:
        """Every table that could be used, with the role that `load` would give it, or ""."""
        claims = candidates(self.sources)
        roles = {table: "" for source in self.sources for table in source.main_tables}
        roles |= {table: role for role, tables in claims.items() for table in tables}
        if len(self.sources) == 1:
            with suppress(InputError):
                chosen = {role: tables[0] for role, tables in claims.items()} | self._options
                found = completed(self.sources[0], chosen, self.reading)
                roles |= {found[role]: role for role in found.keys() - chosen.keys()}
        return roles

    def problem(
        self,
        picks: Sequence[tuple[str, FoundTable]],
        spare: Sequence[FoundTable],
        given: Mapping[str, Any],
    ) -> Instance:
        """The problem of the tables that have roles, and of any grid, sizes and capacities."""
        if self._whole:
            return read_problem(self._whole, self.reading)
        tables: dict[str, Any] = {}
        for role, table in picks:
            if (other := tables.setdefault(role, table)) is not table:
                raise InputError(f"{other.place} and {table.place} have the same role. Change one.")
        if "flow" not in tables:
            raise InputError("Pick the table that has the flows.")
        tables = self._options | tables | dict(given)
        if "grid" in given:
            tables = {role: t for role, t in tables.items() if role not in ("distance", "sites")}
        if not SITE_FORMS & tables.keys():
            raise InputError("Pick the table that has the distances or the sites, or give a grid.")
        if self._layout:
            tables.setdefault("initial", self._layout)
        (source,) = (each for each in self.sources if tables["flow"].sheet in each.sheets)
        problem = from_tables(tables, spare, source.stem, self.reading, guessed=tables)
        tell_unused(self.sources, tables, (), problem, self.reading)
        return problem


def _is_layout(file: InputFile) -> bool:
    named = b'"layout"' in file.data or b'"assignment"' in file.data
    return file.suffix == ".sln" or (file.suffix == ".json" and named)
