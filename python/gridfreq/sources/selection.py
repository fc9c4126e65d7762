"""What in a recording is to be measured, and on which time base."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from ..checks import require_choice, require_nominal, require_range
from ..reports import GRIDS, ZERO, Array, Instant
from .channels import default_columns, in_phase_order, match_units, named_columns
from .chunks import Chunk
from .formats.pcm import PCM_FORMATS
from .nominal import EARLY_CYCLES, blocks_of, detect_nominal, early_nominal, early_windows
from .recording import MAX_SAMPLE_RATE, Channel, Recording, log
from .squares import LOOK_CYCLES, Square, find_square
from .timing.cropping import timed
from .timing.pulse_clock import DEFAULT_WAIT, ClockState, PulseClock, on_pulse_time

_LOW_LEVEL = 0.01  # of full scale


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """What a user can say about an input, named as the commands' options are."""

    channels: str | Sequence[str | int] | None = None
    nominal: float | None = None
    sample_rate: float | None = None
    raw: str | None = None
    channel_count: int | None = None
    clock_ppm: float = 0
    measure_clock: bool = False
    start: Instant | str | None = None
    span: tuple[float, float] = (0, math.inf)  #: seconds from the first sample
    pps: str | int | None = None
    pps_wait: float = DEFAULT_WAIT
    scale: float | None = None
    baud: int = 115200
    reconnect: bool = False

    def __post_init__(self) -> None:
        require_range("clock_ppm", self.clock_ppm, -5000, 5000, "ppm")
        if not 0 <= self.span[0] < self.span[1]:
            raise ValueError("--from must be at least 0, and --to later than it")
        if self.scale is not None:
            require_range("scale", self.scale, 1e-12, 1e12)
        if self.nominal is not None:
            require_nominal(self.nominal)
        if self.sample_rate is not None:
            require_range("sample_rate", self.sample_rate, 1, MAX_SAMPLE_RATE, "samples/s")
        if self.raw is not None:
            require_choice("raw", self.raw, PCM_FORMATS)


