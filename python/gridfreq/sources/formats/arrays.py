"""Named vectors and scalars, as NumPy, MATLAB and TDMS files hold them."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...reports import Array, Instant
from ..recording import CHUNK_VALUES, MAX_CHANNELS
from .file import File
from .settings import stated_rate
from .strays import Strays
from .table import Table
from .time_column import Column
from .units import unit_in

_HEAD_ROWS = 4000


class Vector(NamedTuple):
    name: str
    length: int
    read: Callable[[slice], Array]
    unit: str = ""


def vectors_of(file: File, name: str, load: Callable[[], Array]) -> list[Vector]:
    """The columns of an array, whichever way it lies. `load` is called for each block, so that a
    mapped file does not stay in memory."""
    array = load().squeeze()
    if array.dtype.names:
        return [
            vector
            for field in array.dtype.names[:MAX_CHANNELS]
            for vector in vectors_of(file, field, lambda field=field: load()[field])  # type: ignore[misc]
        ]
    if array.dtype.kind == "c":
        raise file.error(f"{name or 'its array'} is complex; save the real part, or use SigMF")
    if array.dtype.kind not in "fiubMm" or array.ndim > 2 or array.size == 0:
        return []
    if array.ndim < 2:
        return [Vector(name, array.size, lambda rows: load().reshape(-1)[rows])]
    lies_in_rows = array.shape[0] < array.shape[1]
    if min(array.shape) > MAX_CHANNELS:
        raise file.error(
            f"the number of columns is {min(array.shape)}; the limit is {MAX_CHANNELS}"
        )

    def column(index: int) -> Vector:
        def read(rows: slice) -> Array:
            return load().squeeze()[(index, rows) if lies_in_rows else (rows, index)]

        return Vector(f"{name} {index}" if name else "", max(array.shape), read)

    return [column(index) for index in range(min(array.shape))]


class ArrayTable(Table):
    """The longest vectors are the table, and single numbers its settings."""

    def __init__(
        self, file: File, kind: str, vectors: Iterable[Vector], start: Instant | None = None
    ) -> None:
        super().__init__(file.name)
        self.kind, self.start, vectors = kind, start, list(vectors)
        lengths = Counter(vector.length for vector in vectors if vector.length > 1)
        if not lengths:
            raise self.error("holds no array of samples")
        self._count = max(lengths)
        self._vectors = [vector for vector in vectors if vector.length == self._count]
        if shorter := [v.name for v in vectors if 100 < v.length < self._count]:
            self.warn(f"left out what is shorter than the rest: {', '.join(shorter[:8])}")
        self._zeros = [vector.read(slice(1))[0] for vector in self._vectors]
        settings = [
            [vector.name.rpartition(".")[2], str(vector.read(slice(1))[0])]
            for vector in vectors
            if vector.length == 1
        ]
        columns = []
        for index, (vector, zero) in enumerate(zip(self._vectors, self._zeros, strict=True)):
            head, kind = self._values(index, slice(_HEAD_ROWS)), zero.dtype.kind
            columns.append(
                Column(index, vector.name, vector.unit or unit_in(vector.name), head, kind in "Mm")
            )
            if kind == "M" and not np.isnat(zero):
                self.start = instant_of(zero)
        self.arrange(columns, stated_rate(settings), file.sample_rate)

    def count_rows(self) -> int:
        return self._count

    def numbered_rows(
        self, numbers: Sequence[int], strays: Strays, is_timed: bool
    ) -> Iterator[tuple[Array, Array]]:
        size = max(CHUNK_VALUES // max(len(numbers), 4), _HEAD_ROWS)
        for first in range(0, self._count, size):
            block = np.column_stack([self._values(n, slice(first, first + size)) for n in numbers])
            yield first + 1 + np.arange(len(block)), block

    def _values(self, index: int, rows: slice) -> Array:
        values = self._vectors[index].read(rows)
        if values.dtype.kind in "Mm":
            return (values - self._zeros[index]) / np.timedelta64(1, "s")
        with np.errstate(invalid="ignore"):  # a signalling NaN
            return np.array(values, float)


def instant_of(time: np.datetime64) -> Instant:
    seconds, rest = divmod(int(time.astype("M8[ns]").astype(np.int64)), 10**9)
    return Instant(seconds, rest / 1e9)
