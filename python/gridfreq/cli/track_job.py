"""`gridfreq track` for one input."""

import argparse
from contextlib import ExitStack
from functools import partial

from ..checks import InputError
from ..logic.intervals import Intervals
from ..reports import ZERO, Array, Instant
from ..sinks.hum_plot import draw_spectrogram
from ..sinks.plot import plot_reports
from ..sinks.tables import (
    INTERVAL_COLUMNS,
    REASON,
    REPORT_COLUMNS,
    UNCERTAINTY,
)
from ..sinks.trend import ReportTrend
from ..sinks.writer import Writer
from .diagnosis import require_signal, warn_of_doubts
from .job import Job, open_job
from .options import report_rate_of
from .serving import Turned, served


class _IntervalWriter:
    def __init__(self, intervals: Intervals, table: Writer) -> None:
        self._intervals, self._table, self._origin = intervals, table, ZERO
        self.count = 0

    def write(self, rows: Array, origin: Instant) -> None:
        self._origin = origin
        self._pass_on(self._intervals.add(rows, origin))

    def close(self) -> None:
        try:
            self._pass_on(self._intervals.finish())
        finally:
            self._table.close()

    def _pass_on(self, rows: Array) -> None:
        if len(rows):
            self.count += len(rows)
            self._table.write(rows, self._origin)


def track_one(options: argparse.Namespace, quiet: bool = False) -> tuple[Job, int | None]:
    """Returns the finished job, and the signal that cut it short if one did."""
    with open_job(options, quiet) as job, ExitStack() as resources:
        source = job.source
        report_rate = report_rate_of(options, source.nominal)
        extras = [REASON] * options.explain + [UNCERTAINTY] * options.uncertainty
        intervals = None
        if options.interval is not None:
            if options.explain:
                raise InputError("--explain is for single reports; leave out --interval")
            if (
                0 < report_rate < source.nominal
                and options.method != "hum"
                and not (options.serve_pmu or options.pmu_udp)
            ):
                report_rate = source.nominal  # a mean of sparse reports would alias
            means = Intervals(options.interval, report_rate, options.tolerance)
            is_tracker = options.method in (
                "tracker",
                "hum",
            )  # another method's error may be all bias
            means.common_uncertainty = source.recording.rate_uncertainty if is_tracker else 1
            intervals = _IntervalWriter(means, job.table(INTERVAL_COLUMNS, extras))
        writers, trend = job.writers(intervals or job.table(REPORT_COLUMNS, extras)), ReportTrend()
        if options.plot:
            writers.append(trend)
        writers = [*served(options, source, report_rate, resources), *writers]
        if options.phase_offset:
            writers = [Turned(options.phase_offset, writers)]
        signal_number = job.track(writers, report_rate)

    require_signal(job, signal_number)
    if intervals is not None and intervals.count == 0:
        source.recording.warn(f"fills no interval of {options.interval:g} s, so there are no rows")
    warn_of_doubts(job, gives_reports=intervals is None)
    if options.plot:
        below = None
        if job.spectrogram:
            below = partial(draw_spectrogram, job.spectrogram, source.nominal, source.offset, trend)
        plot_reports(trend, options.plot, job.title, source.channels[0].unit, draw_more=below)
    return job, signal_number
