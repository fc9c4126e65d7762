"""The block that measures the grid from a microphone."""

import math
from functools import partial
from typing import Any

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from .. import _native
from ..checks import checked, require_choice, require_range, require_tolerance
from ..hum.spectrogram import Spectrogram
from ..hum.stream import LONGEST_DELAY, RATES, TOLERANCE, HumStream
from ..reports import (
    EXTRA_STREAMS,
    LONGEST_FILLED_GAP,
    REPORT_STREAMS,
    ZERO,
    Array,
    Instant,
    Reason,
    Status,
)
from ..runtime.python_block import python_block

_FIELDS = "frequency", "rocof", "magnitude", "angle", "status", "uncertainty", "reason"


@checked
class hum_tracker(python_block):
    """Measure the grid's frequency from faint hum in sound, with the outputs of `tracker`.

    The input is one float stream. The magnitude is the RMS of the harmonics that are used, and the
    angle is NaN. A cut in the recording is ``disturbed``. Reports come in bursts, and when the
    input ends.

    Parameters
    ----------
    sample_rate : float
        Samples/s, from 280 to 10^6, if the input does not tell its own.
    nominal : {50, 60}, optional
        Hz. Found from the hum by default.
    delay : float
        Seconds, from 5 to 60: the most that a report waits for later sound. 6 suits a display.
    report_rate : float
        Reports/s. Faint hum tells nothing new at more than one.
    tolerance : float, optional
        Hz. A report whose uncertainty is over this is ``uncertain``; 0.05 by default.
    explain : bool
        Add a seventh output: why each report was flagged (bytes, see `Reason`).

    Attributes
    ----------
    nominal : float or None
        Once it is found.
    harmonics : dict
        For each order that is used, its mean ratio of carrier to noise in 1 Hz, in dB.
    """

    def __init__(
        self,
        sample_rate: float,
        *,
        nominal: float | None = None,
        delay: float = LONGEST_DELAY,
        report_rate: float = 1,
        tolerance: float | None = None,
        explain: bool = False,
    ) -> None:
        types = [*REPORT_STREAMS, *EXTRA_STREAMS.values()][: 6 + explain]
        super().__init__(
            "hum_tracker",
            [np.float32],
            py_io_signature(1, len(types), types),
            _native.Kind.reports,
            sample_rate,
        )
        require_tolerance(tolerance)
        self.nominal = nominal if nominal is None else require_choice("nominal", nominal, (50, 60))
        self._report_rate = require_range("report_rate", report_rate, 0.01, 120, "reports/s")
        self._delay, self._tolerance = delay, tolerance or TOLERANCE
        self._role.quantities, self._role.output_rate = list(_FIELDS[: len(types)]), report_rate
        self._role.is_rate_known = self._role.takes_samples = True
        self._rate, self._rate_uncertainty = (
            require_range("sample_rate", sample_rate, *RATES, "samples/s"),
            0.0,
        )
        self._origin, self._time = ZERO, 0.0  #: of the next sample, after the origin
        self._ratios, self._good = np.zeros(17), 0
        self._ready: list[Array] = []
        self._spectrogram: Spectrogram | None = None
        self._next_time, self._is_finished = math.nan, False
        self._begin_stream()

    @property
    def harmonics(self) -> dict[int, float]:
        ratios = (self._ratios + self._stream.ratios) / max(self._good, 1)
        return {int(k): 10 * math.log10(ratios[k]) for k in np.flatnonzero(ratios > 0.1)}

    def draw_into(self, spectrogram: Spectrogram | None) -> None:
        self._spectrogram = spectrogram

    def _begin_stream(self) -> None:
        nominals = [50, 60] if self.nominal is None else [int(self.nominal)]
        self._whole_rate, self._count = round(self._rate), 0
        self._stream = HumStream(self._whole_rate, nominals, self._delay, self._tolerance)
        self._index = math.ceil((self._time + self._origin.fraction) * self._report_rate - 1e-6)

    def begin(self, lost: int) -> None:
        self._is_finished, self._next_time = False, math.nan
        self._feed(np.full(lost, np.nan))

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        is_due = not self._is_finished and _native.is_exhausted(self.gateway)
        return [0 if self._ready or is_due else 1]

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        samples, done = inputs[0], 0
        if len(samples) and not self._ready:
            for item, key, value in self._tags(len(samples)):
                self._feed(samples[done:item])
                self._follow(key, value)
                done = item
            self._feed(samples[done:])
            self.consume_each(len(samples))
        elif not (len(samples) or self._is_finished) and _native.is_exhausted(self.gateway):
            self._is_finished = True
            self._end_stream()
        return self._give(outputs) if self._ready else 0

    def _follow(self, key: str, value: Any) -> None:
        if key == "rate_uncertainty":
            self._rate_uncertainty = value
        elif key == "rx_rate":
            self._rate = value
            if self._count == 0 or not math.isclose(value, self._whole_rate, rel_tol=0.005):
                self._end_stream()
        elif key == "rx_time":
            stamp = Instant(*value)
            if self._time == 0 or (stamp.is_utc and not self._origin.is_utc):
                self._origin, self._next_time = stamp.plus(-self._time), math.nan
                self._index = (
                    math.ceil(
                        (self._report_time(0) + self._origin.fraction) * self._report_rate - 1e-6
                    )
                    if self._time
                    else math.ceil(stamp.fraction * self._report_rate - 1e-6)
                )
            elif (
                1.5 / self._rate
                < (gap := stamp.since(self._origin) - self._time)
                < LONGEST_FILLED_GAP
            ):
                self._feed(np.full(round(gap * self._rate), np.nan, np.float32))
            elif abs(gap) > 1.5 / self._rate:
                self._end_stream(max(gap, 0))

    def _report_time(self, ahead: Any) -> Any:
        return (self._index + ahead) / self._report_rate - self._origin.fraction

    def _feed(self, samples: Array) -> None:
        self._count += len(samples)
        self._time += len(samples) / self._rate
        if len(samples):
            for until in self._stream.add(samples):
                self._report(until)

    def _end_stream(self, gap: float = 0) -> None:
        if self._count:
            self._report(self._stream.finish())
        self._ratios, self._time = self._ratios + self._stream.ratios, self._time + gap
        self._begin_stream()

    def _report(self, until: float) -> None:
        """The stream's seconds are those of a whole number of samples."""
        clock = self._rate / self._whole_rate
        lead = self._time - self._count / self._rate
        count = math.ceil((lead + until / clock - self._report_time(0)) * self._report_rate - 1e-6)
        times = self._report_time(np.arange(max(count, 0)))
        draw = partial(self._spectrogram.add, times) if self._spectrogram else None
        rows = self._stream.reports((times - lead) * clock, draw)
        rows["time"], self._index = times, self._index + len(times)
        rows["frequency"] *= clock
        rows["uncertainty"] += self._rate_uncertainty * rows["frequency"]
        is_unsure = (rows["status"] == 0) & (rows["uncertainty"] > self._tolerance)
        rows["status"][is_unsure], rows["reason"][is_unsure] = Status.UNCERTAIN, Reason.SAMPLE_RATE
        self._good += np.count_nonzero(rows["status"] == 0)
        self.nominal = self._stream.nominal
        self._role.nominal = self.nominal or math.nan
        self._ready += [rows] * bool(len(rows))

    def _give(self, outputs: list[Array]) -> int:
        room, ports, first = len(outputs[0]), len(outputs), self.nitems_written(0)
        rows, rest = self._ready[0][:room], self._ready[0][room:]
        self._ready[:1] = [rest] * bool(len(rest))
        if not abs(rows["time"][0] - self._next_time) < 1e-6:
            self.tag_time(ports, first, self._origin.plus(float(rows["time"][0])))
            self.tag_rate(ports, first, self._report_rate)
            self.tag_time(ports, first, self._origin, "time_origin")
        self._next_time = rows["time"][-1] + 1 / self._report_rate
        for port, (output, field) in enumerate(zip(outputs, _FIELDS, strict=False)):
            output[: len(rows)] = rows[field]
            for n, (status, *hertz) in enumerate(
                rows[["status", "uncertainty", "frequency"]].tolist()
                if self._role.verdict_ports >> port & 1
                else ()
            ):
                self.tag_verdict(port, first + n, status, *hertz)
        return len(rows)
