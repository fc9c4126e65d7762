"""The interval block."""

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from .. import _native
from ..checks import require_range, require_tolerance
from ..logic.intervals import INTERVAL_VALUES, Intervals
from ..reports import (
    Array,
)
from ..runtime.report_reader import report_reader


class interval(report_reader):
    """Reports in; one item out for each `length` seconds of the clock.

    Outputs are mean frequency, minimum, maximum, RMS magnitude, the share of good reports, the
    flags of all of them, and the mean's uncertainty. Each item has an ``rx_time`` tag for its
    interval's start. Without the sixth input, each report counts as uncertain by at least 10 mHz.

    Parameters
    ----------
    length : float
        Seconds.
    report_rate : float, optional
        Reports/s, only for streams without an ``rx_rate`` tag.
    tolerance : float, optional
        Hz, for the mean; as for `tracker`.
    """

    def __init__(
        self,
        *,
        length: float = 10,
        report_rate: float | None = None,
        tolerance: float | None = None,
    ) -> None:
        types = [np.float32] * len(INTERVAL_VALUES) + [np.uint8, np.float32]
        super().__init__(
            "interval",
            report_rate,
            py_io_signature(1, len(types), types),
            optional=("uncertainty",),
        )
        self._length = require_range("length", length, 1e-3, 1e7, "s")
        self._intervals: Intervals | None = None
        self.set_tolerance(tolerance)

    def set_tolerance(self, tolerance: float | None) -> None:
        self._tolerance = require_tolerance(tolerance)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        room = min(len(output) for output in outputs)
        reports = self.read_with_uncertainty(inputs, room, _native.least_tagged_uncertainty)
        assert self.report_rate is not None
        self._intervals = self._intervals or Intervals(self._length, self.report_rate)
        self._intervals.tolerance = self._tolerance
        self._intervals.common_uncertainty = self.common_uncertainty
        rows = self._intervals.add(reports, self.origin)
        for output, name in zip(outputs, (*INTERVAL_VALUES, "status", "uncertainty"), strict=False):
            output[: len(rows)] = rows[name]
        for offset, time in enumerate(rows["time"].tolist(), self.nitems_written(0)):
            self.tag_time(len(outputs), offset, self.origin.plus(time))
            if offset == 0:
                self.tag_rate(len(outputs), offset, 1 / self._length)
                self.tag_time(len(outputs), offset, self.origin, "time_origin")
        return len(rows)
