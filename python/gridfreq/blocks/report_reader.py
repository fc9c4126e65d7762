"""A base for blocks that take the five report streams."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt

from ..checks import require_range
from ..reports import REPORT, REPORT_STREAMS, ZERO, Array, Instant
from .python_block import python_block


def _instant(value: Any) -> Instant:
    return Instant(pmt.to_uint64(pmt.tuple_ref(value, 0)), pmt.to_double(pmt.tuple_ref(value, 1)))


class report_reader(python_block):
    """Turns parallel streams and their time tags back into rows.

    `report_rate` serves only for streams that have lost their tags, as from a file source.
    """

    def __init__(
        self,
        name: str,
        report_rate: float | None,
        outputs: Sequence[Any] | Any = (),
        row: np.dtype[Any] = REPORT,
        streams: Sequence[Any] = REPORT_STREAMS,
    ) -> None:
        super().__init__(name, streams, outputs)
        if report_rate is not None:
            require_range("report_rate", report_rate, 1e-6, 1e7, "reports/s")
        self.report_rate = report_rate
        self.origin = ZERO
        self._row = row
        self._stamp, self._rows_since_stamp = ZERO, 0

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        """Consume the rows that all inputs hold, or at most `limit`."""
        count = min(len(stream) for stream in inputs)
        rows = np.empty(count if limit is None else min(count, limit), self._row)
        names = [name for name in self._row.names or () if name != "time"]
        for name, stream in zip(names, inputs, strict=True):
            rows[name] = stream[: len(rows)]

        first, done = self.nitems_read(0), 0
        for tag in sorted(self.get_tags_in_window(0, 0, len(rows)), key=lambda tag: tag.offset):
            self._set_times(rows[done : tag.offset - first])
            done = tag.offset - first
            self._apply(tag)
        self._set_times(rows[done:])
        self.consume_each(len(rows))
        return rows

    def _apply(self, tag: Any) -> None:
        key = pmt.symbol_to_string(tag.key)
        if key == "rx_rate":
            self.report_rate = pmt.to_double(tag.value)
        elif key == "rx_time":
            self._stamp, self._rows_since_stamp = _instant(tag.value), 0
        elif key == "time_origin":
            self.origin = _instant(tag.value)

    def _set_times(self, rows: Array) -> None:
        if len(rows) == 0:
            return
        if self.report_rate is None:
            raise ValueError("the input has no rx_rate tag: set report_rate")
        steps = np.arange(len(rows)) + self._rows_since_stamp
        self._rows_since_stamp += len(rows)
        rows["time"] = self._stamp.since(self.origin) + steps / self.report_rate
