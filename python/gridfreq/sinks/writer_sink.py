"""The block that hands rows to plain Python objects; every sink builds on it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pmt

from ..reports import Array
from ..runtime.report_reader import report_reader
from ..sources.timing.pulse_clock import ClockState
from .writer import Writer, close_all


class writer_sink(report_reader):
    """Pass rows to each writer, `batch` or more at a time, and close the writers at the end."""

    def __init__(
        self,
        writers: Sequence[Writer],
        *,
        batch: int = 1,
        report_rate: float | None = None,
        name: str = "writer_sink",
        **layout: Any,
    ) -> None:
        super().__init__(name, report_rate, **layout)
        self._writers = writers
        self._batch = batch
        self._waiting: list[Array] = []
        self._waiting_count = 0

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        rows = self.read(inputs)
        self._waiting.append(rows)
        self._waiting_count += len(rows)
        if self._waiting_count >= self._batch:
            self._flush()
        return 0

    def finish(self) -> None:
        try:
            self._flush()
        finally:
            close_all(self._writers)

    def _flush(self) -> None:
        if self._waiting_count:
            rows = np.concatenate(self._waiting) if len(self._waiting) > 1 else self._waiting[0]
            self._waiting, self._waiting_count = [], 0
            for writer in self._writers:
                writer.write(rows, self.origin)


def follow_clock(block: Any, take: Callable[[ClockState], None]) -> None:
    """Gives a sink the message port ``clock``, for a `pps_clock`."""

    def handle(message: Any) -> None:
        with suppress(TypeError, ValueError):
            take(ClockState(**pmt.to_python(message)))

    block.message_inputs, block._take_clock = ("clock",), handle
    handle.__name__ = "_take_clock"  # by which GNU Radio calls it
    block.message_port_register_in(pmt.intern("clock"))
    block.set_msg_handler(pmt.intern("clock"), handle)
