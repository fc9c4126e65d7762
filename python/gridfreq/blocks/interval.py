"""The interval block."""

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from .. import _native
from ..checks import checked, require_range, require_tolerance
from ..logic.intervals import INTERVAL, INTERVAL_STREAMS, Intervals
from ..reports import (
    Array,
)
from ..runtime.report_reader import report_reader

_OUTPUTS = (INTERVAL.names or ())[1:]


@checked
class interval(report_reader):
    """IEC 61000-4-30's frequency: one item out for each `length` seconds of the clock.

    Inputs are the report streams and their uncertainty; only the frequency is needed, and it may be
    an estimator's. Outputs are mean frequency, minimum and maximum (Hz), RMS magnitude, the share
    of good reports, the flags of all of them, and the mean's uncertainty (Hz), as `interval_sink`
    takes them. Each item has an ``rx_time`` tag for its interval's start.

    Parameters
    ----------
    length : float
        Seconds. `set_length` changes it while running, and drops the interval that has begun.
    report_rate : float, optional
        Reports/s to make of an estimator's stream, and the rate of a stream that does not tell it.
    tolerance : float, optional
        Hz, for the mean; as for `tracker`. `set_tolerance` changes it.
    """

    def __init__(
        self,
        *,
        length: float = 10,
        report_rate: float | None = None,
        tolerance: float | None = None,
    ) -> None:
        super().__init__(
            "interval",
            report_rate,
            py_io_signature(1, len(_OUTPUTS), [*INTERVAL_STREAMS, np.float32]),
            optional=("uncertainty",),
            needs_uncertainty=True,
        )
        self._role.quantities = _OUTPUTS
        self._intervals: Intervals | None = None
        self._tagged: object = None
        self.set_length(length)
        self.set_tolerance(tolerance)

    def set_length(self, length: float) -> None:
        self._length = require_range("length", length, 1e-3, 1e7, "s")
        self._role.output_rate = 1 / length

    def set_tolerance(self, tolerance: float | None) -> None:
        self._tolerance = require_tolerance(tolerance)

    def begin(self, lost: int) -> None:
        super().begin(lost)
        self._tagged = None

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # One more call, with no input, gives the last interval.
        is_due = self._intervals is not None and _native.is_exhausted(self.gateway)
        return [0] * ninputs if is_due else super().forecast(noutput_items, ninputs)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        reports = self.read(inputs, min(len(output) for output in outputs))
        if len(reports):
            assert self.report_rate is not None
            if self._intervals is None or self._intervals.length != self._length:
                self._intervals = Intervals(self._length, self.report_rate)
            self._intervals.tolerance = self._tolerance
            self._intervals.common_uncertainty = self.common_uncertainty
            return self._give(self._intervals.add(reports, self.origin), outputs)
        if self._intervals is None or not _native.is_exhausted(self.gateway):
            return 0
        intervals, self._intervals = self._intervals, None
        return self._give(intervals.finish(), outputs)

    def _give(self, rows: Array, outputs: list[Array]) -> int:
        ports = len(outputs)
        for output, name in zip(outputs, _OUTPUTS, strict=False):
            output[: len(rows)] = rows[name]
        for offset, row in enumerate(rows, self.nitems_written(0)):
            self.tag_time(ports, offset, self.origin.plus(float(row["time"])))
            if self._tagged != (self.origin, self._length):
                self._tagged = self.origin, self._length
                self.tag_rate(ports, offset, 1 / self._length)
                self.tag_time(ports, offset, self.origin, "time_origin")
            for port in range(ports):
                if self._role.verdict_ports >> port & 1:
                    self.tag_verdict(
                        port, offset, int(row["status"]), row["uncertainty"], row["frequency"]
                    )
        return len(rows)
