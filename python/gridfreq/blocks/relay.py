"""The relay block."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pmt
from gnuradio.gr.gateway import py_io_signature

from ..logic.relay import Relay, Stage
from ..reports import Array
from ..runtime.report_reader import report_reader


class relay(report_reader):
    """Under-frequency, over-frequency and ROCOF stages on the report streams.

    For study and monitoring; not a certified protection device. Feed it from the ``protection``
    profile. The output is a byte a report, 1 while any stage is tripped. The ``events`` port sends
    a dict for each pickup, trip and reset: ``event``, ``stage``, ``value``, ``time`` (of the
    report, in seconds) and, if known, ``utc``. A stage acts only on a report that is past its
    setting by more than its uncertainty, which comes from the optional sixth input or from tags.

    Parameters
    ----------
    stages : sequence
        `Stage` objects, or tuples such as ``("under", 49.0, 0.2)``.
    preset : {"ieee1547", "g99"}, optional
        Stages to add.
    block_below : float
        An RMS magnitude under which all stages are blocked.
    rocof_window : float
        Seconds over which ROCOF is averaged.
    """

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
            "relay", report_rate, py_io_signature(0, 1, [np.uint8]), optional=("uncertainty",)
        )
        self._relay = Relay(stages, preset, block_below, rocof_window)
        self.message_port_register_out(pmt.intern("events"))

    def set_block_below(self, block_below: float) -> None:
        self._relay.set_block_below(block_below)

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        count = min(len(stream) for stream in (*inputs, *outputs))
        for tag in self.get_tags_in_window(0, 0, count) if outputs else ():
            self.add_item_tag(0, tag)
        reports = self.read_with_uncertainty(inputs, count, 0)
        assert self.report_rate is not None
        trips, events = self._relay.add(reports, self.report_rate)
        for event in events:
            utc = {"utc": self.origin.plus(event.time).isoformat()} if self.origin.is_utc else {}
            self.message_port_pub(pmt.intern("events"), pmt.to_pmt({**event._asdict(), **utc}))
        for output in outputs:
            output[:count] = trips
        return count
