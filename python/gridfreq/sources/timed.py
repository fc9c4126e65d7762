"""A base for files whose rows need not be evenly spaced."""

import bisect
import math
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from ..reports import ZERO, Array
from .chunks import Chunk
from .nominal import GRIDS, strongest_tone
from .recording import MAX_SAMPLE_RATE, Recording
from .resampling import interpolate, regrid
from .timeline import ENDLESS, Segment, Timeline, fit_timeline, is_gap, jitter_of, require_forward

_PROBE_CHANNELS = 32
_MOST_UPSAMPLING = 20


class TimedRecording(Recording):
    """Turns rows on a timeline into one even stream, with gaps where the timeline has them."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.skews: Sequence[float] = ()  #: seconds, by channel
        self._timeline = Timeline([])
        self._stretches: list[list[Segment]] = []  #: each without a gap
        self._is_irregular = False

    def rows(self, columns: Sequence[int]) -> Iterator[Array]:
        """Blocks of rows as the file has them, in engineering units."""
        raise NotImplementedError

    def stamps(self) -> Iterator[Array]:
        """The rows' own time stamps in seconds."""
        raise NotImplementedError

    def use_stamps(self) -> None:
        """Take time from the rows' stamps alone."""
        self._is_irregular = self._stamps_are_exact()
        if not self._is_irregular:
            return self.use_timeline(fit_timeline(self.stamps()))
        rows, last = 0, 0.0
        for stamps in self.stamps():
            require_forward(np.r_[last, stamps], rows - 1, 0)
            rows, last = rows + len(stamps), stamps[-1]
        self.details["sampling"] = "uneven; resampled"
        self.use_timeline(Timeline.uniform((rows - 1) / last, rows))

    def use_timeline(self, timeline: Timeline) -> None:
        self._timeline = timeline
        for segment in timeline.segments:
            self.require_within("the sample rate", 1 / segment.step, 1e-6, MAX_SAMPLE_RATE)
        self._stretches = self._waveform_stretches(timeline.segments)
        kept = [segment for stretch in self._stretches for segment in stretch]
        rows, seconds = sum(s.count for s in kept), sum(s.count * s.step for s in kept)
        rates = [1 / s.step for s in kept if s.count >= min(16, max(s.count for s in kept[:1000]))]
        main_rate = 1 / max(kept, key=lambda segment: segment.count).step
        is_steady = max(rates) < 1.02 * main_rate
        self.sample_rate = (
            main_rate if is_steady else min(max(rates), _MOST_UPSAMPLING * rows / seconds)
        )
        self.length = None if rows >= ENDLESS else round(seconds * self.sample_rate)
        if len(kept) > len(self._stretches):
            self.details["rates"] = (
                f"{len(kept)} segments, {min(rates):.7g} to {max(rates):.7g} samples/s"
            )
        if len(self._stretches) > 1:
            self.warn(
                f"time jumps at {len(self._stretches) - 1} place(s), first to "
                f"{self._stretches[1][0].time:.6g} s; reports there say gap"
            )

    def distance_from_mains(self, rate: float) -> float:
        """How far from a nominal the signal would be at this rate, as a log ratio."""
        block = self._probe()
        tones = [strongest_tone(column, 1, 1.5 / len(block), 0.2) for column in block.T]
        cycles_per_sample, share = max(tones, key=lambda tone: tone[1])
        if share < 0.3:
            return math.inf
        nominals = (*GRIDS, self.nominal or GRIDS[0])
        return min(abs(math.log(cycles_per_sample * rate / nominal)) for nominal in nominals)

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        start = self.start or ZERO
        skews = np.array([self.skews[column] if self.skews else 0 for column in columns])
        if self._stretches[0][0].time > 0:  # time still counts from the file's first row
            yield Chunk(np.full((1, len(columns)), np.nan), start)
        for index, pieces in groupby(self._pieces(columns), lambda piece: piece[0]):
            stretch = self._stretches[index]
            first, rate = stretch[0], self.sample_rate
            is_even = len(stretch) == 1 and abs(first.step * rate - 1) < 0.005
            if is_even and not (skews.any() or self._is_irregular):
                # A short stretch's own stamps give its rate less well than the rest of the file.
                rate = 1 / first.step if first.count > 1000 else rate
                blocks: Iterator[Array] = (rows for _, _, rows in pieces)
            else:
                blocks = regrid(
                    ((times, rows) for _, times, rows in pieces), first.time, rate, skews
                )
            for count, block in enumerate(blocks):
                yield Chunk(block) if count else Chunk(block, start.plus(first.time), rate)

    def _pieces(self, columns: Sequence[int]) -> Iterator[tuple[int, Array, Array]]:
        """The index of a stretch, and times and rows within it."""
        stops = [stretch[-1].stop for stretch in self._stretches]
        stamps, unused = self.stamps() if self._is_irregular else iter(()), np.empty(0)
        done = 0
        for block in self.rows(columns):
            numbers = done + np.arange(len(block))
            times = self._timeline.times(numbers)
            if self._is_irregular:
                while len(unused) < len(block):
                    unused = np.r_[unused, next(stamps)]
                times, unused = unused[: len(block)], unused[len(block) :]
            for index in range(bisect.bisect_right(stops, done), len(stops)):
                low, high = max(self._stretches[index][0].first - done, 0), stops[index] - done
                if low >= len(block):
                    break
                yield index, times[low:high], block[low:high]
            done += len(block)

    def _waveform_stretches(self, segments: list[Segment]) -> list[list[Segment]]:
        slowest = 6 * min(self.nominal or GRIDS[0], GRIDS[0])
        kept = [segment for segment in segments if 1 / segment.step >= slowest] or segments
        if sum(s.count for s in segments) - sum(s.count for s in kept) > 2:
            self.warn(f"skipped the rows under {slowest:g} samples/s, which hold no waveform")
        stretches = [[kept[0]]]
        for before, after in pairwise(kept):
            if before.stop != after.first or is_gap(before, after):
                stretches.append([])
            stretches[-1].append(after)
        return stretches

    def _probe(self) -> Array:
        block = next(self.rows(range(min(len(self.channels), _PROBE_CHANNELS))), None)
        if block is None:
            raise self.error("holds no samples")
        return block

    def _stamps_are_exact(self) -> bool:
        """Whether uneven stamps are when the samples were taken, not errors in writing that down.

        The waveform decides: it is smoother on the true time base.
        """
        block, stamps = self._probe(), next(self.stamps())
        if not np.isfinite(stamps).all() or jitter_of(stamps) < 0.002:
            return False
        count = min(len(block), len(stamps), 5000)
        advances = np.r_[True, stamps[1:count] > np.maximum.accumulate(stamps[: count - 1])]
        if count < 32 or advances.mean() < 0.9:
            return False
        times, rows = stamps[:count][advances], np.nan_to_num(block[:count][advances])
        even = np.linspace(times[0], times[-1], len(times))
        # Medians, so that a gap or a fault does not decide.
        return any(
            np.median(np.abs(np.diff(interpolate(times, column, even), 4)))
            < 0.4 * np.median(np.abs(np.diff(column, 4)))
            for column in rows.T
        )
