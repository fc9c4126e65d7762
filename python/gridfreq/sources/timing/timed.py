"""A base for files whose rows need not be evenly spaced."""

import bisect
import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import groupby, islice, pairwise

import numpy as np

from ...reports import COVERAGE, GRIDS, ZERO, Array
from ..chunks import Chunk
from ..clips import Clips, within_range
from ..nominal import strongest_tone
from ..recording import MAX_SAMPLE_RATE, Recording
from .resampling import regrid
from .timeline import ENDLESS, Segment, Timeline, fit_timeline, is_gap, jitter_of, require_forward
from .unevenness import LEAST_JITTER, jumps_at_long_steps, sampling_is_uneven, share_of_slips

_PROBE_CHANNELS = 32
_MOST_UPSAMPLING = 20
_INTACT_BAND = 0.3  # of the rate; the spline is 0.6 % off there
_LONGEST_HOLE, _MOST_HOLES = 0.0032, 4  # seconds, and a second
_MOST_DOUBT = 2e-5  # 1 mHz


def _is_riddled(timeline: Timeline) -> bool:
    """With single rows dropped so often that no stretch between them could be measured, or with a
    simulator's tiny first steps. Interpolation serves both."""
    segments = timeline.segments
    step = max(segments, key=lambda segment: segment.count).step
    holes = np.array([b.time - a.time_of(a.stop - 1) for a, b in pairwise(segments)])
    is_brief = (holes > 1.5 * step) & (holes < _LONGEST_HOLE)
    begins_slowly = len(segments) > 1 and segments[0].step < step / 4 and segments[0].count < 50
    return begins_slowly or np.count_nonzero(is_brief) > max(3, _MOST_HOLES * timeline.rows * step)


