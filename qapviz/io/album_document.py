"""A run's `Album` as a saved run holds it: a few long arrays, in place of many short ones."""

from typing import Any

import numpy as np

from qapviz.model import Instance
from qapviz.model.album import Album, Flight, Portrait
from qapviz.model.island_state import Members


def album_document(album: Album) -> dict[str, Any]:
    document: dict[str, Any] = {"portraits": None, "flights": None}
    if album.portraits:
        members = [portrait.members for portrait in album.portraits]
        document["portraits"] = {
            "iterations": [portrait.iteration for portrait in album.portraits],
            "islands": [portrait.island for portrait in album.portraits],
            "sizes": [len(each.ranks) for each in members],
            **Members(*map(np.concatenate, zip(*members, strict=True)))._asdict(),
        }
    if album.flights:
        columns = map(np.array, zip(*album.flights, strict=True))
        document["flights"] = dict(zip(Flight._fields, columns, strict=True))
    return document


def album_from(stored: dict[str, Any] | None, problem: Instance) -> Album:
    """Read the document. Files of the first two versions have none, and give an empty album."""
    if stored is None:
        return Album()
    return Album(_portraits_from(stored["portraits"], problem), _flights_from(stored["flights"]))


def _portraits_from(stored: dict[str, Any] | None, problem: Instance) -> tuple[Portrait, ...]:
    if stored is None:
        return ()
    problem.checked_layout(stored["sites"][0])  # This raises if they belong to another problem.
    ends = np.cumsum(stored["sizes"])[:-1]
    members = map(Members, *(np.split(stored[name], ends) for name in Members._fields))
    rows = zip(stored["iterations"], stored["islands"], members, strict=True)
    return tuple(Portrait(*row) for row in rows)


def _flights_from(stored: dict[str, Any] | None) -> tuple[Flight, ...]:
    if stored is None:
        return ()
    columns = [
        stored[name] if name == "sites" else stored[name].tolist() for name in Flight._fields
    ]
    return tuple(Flight(*row) for row in zip(*columns, strict=True))