class Input:
    """The channels of a recording that are to be measured, on a corrected time base."""

    def __init__(
        self, recording: Recording, options: InputOptions, columns: list[int] | None = None
    ) -> None:
        self.recording, self._options = recording, options
        match_units(recording)
        self._choose_span()
        if recording.is_fault_record:  # its healthy part may lie outside the span
            recording.span = 0, math.inf
        #: seconds from the recording's first sample to the span's, once that is read
        self.offset = 0.0
        hint = options.nominal or (None if recording.nominal in GRIDS else recording.nominal)
        if options.channels is not None:
            columns = named_columns(recording, options.channels)
        self.pulse_columns = [] if options.pps is None else named_columns(recording, [options.pps])
        if self.pulse_columns and (
            len(recording.channels) < 2 or {*self.pulse_columns} & {*(columns or ())}
        ):
            raise recording.error("the pulse and the mains must be on different channels")
        self.columns = in_phase_order(
            recording, columns or default_columns(recording, hint, self.pulse_columns), hint
        )
        self.channels = [self.all_channels[column] for column in self.columns]
        # A product is rounded, and must still reach the level.
        self.clip_level = recording.clip_level * (
            options.scale * (1 - 1e-6) if options.scale else 1
        )
        self.clock = ClockState() if self.pulse_columns else None
        self.has_locked, self.given_nominal = False, options.nominal
        #: More columns for `chunks` to read, and what takes all of them, as `in_time` gives them.
        self.tap: tuple[list[int], Callable[[Array, float, float], None]] | None = None
        self.phases = len(self.columns)
        self.sample_rate = recording.sample_rate
        self.nominal = options.nominal or self._find_nominal()
        recording.span = options.span

    @property
    def all_channels(self) -> list[Channel]:
        """The recording's, with the units that `chunks` gives them."""
        return [
            replace(c, unit="V") if self._options.scale and c.unit in ("", "FS") else c
            for c in self.recording.channels
        ]

    def _choose_span(self) -> None:
        recording = self.recording
        start, _ = recording.span = self._options.span
        if start and not recording.live and not any(len(c.samples) for c in recording.look([0])):
            raise recording.error(f"has no samples between --from {start:g} and --to or its end")

    def _find_nominal(self) -> float:
        recording = self.recording
        stated = recording.nominal
        if stated and (self.length or math.inf) < EARLY_CYCLES * self.sample_rate / stated:
            return stated  # so few cycles have no spectrum to overrule it
        if self.squares and self.squares[0].grid:
            return self.squares[0].grid
        early = early_windows(
            recording.look(self.columns), self.sample_rate, None, recording.trigger_in_span, 1 << 22
        )
        found = early_nominal(early, self.sample_rate) or detect_nominal(
            recording.look(self.columns), self.sample_rate, stated
        )
        if found and stated and found != stated:
            recording.warn(
                f"states a nominal of {stated:g} Hz, but the signal is on a {found:g} Hz grid"
            )
        return found or stated or GRIDS[0]

    @cached_property
    def squares(self) -> list[Square]:
        """One for each channel, if all have but two levels. Else none."""
        recording, rate, nominal = self.recording, self.sample_rate, self._options.nominal
        cycles = LOOK_CYCLES / (4 if recording.live else 1)
        count = int(np.clip(cycles * rate / (nominal or GRIDS[0]), 1, 1 << 22))
        if recording.is_fault_record:
            return []
        step, length, found = max(recording.edge_step * rate, 1), self.length or math.inf, []
        for block in islice(blocks_of(recording.look(self.columns), count), 1):
            for samples in block.T * (self._options.scale or 1):
                if not (square := find_square(samples, rate, nominal, step, length)):
                    return []
                found.append(square)
        return found

    @property
    def length(self) -> int | None:
        """The samples in the span, if that is known; at most, where the recording has gaps."""
        recording, (start, stop) = self.recording, self.recording.span
        if recording.length is None:
            return None if math.isinf(stop) else round((stop - start) * self.sample_rate)
        left = recording.length - start * self.sample_rate
        return round(min(left if left > 0 else recording.length, (stop - start) * self.sample_rate))

    def chunks(self, columns: Sequence[int] | None = None) -> Iterator[Chunk]:
        """The chosen channels, or others on the same time base."""
        recording = self.recording
        wanted, tap = list(columns or self.columns), None if columns else self.tap
        chunks = recording.chunks([*wanted, *(tap[0] if tap else ()), *self.pulse_columns])
        if recording.live and recording.clip_level:
            chunks = self._with_level_warnings(chunks, len(wanted))
        chunks = chunks if recording.is_stamped else self._retimed(chunks)
        if self.pulse_columns:
            clock = PulseClock(self.sample_rate, self._options.pps_wait, self._note_clock)
            chunks = on_pulse_time(chunks, self.sample_rate, clock)
        if scale := self._options.scale:
            chunks = (chunk._replace(samples=chunk.samples * scale) for chunk in chunks)
        chunks = self._cropped(chunks) if recording.span != (0, math.inf) else chunks
        return self._tapped(chunks, tap[1], len(wanted)) if tap else chunks

    def _tapped(
        self, chunks: Iterator[Chunk], take: Callable[[Array, float, float], None], kept: int
    ) -> Iterator[Chunk]:
        origin = None
        for chunk, time, rate in timed(chunks, self.sample_rate):
            if len(chunk.samples):
                origin = origin or time.plus(-self.offset)
                take(chunk.samples, time.since(origin), rate)
            yield chunk._replace(samples=chunk.samples[:, :kept])

    def _note_clock(self, clock: ClockState) -> None:
        before, self.clock = self.clock, clock
        name, is_first = self.recording.name, not self.has_locked
        self.has_locked = self.has_locked or clock.state == "locked"
        if clock.state == "searching" and is_first:
            self.recording.warn("found no pulse a second, so times and angles are not on UTC")
        elif before and clock.state != before.state and clock.state != "locked":
            log.warning("%s: the pulses have stopped; the time error now grows", name)
        elif before and clock.state != before.state:
            log.info(
                "%s: locked to the pulses; the sampling clock is off by %+.2f ppm", name, clock.ppm
            )

    def in_time(self, chunks: Iterator[Chunk], rate: float) -> Iterator[tuple[Array, float, float]]:
        """Each chunk's samples, their seconds from the recording's first, and their rate."""
        origin = None
        for chunk, time, own_rate in timed(chunks, rate):
            if len(chunk.samples):
                origin = origin or time.plus(-self.offset)
                yield chunk.samples, time.since(origin), own_rate

    def _cropped(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        origins: list[Instant] = []

        def watched() -> Iterator[Chunk]:
            for chunk in chunks:
                origins.extend([chunk.time or ZERO] if len(chunk.samples) and not origins else [])
                yield chunk

        is_first = True
        for chunk in self.recording.cropped(watched()):
            if is_first and chunk.time:
                self.offset, is_first = chunk.time.since(origins[0]), False
            yield chunk

    def _retimed(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        own_start = self.recording.start or ZERO
        start = Instant.now() if self._options.start == "now" else self._options.start or own_start
        assert isinstance(start, Instant)
        clock, is_first = 1 + self._options.clock_ppm * 1e-6, True
        for chunk in chunks:
            if len(chunk.samples) and (is_first or chunk.time or chunk.rate):
                time = chunk.time or (own_start if is_first else None)
                rate = (chunk.rate or self.sample_rate) * clock
                chunk = chunk._replace(
                    time=time and start.plus(time.since(own_start) / clock),
                    rate=rate,
                    rate_uncertainty=self.recording.rate_uncertainty,
                )
                is_first = False
            yield chunk

    def _with_level_warnings(self, chunks: Iterator[Chunk], columns: int) -> Iterator[Chunk]:
        peak, count = 0.0, 0
        for chunk in chunks:
            yield chunk
            peak = max(peak, float(np.abs(chunk.samples[:, :columns]).max(initial=0)))
            count += len(chunk.samples)
            if peak >= self.recording.clip_level:
                self.recording.warn("the input is clipping; turn its gain down")
            if count >= self.sample_rate:
                if peak < _LOW_LEVEL:
                    self.recording.warn(
                        "the level is low, under 1 % of full scale; turn the gain up"
                    )
                peak, count = 0, 0
