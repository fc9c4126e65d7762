"""A base for inputs that cannot be read twice."""

import queue
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...checks import InputError
from ...reports import Array
from ..chunks import Chunk
from ..recording import Recording, log, pick
from .clock import Stamper
from .losses import Buffer, LossWatch

_PREVIEW_SECONDS = 5
_PREVIEW_BYTES = 64 << 20
_QUEUED_BUFFERS = 2048  # five seconds of a sound card's; at most 128 MB of a pipe's
_RETRY = 0.5  # seconds
_POLL = 0.05  # seconds; a flowgraph cannot stop while its source waits


class Stream(Recording):
    """Reads in a thread of its own, so that arrival times do not depend on the flowgraph."""

    live = True
    stall_limit = np.inf  #: seconds without samples after which the input counts as gone

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.stamper: Stamper | None = None
        self.reconnects = False
        self._queue: queue.Queue[Chunk | Exception | None] = queue.Queue(_QUEUED_BUFFERS)
        self._previewed: deque[Chunk] = deque()
        self._reader: threading.Thread | None = None
        self._end: list[Exception | None] = []
        self._closing = threading.Event()
        self._is_lost = False
        self._last_arrival = time.monotonic()

    def buffers(self) -> Iterator[tuple[Array, bool]]:
        """Blocks of samples, each with whether some were lost before it."""
        raise NotImplementedError

    def arrival(self) -> float:
        """The Unix time at which the last of `buffers` came."""
        return time.time()

    def reopen(self) -> None:
        """Take up a device again, or raise `InputError`."""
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
                error = self.error(f"gave no samples for {self.stall_limit:g} s")
                self._say_lost(error) if self.reconnects else self._end.append(error)
            return None
        self._last_arrival = time.monotonic()
        if isinstance(item, Chunk):
            if self._is_lost and item.time:
                self._is_lost = False
                log.info("%s: is back", self.name)
            return item
        self._end.append(item)
        return None

    def _say_lost(self, error: Exception) -> None:
        if not self._is_lost:
            self._is_lost = True
            log.warning("%s; waiting for it to come back", error)

    def _arrivals(self) -> Iterator[Buffer]:
        has_lost = False
        while True:
            try:
                for samples, after_loss in self.buffers():
                    yield samples, after_loss or has_lost, self.arrival()
                    has_lost = False
                return
            except InputError as error:
                if not self.reconnects or self._closing.is_set():
                    raise
                self._say_lost(error)
            has_lost = True
            while not self._closing.wait(_RETRY):
                with suppress(InputError):
                    self.reopen()
                    break
            else:
                return

    def _watched(self) -> Iterator[Buffer]:
        watch = LossWatch(self.sample_rate)
        try:
            for buffer in self._arrivals():
                for passed in watch.add(buffer):
                    if passed[1] and passed is not buffer:
                        self.warn("samples went missing; reports there say gap")
                    yield passed
        except InputError:
            yield from watch.flush()
            raise
        yield from watch.flush()

    def _read(self) -> None:
        try:
            logged_ppm = np.inf
            for samples, after_loss, arrived in (
                self._watched() if self.stamper else self._arrivals()
            ):
                tags = (
                    self.stamper.stamp(len(samples), arrived, after_loss)
                    if self.stamper
                    else (None, None)
                )
                if not self._put(Chunk(samples, *tags, self.rate_uncertainty if tags[1] else 0)):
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
