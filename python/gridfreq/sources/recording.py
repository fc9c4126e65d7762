"""What every input looks like to the rest of the package."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..checks import InputError
from ..reports import Array, Instant
from .chunks import Chunk
from .timing.cropping import cropped

log = logging.getLogger("gridfreq")

MAX_CHANNELS = 4096
MAX_SAMPLE_RATE = 1e11  # an oscilloscope's
MOST_CHANGES = 2000
CHUNK_VALUES = 1 << 19  # a quarter of the widest buffer, so that reading and measuring overlap


@dataclass(frozen=True)
class Channel:
    number: int  #: as the file counts
    name: str
    unit: str = ""
    phase: str = ""  #: as the file names it

    @property
    def label(self) -> str:
        return self.name if self.name == str(self.number) else f"{self.number} {self.name}"


class Digital(NamedTuple):
    """A status channel."""

    name: str
    begins_set: bool
    changes: list[float]  #: seconds from the first sample, up to `MOST_CHANGES`


class Recording:
    """Channels sampled together at one rate, read in chunks so that length costs no memory."""

    kind = "recording"
    start: Instant | None = None
    nominal: float | None = None  #: as the file states it, which may be wrong
    length: int | None = None  #: samples, if known
    edge_step: float = 0  #: seconds to which a logic level's edges are known, if not to a sample
    gaps = 0  #: where they are known beforehand
    clip_level: float = 0
    rate_uncertainty: float = 0  #: how far off `sample_rate` may be, as a share of it
    is_fault_record = False  #: from a relay or a recorder, so that it holds a break
    trigger: float | None = None  #: seconds from the first sample
    span: tuple[float, float] = (0, math.inf)  #: the seconds that are wanted of it
    is_stamped = False  #: its chunks already follow the system's clock
    live = False  #: arrives as it happens, and cannot be read twice

    def __init__(self, name: str) -> None:
        self.name = name
        self.channels: list[Channel] = []
        self.sample_rate = 0.0
        self.details: dict[str, str] = {}  #: for `gridfreq info`
        self.warnings: list[str] = []
        self.gains: dict[int, float] = {}  #: by column, where its unit is not the file's
        self.on_close: list[Callable[[], object]] = []

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        """The chosen channels from the start."""
        raise NotImplementedError

    def preview(self, columns: Sequence[int]) -> Iterator[Chunk]:
        """As `chunks`, for a look that may stop early and uses nothing up."""
        return self.chunks(columns)

    @property
    def trigger_in_span(self) -> float | None:
        return None if self.trigger is None else self.trigger - self.span[0]

    def trigger_text(self) -> str:
        assert self.trigger is not None
        return f"at {self.trigger:.4f} s" + (
            f", {self.start.plus(self.trigger).isoformat()}" if self.start else ""
        )

    def look(self, columns: Sequence[int]) -> Iterator[Chunk]:
        """The preview of the span, which a live input has yet to reach."""
        return self.preview(columns) if self.live else self.cropped(self.preview(columns))

    def cropped(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        return cropped(chunks, self.sample_rate, *self.span)

    def digitals(self) -> list[Digital]:
        return []

    def resolution(self, column: int) -> float:
        """The converter's step in a channel's unit, or 0 if it is not known."""
        return 0

    def bandwidth(self, start: float, stop: float) -> float:
        """The highest frequency that resampling leaves intact between two times."""
        return math.inf

    def close(self) -> None:
        """Let go of a device, or of a temporary file."""
        for release in self.on_close:
            release()

    def describe_pcm(self, kind: str, sample_rate: float, channels: int, clip_level: float) -> None:
        """Set up for samples that are shares of full scale, on channels counted from 0."""
        self.require_within("the number of channels", channels, 1, MAX_CHANNELS)
        self.require_within("the sample rate", sample_rate, 1, MAX_SAMPLE_RATE)
        self.kind, self.sample_rate, self.clip_level = kind, sample_rate, clip_level
        self.channels = [Channel(number, str(number), "FS") for number in range(channels)]

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            log.warning("%s: %s", self.name, message)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def require_within(self, what: str, value: float, low: float, high: float) -> None:
        if not low <= value <= high:
            raise self.error(f"{what} is {value:.10g}; the limit is {low:.10g} to {high:.10g}")


class ArrayRecording(Recording):
    """Samples in memory, one column a channel."""

    kind = "array"

    def __init__(self, samples: Array, sample_rate: float) -> None:
        super().__init__("samples")
        self.channels = [Channel(column, str(column)) for column in range(samples.shape[1])]
        self.sample_rate = sample_rate
        self.length = len(samples)
        self._samples = samples

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        size = 4 * CHUNK_VALUES  # views cost nothing, and from 2²¹ on the tracker uses two threads
        for start in range(0, len(self._samples), size):
            yield Chunk(pick(self._samples[start : start + size], columns))


def pick(samples: Array, columns: Sequence[int]) -> Array:
    """Some columns of an array, without a copy where they are neighbours."""
    first = columns[0]
    if list(columns) == list(range(first, first + len(columns))):
        return samples[:, first : first + len(columns)]
    return samples[:, list(columns)]
