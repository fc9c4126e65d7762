"""Choosing between a record's rate table and its time stamps. Neither is always right."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np

from ....reports import COVERAGE, Array
from ...timing.timed import TimedRecording
from ...timing.timeline import Segment, Timeline, is_gap


def unwrapped(blocks: Iterable[Array]) -> Iterator[Array]:
    """Stamps from zero on, where they were negative or wrapped at 16 or 32 bits."""
    last, total = None, 0.0
    for block in blocks:
        stamps = np.where(np.abs(block) < 2**53, block, np.nan)
        before = np.r_[stamps[0] if last is None else last, stamps[:-1]]
        steps = stamps - before
        steps[steps < -(2**31)] += 2**32
        steps[(steps > 2**32 - 2**24) & (steps < 2**32)] -= 2**32  # a little back, across zero
        signed = (before + 2**31) % 2**32 - 2**31
        steps[(steps < -(2**15)) & (steps > -(2**16)) & (np.abs(signed) < 2**16)] += 2**16
        times = total + np.cumsum(steps)
        last, total = stamps[-1], times[-1]
        yield times


def table_timeline(rates: list[tuple[float, int]], rows: int) -> Timeline | None:
    """The last rate serves for rows beyond those declared."""
    if not rates or any(rate < 1e-6 for rate, _ in rates):
        return None
    ends = [end for _, end in rates]
    if ends != sorted(ends) or (len(ends) > 1 and sum(ends) == rows):  # counts, not last samples
        ends = np.cumsum(ends).tolist()
    segments: list[Segment] = []
    for (rate, _), end in zip(rates, [*ends[:-1], rows], strict=True):
        first = segments[-1].stop if segments else 0
        if min(end, rows) > first:
            time = segments[-1].time_of(first - 1) + 1 / rate if segments else 0
            segments.append(Segment(first, min(end, rows) - first, time, 1 / rate))
    return Timeline(segments)


def _with_jumps_of(stamped: Timeline, table: Timeline, tick: float) -> Timeline:
    """The table's rates, with the stamps' step at each gap and each change of rate."""
    gaps = {after.first for before, after in pairwise(stamped.segments) if is_gap(before, after)}
    edges = np.array(sorted({*gaps, *(segment.first for segment in table.segments), table.rows}))
    steps = table.steps(edges[:-1])
    jumps = stamped.times(edges[1:-1]) - stamped.times(edges[1:-1] - 1)
    is_told = np.abs(jumps - steps[1:]) > np.maximum(
        3 * tick, 0.1 * np.minimum(steps[1:], steps[:-1])
    )
    counts = np.diff(edges)
    times = np.r_[
        0, np.cumsum((counts[:-1] - 1) * steps[:-1] + np.where(is_told, jumps, steps[1:]))
    ]
    fields = (part.tolist() for part in (edges[:-1], counts, times, steps))
    return Timeline([Segment(*segment) for segment in zip(*fields, strict=True)])


def _is_rounded(stamped: Array, exact: Array) -> bool:
    """Whether steps in ticks are the exact ones, cut or rounded to one tick or ten."""
    roundings = np.floor(exact + 1e-6), np.rint(exact), np.round(exact, -1)
    return any(np.mean(np.abs(stamped - rounded) < 1e-3) > 0.9 for rounded in roundings)


def _is_round(rate: float) -> bool:
    return bool(abs(rate - round(rate, -1)) < 1e-6 * rate)


def choose_timeline(
    record: TimedRecording, table: Timeline, stamped: Timeline, tick: float
) -> tuple[Timeline, str]:
    """The better timeline, and what it came from."""
    rows = np.unique(np.linspace(0, table.rows - 1, 2000).astype(np.int64))
    by_table, by_stamps = table.steps(rows), stamped.steps(rows)
    ratio = float(np.median(by_stamps / by_table))
    table_wins = _with_jumps_of(stamped, table, tick), "the rate table"
    excess = np.abs(by_stamps - by_table)
    # Rounding moves the stamps' line by a tick over its whole length.
    allowed = 4 * tick * len(stamped.segments) / table.rows
    allowed += max(1e-6, 3 * stamped.doubt) * by_table.mean()
    if np.mean(np.minimum(excess, by_table)) <= allowed:
        return table_wins

    disagreement = (
        f"the time stamps give {1 / np.median(by_stamps):.7g} samples/s "
        f"and the rate table {1 / np.median(by_table):.7g}"
    )
    is_close = len(table.segments) > 1 and np.mean(excess <= 1.001 * tick) > 0.9
    if is_close or _is_rounded(by_stamps / tick, by_table / tick):
        record.warn(f"{disagreement}; using the table, since each step of the stamps is rounded")
        return table_wins
    if abs(ratio - 1) < 0.05:
        # A recorder that follows the grid gives a round rate in one, and the true in the other.
        if _is_round(1 / by_stamps[0]) and not _is_round(1 / by_table[0]):
            record.warn(f"{disagreement}; using the table, which is the more exact")
            return table_wins
        record.warn(f"{disagreement}; using the stamps, which are the more exact")
        if _is_round(1 / by_stamps[0]) == _is_round(1 / by_table[0]):  # nothing says which is right
            stamped.doubt = max(stamped.doubt, abs(ratio - 1) / COVERAGE)
        return stamped, "the time stamps"
    table_distance, stamp_distance = (
        record.distance_from_mains(1 / steps[0]) for steps in (by_table, by_stamps)
    )
    if stamp_distance < min(table_distance - 0.02, 0.1):
        record.warn(f"{disagreement}; using the stamps, by which the signal is mains")
        return stamped, "the time stamps"
    record.warn(f"{disagreement}; using the table")
    return table, "the rate table"
