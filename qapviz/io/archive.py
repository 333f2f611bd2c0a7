"""The container of a saved run: a zip of one JSON document and its arrays. Nothing is pickled."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from qapviz.model import Array

DOCUMENT = "run.json"


def pack(document: dict[str, Any], file: BinaryIO) -> None:
    """Write a document as a zip file.

    Each array becomes a `.npy` member, and the JSON refers to it as `{"array": "3.npy"}`.
    """
    arrays: dict[str, Array] = {}

    def reference_to(array: Array) -> dict[str, str]:
        name = f"{len(arrays)}.npy"
        arrays[name] = array
        return {"array": name}

    text = json.dumps(document, default=reference_to)
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(DOCUMENT, text)
        for name, array in arrays.items():
            with archive.open(name, "w", force_zip64=array.nbytes > 2**30) as member:
                np.save(member, array, allow_pickle=False)


def heading(path: Path) -> Any:
    """Read the document, but not the arrays that it refers to."""
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read(DOCUMENT))


def unpack(path: Path) -> Any:
    """The inverse of `pack`. Each member is read to its end, which checks its CRC."""
    with zipfile.ZipFile(path) as archive:

        def resolved(item: dict[str, Any]) -> Any:
            if item.keys() != {"array"}:
                return item
            array = np.load(io.BytesIO(archive.read(item["array"])), allow_pickle=False)
            array.flags.writeable = False
            return array

        return json.loads(archive.read(DOCUMENT), object_hook=resolved)
