"""What in a recording is to be measured, and on which time base."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import require_choice, require_nominal, require_range
from ..reports import ZERO, Instant
from .channels import default_columns, in_phase_order, named_columns
from .chunks import Chunk
from .formats.pcm import PCM_FORMATS
from .nominal import GRIDS, detect_nominal
from .recording import MAX_SAMPLE_RATE, Recording

_LOW_LEVEL = 0.01  # of full scale


@dataclass(frozen=True, kw_only=True)
class InputOptions:
    """What a user can say about an input; `recording_source` explains each."""

    channels: str | Sequence[str | int] | None = None
    nominal: float | None = None
    sample_rate: float | None = None
    raw: str | None = None
    channel_count: int | None = None
    clock_ppm: float = 0
    measure_clock: bool = False
    start: Instant | str | None = None

    def __post_init__(self) -> None:
        require_range("clock_ppm", self.clock_ppm, -5000, 5000, "ppm")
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
        hint = options.nominal or (None if recording.nominal in GRIDS else recording.nominal)
        if options.channels is not None:
            columns = named_columns(recording, options.channels)
        self.columns = in_phase_order(recording, columns or default_columns(recording, hint), hint)
        self.channels = [recording.channels[column] for column in self.columns]
        self.phases = len(self.columns)
        self.sample_rate = recording.sample_rate
        self.nominal = options.nominal or self._find_nominal()

    def _find_nominal(self) -> float:
        recording = self.recording
        stated = recording.nominal
        found = detect_nominal(recording.preview(self.columns), self.sample_rate, stated)
        if found and stated and found != stated:
            recording.warn(
                f"states a nominal of {stated:g} Hz, but the signal is on a {found:g} Hz grid"
            )
        return found or stated or GRIDS[0]

    def chunks(self) -> Iterator[Chunk]:
        recording = self.recording
        chunks = recording.chunks(self.columns)
        if recording.live and recording.clip_level:
            chunks = self._with_level_warnings(chunks)
        if recording.is_stamped:
            return chunks
        return self._retimed(chunks)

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

    def _with_level_warnings(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        peak, count = 0.0, 0
        for chunk in chunks:
            yield chunk
            peak = max(peak, float(np.abs(chunk.samples).max(initial=0)))
            count += len(chunk.samples)
            if peak >= self.recording.clip_level:
                self.recording.warn("the input is clipping; turn its gain down")
            if count >= self.sample_rate:
                if peak < _LOW_LEVEL:
                    self.recording.warn(
                        "the level is low, under 1 % of full scale; turn the gain up"
                    )
                peak, count = 0, 0
