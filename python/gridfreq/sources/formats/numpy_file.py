"""NumPy's .npy and .npz. Nothing is unpickled."""

import zipfile
from functools import partial
from pathlib import Path
from tokenize import TokenError

import numpy as np

from ...reports import Array
from ..recording import MAX_CHANNELS, Recording
from .arrays import ArrayTable, vectors_of
from .file import File


def _mapped(file: File, path: Path) -> Array:
    try:
        with np.errstate(over="ignore"):
            return np.lib.format.open_memmap(path, "r")
    except (ValueError, OverflowError, TypeError, SyntaxError, TokenError) as error:
        if "object" in str(error):
            raise file.error("holds Python objects, which are not read; save numbers") from None
        raise file.error(
            "its NumPy header is damaged, or promises more than the file holds"
        ) from None


def open_npy(file: File) -> Recording:
    return ArrayTable(file, "NumPy", vectors_of(file, "", partial(_mapped, file, file.path)))


def open_npz(file: File) -> Recording:
    names: list[str] = []

    def unpack(folder: Path) -> None:
        folder.mkdir()
        with zipfile.ZipFile(file.path) as archive:
            members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
            file.require_unpackable(sum(member.file_size for member in members))
            if len(members) > MAX_CHANNELS:
                raise file.error(f"holds {len(members)} arrays; the limit is {MAX_CHANNELS}")
            for index, member in enumerate(members):
                names.append(member.filename.removesuffix(".npy"))
                with archive.open(member) as packed:
                    file.unpack(packed, folder / str(index))

    def read(copy: File) -> Recording:
        loads = (partial(_mapped, file, copy.path / str(index)) for index in range(len(names)))
        found = (vectors_of(file, name, load) for name, load in zip(names, loads, strict=True))
        return ArrayTable(file, "NumPy", (vector for vectors in found for vector in vectors))

    return file.through_copy("arrays", unpack, read)
