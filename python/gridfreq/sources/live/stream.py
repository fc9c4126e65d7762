"""A base for inputs that cannot be read twice."""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ...reports import Array
from ..chunks import Chunk
from ..recording import Recording, log, pick
from .clock import Stamper

_PREVIEW_SECONDS = 5
_PREVIEW_BYTES = 64 << 20
_QUEUED_BUFFERS = 2048  # five seconds of a sound card's; at most 128 MB of a pipe's
_POLL = 0.05  # seconds; a flowgraph cannot stop while its source waits


class Stream(Recording):
    """Reads in a thread of its own, so that arrival times do not depend on the flowgraph."""

    live = True
    stall_limit = np.inf  #: seconds without samples after which the input counts as gone

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.stamper: Stamper | None = None
        self._queue: queue.Queue[Chunk | Exception | None] = queue.Queue(_QUEUED_BUFFERS)
        self._previewed: deque[Chunk] = deque()
        self._reader: threading.Thread | None = None
        self._end: list[Exception | None] = []
        self._closing = threading.Event()
        self._last_arrival = time.monotonic()

    def buffers(self) -> Iterator[tuple[Array, bool]]:
        """Blocks of samples, each with whether some were lost before it."""
        raise NotImplementedError

    def stamp_with(self, stamper: Stamper) -> None:
        self.stamper, self.is_stamped = stamper, True

    def close(self) -> None:
        self._closing.set()
        if self._reader is not None:
            self._reader.join(0.2)

    def preview(self, columns: Sequence[int]) -> Iterator[Chunk]:
        limit = min(_PREVIEW_SECONDS * self.sample_rate, _PREVIEW_BYTES / 4 / len(self.channels))
        seen = 0
        for chunk in list(self._previewed):
            seen += len(chunk.samples)
            yield Chunk(pick(chunk.samples, columns))
        while seen < limit and not self._end:
            if (arrived := self._next()) is not None:
                self._previewed.append(arrived)
                seen += len(arrived.samples)
                yield Chunk(pick(arrived.samples, columns))
        if self._end and not seen:
            raise self._end[0] or self.error("holds no samples")
        if self._end:
            self.length = seen

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        nothing = Chunk(np.empty((0, len(self.channels))))
        while self._previewed or not self._end:
            chunk = self._previewed.popleft() if self._previewed else self._next() or nothing
            yield chunk._replace(samples=pick(chunk.samples, columns))
        if self._end[0] is not None:
            raise self._end[0]

    def _next(self) -> Chunk | None:
        if self._reader is None:
            self._reader = threading.Thread(target=self._read, daemon=True)
            self._reader.start()
            self._last_arrival = time.monotonic()
        try:
            item = self._queue.get(timeout=_POLL)
        except queue.Empty:
            if time.monotonic() - self._last_arrival > self.stall_limit:
                self._end.append(self.error(f"gave no samples for {self.stall_limit:g} s"))
            return None
        self._last_arrival = time.monotonic()
        if isinstance(item, Chunk):
            return item
        self._end.append(item)
        return None

    def _read(self) -> None:
        try:
            logged_ppm = np.inf
            for samples, after_loss in self.buffers():
                tags = (
                    self.stamper.stamp(len(samples), time.time(), after_loss)
                    if self.stamper
                    else (None, None)
                )
                if not self._put(Chunk(samples, *tags)):
                    return
                ppm = self.stamper.meter.ppm if self.stamper and self.stamper.meter else None
                if ppm is not None and abs(ppm - logged_ppm) > 0.2:
                    log.info(
                        "%s: the sampling clock is off by %+.2f ppm; corrected", self.name, ppm
                    )
                    logged_ppm = ppm
            self._put(None)
        except Exception as error:
            self._put(error)

    def _put(self, item: Chunk | Exception | None) -> bool:
        while not self._closing.is_set():
            try:
                self._queue.put(item, timeout=_POLL)
                return True
            except queue.Full:
                continue
        return False
