"""What takes rows of results, with no flowgraph."""

from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any, Protocol

import numpy as np

from ..reports import ZERO, Array, Instant, as_rows


class Writer(Protocol):
    def write(self, rows: Array, origin: Instant) -> None:
        """Take rows whose ``time`` counts from `origin`."""

    def close(self) -> None: ...


class Collector:
    """Keeps all rows, with the fields of `row`."""

    def __init__(self, row: np.dtype[Any]) -> None:
        self._parts = [np.empty(0, row)]
        self.origin = ZERO

    def write(self, rows: Array, origin: Instant) -> None:
        self._parts.append(as_rows(rows, self._parts[0].dtype))
        self.origin = origin

    def close(self) -> None:
        pass

    @property
    def rows(self) -> Array:
        # As bytes, since NumPy would copy field by field.
        return np.concatenate([part.view(np.uint8) for part in self._parts]).view(
            self._parts[0].dtype
        )


def close_all(writers: Sequence[Writer]) -> None:
    """Close each in order, even if an earlier one fails."""
    with ExitStack() as stack:
        for writer in reversed(writers):
            stack.callback(writer.close)
