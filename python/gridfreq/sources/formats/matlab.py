"""MATLAB files up to version 7, whose structures Simulink and instruments nest."""

import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..recording import Recording
from .arrays import ArrayTable, Vector, vectors_of
from .file import MOST_IN_MEMORY, File

_HEADER, _COMPRESSED = 128, 15
_DEEPEST = 6


def _declared_size(file: File) -> int:
    """SciPy believes it, and allocates as much."""
    order, total = ">" if file.head[126:128] == b"MI" else "<", 0
    with file.path.open("rb") as stream:
        stream.seek(_HEADER)
        while len(tag := stream.read(8)) == 8:
            kind, size = struct.unpack(f"{order}II", tag)
            following = stream.tell() + size
            if kind == _COMPRESSED:
                tag = zlib.decompressobj().decompress(stream.read(min(size, 4096)), 8)
                size = struct.unpack(f"{order}II", tag)[1]
            total += size
            stream.seek(following)
    return total


def _vectors(file: File, name: str, value: Any, depth: int = 0) -> Iterator[Vector]:
    if isinstance(value, dict | list) and depth < _DEEPEST:
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            if not str(key).startswith("__"):
                yield from _vectors(file, f"{name}.{key}".lstrip("."), part, depth + 1)
    elif isinstance(value, np.ndarray | np.number | int | float):
        array = np.asarray(value)
        if array.dtype.kind != "c":
            yield from vectors_of(file, name, lambda: array)


def open_matlab(file: File) -> Recording:
    from scipy.io import loadmat, whosmat

    if file.head.startswith(b"MATLAB"):
        file.require_unpackable(_declared_size(file), MOST_IN_MEMORY)
    with file.path.open("rb") as stream:
        values = sum(math.prod(map(int, shape)) for _, shape, _ in whosmat(stream))
        file.require_unpackable(values, MOST_IN_MEMORY // 8)
        stream.seek(0)
        content = loadmat(stream, simplify_cells=True)
    return ArrayTable(file, "MATLAB", _vectors(file, "", content))
