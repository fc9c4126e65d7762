"""The relay block."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio.gr.gateway import py_io_signature

from ..checks import checked
from ..logic.relay import Relay, Stage, preset_warning
from ..reports import Array
from ..runtime.report_reader import report_reader


@checked
class relay(report_reader):
    """Under-frequency, over-frequency and ROCOF stages on the report streams.

    For study and monitoring; not a certified protection device. Feed it from the ``protection``
    profile. The output is a byte a report, 1 while any stage is tripped. The ``events`` port sends
    a dict for each pickup, trip and reset: ``event``, ``stage``, ``value``, ``time`` (of the
    report, in seconds) and, if known, ``utc``; a reset also has its ``reason``. A stage acts only
    on a report that is past its setting by more than its uncertainty, which comes from the sixth
    input or from tags. Only the frequency input is needed. An estimator's has no uncertainty, and a
    phase jump can trip on it.

    Parameters
    ----------
    stages : sequence
        `Stage` objects, or tuples such as ``("under", 49.0, 0.2)``: kind, Hz or Hz/s, and seconds.
        `set_stages` changes them while running.
    preset : {"ieee1547", "g99"}, optional
        Stages to add.
    block_below : float
        An RMS magnitude under which all stages are blocked. `set_block_below` changes it.
    rocof_window : float
        Seconds over which ROCOF is averaged. `set_rocof_window` changes it.
    report_rate : float, optional
        Reports/s to make of an estimator's stream, and the rate of a stream that does not tell it.
    """

    message_outputs = ("events",)

    def __init__(
        self,
        stages: Sequence[Stage | Sequence[Any]] = (),
        *,
        preset: str | None = None,
        block_below: float = 0,
        rocof_window: float = 0.1,
        report_rate: float | None = None,
    ) -> None:
        super().__init__(
            "relay",
            report_rate,
            py_io_signature(0, 1, [np.uint8]),
            optional=("uncertainty",),
            needs_uncertainty=True,
        )
        self._relay = Relay(stages, preset, block_below, rocof_window)
        self._preset, self._lock = preset, threading.Lock()
        self._next_time, self._origin = math.nan, self.origin
        self._role.quantities = ["trip"]
        self.message_port_register_out(pmt.intern("events"))

    def set_stages(self, stages: Sequence[Stage | Sequence[Any]]) -> None:
        """A stage that keeps its place and kind keeps its timer."""
        with self._lock:
            self._relay.set_stages(stages, self._preset)

    def set_block_below(self, block_below: float) -> None:
        self._relay.set_block_below(block_below)

    def set_rocof_window(self, rocof_window: float) -> None:
        self._relay.set_rocof_window(rocof_window)

    def begin(self, lost: int) -> None:
        super().begin(lost)
        nominal = self._inlet.upstream.nominal()
        if not math.isnan(nominal) and (warning := preset_warning(self._preset, nominal)):
            self._role.say_once(warning)
        self._next_time = math.nan

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        reports = self.read(inputs, len(outputs[0]) if outputs else None)
        if len(reports) == 0:
            return 0
        assert self.report_rate is not None
        if self._relay.block_below and "magnitude" not in self.ports:
            self._role.say_once("block_below does nothing until the magnitude input is wired")
        with self._lock:
            trips, events = self._relay.add(reports, self.report_rate)
        for event in events:
            utc = {"utc": self.origin.plus(event.time).isoformat()} if self.origin.is_utc else {}
            self.message_port_pub(
                pmt.intern("events"),
                pmt.to_pmt(
                    {key: value for key, value in (event._asdict() | utc).items() if value != ""}
                ),
            )
        if outputs:
            outputs[0][: len(trips)] = trips
            self._tag_times(reports["time"], self.report_rate)
        return len(trips) if outputs else 0

    def _tag_times(self, times: Array, report_rate: float) -> None:
        first = self.nitems_written(0)
        if math.isnan(self._next_time) or self.origin != self._origin:
            self._next_time, self._origin, self._role.output_rate = (
                math.nan,
                self.origin,
                report_rate,
            )
            self.tag_rate(1, first, report_rate)
            self.tag_time(1, first, self.origin, "time_origin")
        expected = np.r_[self._next_time, times + 1 / report_rate]
        for item in np.flatnonzero(~np.isclose(times, expected[:-1], rtol=0, atol=1e-7)).tolist():
            self.tag_time(1, first + item, self.origin.plus(float(times[item])))
        self._next_time = expected[-1]