class TimedRecording(Recording):
    """Turns rows on a timeline into one even stream, with gaps where the timeline has them."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.skews: Sequence[float] = ()  #: seconds, by channel
        self._timeline = Timeline([])
        self._stretches: list[list[Segment]] = []  #: each without a gap
        self.is_irregular = False

    def rows(self, columns: Sequence[int]) -> Iterator[Array]:
        """Blocks of rows as the file has them, in engineering units."""
        raise NotImplementedError

    def clipped(self, rows: Array, columns: Sequence[int]) -> Array | None:
        """Which of a block's rows are on a rail, if the format has rails."""
        return None

    def stamps(self) -> Iterator[Array]:
        """The rows' own time stamps in seconds."""
        raise NotImplementedError

    def use_stamps(self, stated_rate: float | None = None, is_counted: bool = False) -> None:
        """Take time from the rows' stamps, or from a stated rate that they cannot improve on."""
        timeline = self._fit_stamps()
        if timeline is None:
            return self._use_uneven_stamps()
        step = max(timeline.segments, key=lambda segment: segment.count).step
        is_whole = len(timeline.segments) == 1
        if stated_rate and is_whole and abs(stated_rate * step - 1) < 3 * timeline.doubt:
            self.details["time from"] = "the header"
            timeline = Timeline.uniform(stated_rate, timeline.rows)
        elif timeline.doubt > _MOST_DOUBT:
            self.warn(
                f"its time stamps give the rate, and so the frequency, only to about "
                f"{1e6 * timeline.doubt:.0f} ppm; give --sample-rate if you know it"
            )
        self.use_timeline(timeline)
        if not is_counted:
            self.doubt_if_rounded(step)
        self._doubt_if_rows_are_lost()

    def _doubt_if_rows_are_lost(self) -> None:
        """Stamps that are coarser than the sampling give the rate of the rows that are left."""
        stamps = next(self.stamps())
        is_coarse = (
            self.details.get("time from") != "the header" and np.mean(np.diff(stamps) == 0) > 0.5
        )
        if is_coarse and (share := share_of_slips(self._probe())):
            self.rate_uncertainty += 2 * share
            self.warn(
                "the waveform slips where its coarse time stamps cannot show it. If rows "
                "were lost, the rate is wrong; give --sample-rate"
            )

    def doubt_if_rounded(self, step: float) -> None:
        """208 µs is more often 4800 samples/s than 4807.69."""
        is_short = math.isclose(step, float(f"{step:.3g}"), rel_tol=1e-8)
        if is_short and not math.isclose(1 / step, round(2 / step) / 2, rel_tol=1e-7):
            last_digit = 10 ** (math.floor(math.log10(step)) - 2)
            self.rate_uncertainty = max(self.rate_uncertainty, last_digit / 2 / step)
            self.warn(
                f"its step of {step:.3g} s looks rounded, which would scale the frequency; "
                "give --sample-rate if you know it"
            )

    def _fit_stamps(self) -> Timeline | None:
        """None if the sampling really was uneven."""
        first = next(self.stamps(), np.empty(0))
        if self._stamps_are_exact(0, first):
            return None
        worst = 4 * jitter_of(first), 0, first

        def watched() -> Iterator[Array]:
            nonlocal worst
            for index, stamps in enumerate(self.stamps()):
                yield stamps
                if (jitter := jitter_of(stamps)) > worst[0]:
                    worst = jitter, index, stamps

        timeline = fit_timeline(watched())
        if _is_riddled(timeline):
            if (
                jumps_at_long_steps(first, self._probe())
                or np.diff(first).min() < np.median(np.diff(first)) / 4
            ):
                return None
            # The stamps are cut to whole ticks, and a tick is a little shorter than a step.
            return fit_timeline(self.stamps(), 1.2 * float(np.median(np.diff(first))))
        return None if worst[1] and self._stamps_are_exact(*worst[1:]) else timeline

    def _use_uneven_stamps(self) -> None:
        self.is_irregular = True
        rows, last, gaps, paused = 0, 0.0, 0, 0.0
        for stamps in self.stamps():
            require_forward(np.r_[last, stamps], rows - 1, 0)
            steps = np.diff(np.r_[last, stamps])
            pauses = steps[steps > max(1 / self._slowest_rate(), 2 * np.median(steps))]
            gaps, paused = gaps + len(pauses), paused + pauses.sum()
            rows, last = rows + len(stamps), stamps[-1]
        self.details["sampling"] = "uneven; resampled"
        self.use_timeline(Timeline.uniform((rows - 1 - gaps) / (last - paused), rows))
        self.gaps = gaps

    def use_timeline(self, timeline: Timeline) -> None:
        self._timeline = timeline
        self.rate_uncertainty = COVERAGE * timeline.doubt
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
        self.gaps = len(self._stretches) - 1
        if self.gaps:
            self.warn(
                f"time jumps at {len(self._stretches) - 1} place(s), first to "
                f"{self._stretches[1][0].time:.6g} s; reports there say gap"
            )

    def distance_from_mains(self, rate: float) -> float:
        """How far from a nominal the signal would be at this rate, as a log ratio."""
        cycles_per_sample, share = self._clearest_tone
        if share < 0.3:
            return math.inf
        # 4800 samples/s taken for 4000 turns one grid into the other; the stated one is likelier.
        return min(
            abs(math.log(cycles_per_sample * rate / nominal))
            + 0.05 * (self.nominal not in (None, nominal))
            for nominal in (*GRIDS, self.nominal or GRIDS[0])
        )

    def bandwidth(self, start: float, stop: float) -> float:
        first = bisect.bisect(self._stretches, start, key=lambda stretch: stretch[0].time)
        stretch = self._stretches[max(first - 1, 0)]
        if self._is_even(stretch):
            return math.inf
        low = bisect.bisect_left(stretch, start, key=lambda s: s.time_of(s.stop))
        high = bisect.bisect_right(stretch, stop, key=lambda s: s.time)
        return _INTACT_BAND / max((s.step for s in stretch[low:high]), default=stretch[0].step)

    def _is_even(self, stretch: list[Segment]) -> bool:
        is_one_rate = len(stretch) == 1 and abs(stretch[0].step * self.sample_rate - 1) < 0.005
        return is_one_rate and not self.is_irregular

    def chunks(self, columns: Sequence[int]) -> Iterator[Chunk]:
        start = self.start or ZERO
        skews = np.array([self.skews[column] if self.skews else 0 for column in columns])
        if self._stretches[0][0].time > 0:  # time still counts from the file's first row
            yield Chunk(np.full((1, len(columns)), np.nan), start)
        for index, pieces in groupby(self._pieces(columns), lambda piece: piece[0]):
            stretch = self._stretches[index]
            first, rate = stretch[0], self.sample_rate
            clips = Clips(partial(self.clipped, columns=columns))
            timed_rows = clips.watch((times, rows) for _, times, rows in pieces)
            if self._is_even(stretch) and not skews.any():
                # A short stretch's own stamps give its rate less well than the rest of the file.
                rate = 1 / first.step if first.count > 1000 else rate
                blocks: Iterator[Array] = (rows for _, rows in timed_rows)
                step = first.step
            else:
                blocks = regrid(timed_rows, first.time, rate, skews, 1.01 / self._slowest_rate())
                step = 1 / rate
            given = 0
            for block in blocks:
                if self.gains:
                    block = block * [self.gains.get(column, 1) for column in columns]
                chunk = Chunk(block) if given else Chunk(block, start.plus(first.time), rate)
                yield chunk._replace(
                    clipped=clips.take(first.time + given * step, step, len(block))
                )
                given += len(block)

    def with_times(self, blocks: Iterable[Array]) -> Iterator[tuple[Array, Array]]:
        """Each block of the file's rows, from the first on, after their times."""
        stamps, unused = self.stamps() if self.is_irregular else iter(()), np.empty(0)
        done = 0
        for block in blocks:
            times = self._timeline.times(done + np.arange(len(block)))
            if self.is_irregular:
                while len(unused) < len(block):
                    unused = np.r_[unused, next(stamps)]
                times, unused = unused[: len(block)], unused[len(block) :]
            yield times, block
            done += len(block)

    def _pieces(self, columns: Sequence[int]) -> Iterator[tuple[int, Array, Array]]:
        """The index of a stretch, and times and rows within it."""
        stops = [stretch[-1].stop for stretch in self._stretches]
        done = 0
        for times, block in self.with_times(self.rows(columns)):
            for index in range(bisect.bisect_right(stops, done), len(stops)):
                low, high = max(self._stretches[index][0].first - done, 0), stops[index] - done
                if low >= len(block):
                    break
                yield index, times[low:high], block[low:high]
            done += len(block)

    def _slowest_rate(self) -> float:
        return 6 * min(self.nominal or GRIDS[0], GRIDS[0])

    def _waveform_stretches(self, segments: list[Segment]) -> list[list[Segment]]:
        slowest = self._slowest_rate()
        kept = [segment for segment in segments if 1 / segment.step >= slowest] or segments
        if sum(s.count for s in segments) - sum(s.count for s in kept) > 2:
            self.warn(f"skipped the rows under {slowest:g} samples/s, which hold no waveform")
        stretches = [[kept[0]]]
        for before, after in pairwise(kept):
            if before.stop != after.first or is_gap(before, after):
                stretches.append([])
            stretches[-1].append(after)
        return stretches

    @cached_property
    def _clearest_tone(self) -> tuple[float, float]:
        block = self._probe()
        # Bursts are one tone each, but not all together.
        parts = [
            block[: len(block) >> shift]
            for shift in (0, 2, 4, 6)
            if not shift or len(block) >> shift > 50
        ]
        for part in parts:
            tones = [strongest_tone(column, 1, 1.5 / len(part), 0.2) for column in part.T]
            if max(share for _, share in tones) > 0.3:
                break
        return max(tones, key=lambda tone: tone[1])

    def _probe(self, index: int = 0) -> Array:
        blocks = self.rows(range(min(len(self.channels), _PROBE_CHANNELS)))
        block = next(islice(blocks, index, None), None)
        if block is None:
            raise self.error("holds no samples")
        return within_range(block)

    def _stamps_are_exact(self, block_index: int, stamps: Array) -> bool:
        if not np.isfinite(stamps).all() or jitter_of(stamps) < LEAST_JITTER:
            return False
        return sampling_is_uneven(stamps, self._probe(block_index))
