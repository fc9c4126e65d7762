"""`gridfreq match`."""

import argparse
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from ..analysis import run_tracking
from ..checks import InputError
from ..hum.matching import FEWEST_SECONDS, Search, each_second
from ..reports import FULL_REPORT, ZERO, Array, Instant, Status, is_within_tolerance
from ..sinks.hum_plot import plot_match, utc_text
from ..sinks.tables import TEXT, columns_for, row_for
from ..sinks.writer import Collector
from ..sources.formats.file import File
from ..sources.formats.frequency_table import FrequencyTable, LogOptions
from ..sources.formats.log_time import zone_named
from ..sources.formats.report_log import LogSeries, ReportLog
from ..sources.formats.text.encoding import is_text
from ..sources.inputs import open_input
from ..sources.selection import InputOptions
from .diagnosis import require_signal
from .job import open_job
from .outputs import require_apart
from .terminal import say

_FORMATS = {
    "log": TEXT,
    "start_s": "%.1f",
    "start_utc": TEXT,
    "rms_mhz": "%.3f",
    "clock_ppm": "%.1f",
    "verdict": TEXT,
}


def _of_reports(rows: Array, origin: Instant) -> tuple[Array, Array]:
    return rows["time"] + sum(origin), np.where(
        is_within_tolerance(rows), rows["frequency"], np.nan
    )


def _reference(name: str, nominal: float, options: LogOptions) -> Iterator[tuple[Array, Array]]:
    """Times, in Unix seconds if the time of day is known, and frequencies."""
    file = File(Path(name), name, None)
    if log := ReportLog.open(file.path):
        series = LogSeries([log])
        for rows in series.blocks():  # an interval's time is its start
            yield _of_reports(rows, series.origin.plus(series.step / 2 * log.has_intervals))
    elif (
        file.path.is_file()
        and is_text(file.head)
        and (table := FrequencyTable.open(file, nominal, options))
    ):
        yield from table.blocks()
    else:
        source, reports = open_input(name, InputOptions()), Collector(FULL_REPORT)
        with closing(source.recording):
            if run_tracking(source, [reports], report_rate=10).signal_number is not None:
                raise KeyboardInterrupt
        if not is_within_tolerance(reports.rows).any():
            raise InputError(
                f"{name}: found no mains in it; if it is sound, give its log from track "
                "--method hum"
            )
        yield _of_reports(reports.rows, reports.origin)


def run_match(options: argparse.Namespace) -> int:
    require_apart(options.logs, [options.output, options.plot])
    if missing := [name for name in options.logs if not Path(name).is_file()]:
        raise InputError(f"{missing[0]}: is not a file")
    zone_named(options.log_zone or "UTC")  # before the long work
    log_options = LogOptions(
        options.log_zone, options.log_dates and options.log_dates == "day-first"
    )
    reports = Collector(FULL_REPORT)
    with open_job(options) as job:
        if (number := job.track([reports, job.summary], 1)) is not None:
            return 128 + number
    require_signal(job, None)
    clip, nominal = reports.rows, job.source.nominal
    hertz = np.where(clip["status"] == 0, clip["frequency"], np.nan)
    if (count := np.isfinite(hertz).sum()) < FEWEST_SECONDS:
        raise job.source.recording.error(
            f"has {count} s of good hum; a match needs {FEWEST_SECONDS}"
        )
    if (is_cut := clip["status"] & Status.DISTURBED != 0).any():
        starts = clip["time"][np.diff(is_cut.astype(int), prepend=0) == 1]
        cuts = ", ".join(f"{time:.0f}" for time in starts[:6] + 1)
        job.source.recording.warn(f"may be cut near {cuts} s; match its parts with --from and --to")
    search = Search(hertz, clip["uncertainty"])
    for index, name in enumerate(options.logs):
        search.through(index, each_second(_reference(name, nominal, log_options)))

    rows = []
    for rank, found in enumerate(search.candidates):
        start, verdict = (
            found.time - clip["time"][0],
            "no match" if rank or search.objection else "match",
        )
        utc = utc_text(start)
        rows.append(
            (
                options.logs[found.log],
                np.nan if utc else start,
                utc,
                1e3 * found.rms,
                -1e6 * found.offset / nominal,
                verdict,
            )
        )
    with closing(job.table(columns_for(_FORMATS))) as table:
        if rows:
            table.write(np.array(rows, row_for(_FORMATS)), ZERO)
    if search.objection:
        verdict = f"no match: {search.objection}"
    else:
        log, start, utc, *_ = rows[0]
        lead = f"; the next best differs {search.lead:.1f} times as much" * (len(rows) > 1)
        verdict = f"match: it begins at {utc or f'{start:.1f} s'} in {log}{lead}"
    for line in (*job.heading(), verdict):
        say(line)
    if options.plot:
        plot_match(
            search,
            clip,
            hertz,
            f"{Path(options.input).name}: {verdict.partition(':')[0]}"
            + (f" in {Path(rows[0][0]).name}" if not search.objection else ""),
            options.plot,
        )
    return int(bool(search.objection))
