"""The block that feeds NumPy arrays into a flowgraph; every source builds on it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from gnuradio.gr.gateway import py_io_signature

from .. import _native
from ..reports import ZERO, Array, Instant, runs
from ..runtime.python_block import WORK_DONE, python_block
from .chunks import Chunk


class chunk_source(python_block):
    """Stream chunks with ``rx_time`` and ``rx_rate`` tags, one output for each column.

    The last `optional` outputs may stay unconnected.
    """

    def __init__(
        self,
        chunks: Iterable[Chunk],
        channels: int,
        sample_rate: float | None,
        name: str = "chunk_source",
        optional: int = 0,
        item: Any = np.float32,
    ) -> None:
        super().__init__(
            name, (), py_io_signature(channels - optional, channels, [item]), _native.Kind.source
        )
        self._role.quantities = ["samples"] * channels if sample_rate else [""] * channels
        self._role.is_rate_known = True
        # Default buffers cap a flowgraph near 300 Msamples/s: a call or a thread's wake-up
        # costs as much as 10^5 samples.
        buffer = 1 << (21 if (sample_rate or 0) > 20000 else 18)
        self.set_min_noutput_items(buffer // 4)
        for port in range(channels):
            self.set_min_output_buffer(port, buffer)
        self.sample_rate = sample_rate
        self._chunks: Iterator[Chunk] = iter(chunks)
        self._left = np.empty((0, channels))
        self._is_tagged = False
        self._stamp, self._since_stamp = ZERO, 0
        self._rate, self._rate_uncertainty = sample_rate, 0.0
        self._clips: deque[tuple[int, int]] = deque()
        self._given = 0  #: rows of the present chunk

    def begin(self, lost: int) -> None:
        # GNU Radio has dropped what was in the buffers, and a new reader has missed the tags.
        self._is_tagged = False

    def end_stream(self) -> bool:
        self._chunks = iter(())
        return True

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        if len(self._left) == 0:
            chunk = next(self._chunks, None)
            if chunk is None:
                self._left = np.empty((0, 0))  # an empty view would keep the caller's array
                return WORK_DONE
            if len(chunk.samples) == 0:
                return 0
            self._left = chunk.samples
            self._follow(chunk, len(outputs))
        if not self._is_tagged:
            self._tag_all(len(outputs))
        count = min(len(self._left), *(len(output) for output in outputs))
        with np.errstate(over="ignore"):
            for column, output in enumerate(outputs):
                output[:count] = self._left[:count, column]
        self._tag_clips(len(outputs), count)
        self._left = self._left[count:]
        self._since_stamp += count
        return count

    def _now(self) -> Instant:
        return self._stamp.plus(self._since_stamp / self._rate) if self._rate else self._stamp

    def _tag_all(self, ports: int) -> None:
        offset, self._is_tagged = self.nitems_written(0), True
        if self._rate or not self._since_stamp:
            self.tag_time(ports, offset, self._now())
        for key, value in (("rx_rate", self._rate), ("rate_uncertainty", self._rate_uncertainty)):
            if value:
                self.tag_number(ports, offset, key, value)

    def _follow(self, chunk: Chunk, ports: int) -> None:
        if chunk.time or chunk.rate:
            self._stamp, self._since_stamp = chunk.time or self._now(), 0
        self._rate = chunk.rate or self._rate
        self._role.output_rate = self._rate or math.nan
        self._rate_uncertainty = chunk.rate_uncertainty or self._rate_uncertainty
        if self._is_tagged:
            offset = self.nitems_written(0)
            if chunk.time:
                self.tag_time(ports, offset, chunk.time)
            for key, value in (
                ("rx_rate", chunk.rate),
                ("rate_uncertainty", chunk.rate_uncertainty),
            ):
                if value:
                    self.tag_number(ports, offset, key, value)
        self._clips = deque(() if chunk.clipped is None else _spans(chunk.clipped))
        self._given = 0

    def _tag_clips(self, ports: int, count: int) -> None:
        while self._clips and self._clips[0][0] < self._given + count:
            start, stop = self._clips.popleft()
            offset = self.nitems_written(0) + start - self._given
            self.tag_number(ports, offset, "clipped", stop - start)
        self._given += count


def _spans(is_clipped: Array) -> list[tuple[int, int]]:
    return [(start, stop) for start, stop in runs(is_clipped) if is_clipped[start]]
