"""A base for blocks that take the report streams."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio.gr.gateway import py_io_signature

from ..checks import require_range
from ..reports import (
    EXTRA_STREAMS,
    FULL_REPORT,
    REPORT,
    REPORT_STREAMS,
    ZERO,
    Array,
    Instant,
    as_rows,
    is_within_tolerance,
    with_extras,
)
from .python_block import python_block


def _instant(value: Any) -> Instant:
    return Instant(pmt.to_uint64(pmt.tuple_ref(value, 0)), pmt.to_double(pmt.tuple_ref(value, 1)))


class report_reader(python_block):
    """Turns parallel streams and their time tags back into rows.

    Five streams make a report. The `optional` ones may follow, and add a field each to the rows.
    `report_rate` serves only for streams that have lost their tags, as from a file source.
    """

    def __init__(
        self,
        name: str,
        report_rate: float | None,
        outputs: Sequence[Any] | Any = (),
        row: np.dtype[Any] = REPORT,
        streams: Sequence[Any] = REPORT_STREAMS,
        optional: Sequence[str] = (),
    ) -> None:
        types = [*streams, *(EXTRA_STREAMS[field] for field in optional)]
        super().__init__(name, py_io_signature(len(streams), len(types), types), outputs)
        if report_rate is not None:
            require_range("report_rate", report_rate, 1e-6, 1e7, "reports/s")
        self.report_rate = report_rate
        self.origin = ZERO
        self.common_uncertainty = 0.0  #: a share of the frequency; no mean reduces it
        self._rows = {
            len(streams) + n: with_extras(row, *optional[:n]) for n in range(len(optional) + 1)
        }
        self._stamp, self._rows_since_stamp = ZERO, 0

    def read(self, inputs: list[Array], limit: int | None = None) -> Array:
        """Consume the rows that all inputs hold, or at most `limit`."""
        count = min(len(stream) for stream in inputs)
        rows = np.empty(count if limit is None else min(count, limit), self._rows[len(inputs)])
        names = [name for name in rows.dtype.names or () if name != "time"]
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

    def read_with_uncertainty(self, inputs: list[Array], limit: int, untagged: float) -> Array:
        """As `read`. Without a sixth input, the larger uncertainties come as tags on the status."""
        port, first = len(REPORT_STREAMS) - 1, self.nitems_read(0)
        if len(inputs) > port + 1:
            return self.read(inputs, limit)
        count = min(limit, *map(len, inputs))
        tags = self.get_tags_in_window(port, 0, count, pmt.intern("uncertainty"))
        rows = as_rows(self.read(inputs, count), FULL_REPORT)
        rows["uncertainty"][is_within_tolerance(rows)] = untagged
        for tag in tags:
            rows["uncertainty"][tag.offset - first] = pmt.to_double(tag.value)
        return rows

    def _apply(self, tag: Any) -> None:
        key = pmt.symbol_to_string(tag.key)
        if key == "rx_rate":
            self.report_rate = pmt.to_double(tag.value)
        elif key == "rx_time":
            self._stamp, self._rows_since_stamp = _instant(tag.value), 0
        elif key == "common_uncertainty":
            self.common_uncertainty = pmt.to_double(tag.value)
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
