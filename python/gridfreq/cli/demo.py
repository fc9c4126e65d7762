"""Track a simulated grid event, write a CSV and a plot, and leave files to practise on."""

import argparse
from pathlib import Path

from .terminal import say

_SAMPLE_RATE, _SECONDS = 6400, 30


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", default="gridfreq-demo.csv", metavar="FILE", help="default: %(default)s"
    )
    parser.add_argument(
        "--plot", default="gridfreq-demo.png", metavar="FILE", help="default: %(default)s"
    )


def run(options: argparse.Namespace) -> int:
    import numpy as np

    from ..arrays import track
    from ..reports import ZERO
    from ..sinks.log_file import LogFile
    from ..sinks.plot import plot_reports, require_plot_path
    from ..sinks.summary import Summary
    from ..sinks.tables import REPORT_COLUMNS, TableWriter
    from ..sinks.trend import ReportTrend
    from ..sources.practice_files import leave_practice_files
    from ..sources.waveform import Waveform

    require_plot_path(options.plot)
    # A fault trips a generator: the frequency falls, governors catch it, and a recorder slips.
    times = np.arange(5, _SECONDS, 0.05)
    fall = -0.45 * np.exp(-(times - 5) / 4) * np.cos(0.45 * (times - 5))
    event = Waveform(
        frequency=50.02,
        magnitude=230,
        ramps=[(time, time + 0.05, slope) for time, slope in zip(times, fall, strict=True)],
        dips=[(4.88, 5, 0.55)],
        phase_steps=[(4.88, -0.4), (5, 0.3)],
        slips=[(21, 0.004)],
        harmonics={3: 0.02, 5: 0.04, 7: 0.02},
        snr_db=65,
    )
    samples = event.samples(_SAMPLE_RATE, _SECONDS)
    reports = track(samples, _SAMPLE_RATE, uncertainty=True, explain=True)
    summary, trend = Summary(50), ReportTrend()
    for writer in (TableWriter(LogFile(options.output), REPORT_COLUMNS), summary, trend):
        writer.write(reports, ZERO)
        writer.close()
    story = "a fault at 4.9 s trips a generator, and the recorder loses 4 ms at 21 s"
    plot_reports(trend, options.plot, f"Simulated: {story}", "V")

    good = reports[reports["status"] == 0]
    worst = np.abs(good["frequency"] - event.frequency_at(good["time"])).max()
    for line in (f"simulated: {story}", *summary.lines()):
        say(line)
    say(f"worst error of a good report: {1e3 * worst:.2f} mHz")
    say(f"wrote {options.output} and {options.plot}")
    if names := leave_practice_files(Path(), samples, _SAMPLE_RATE):
        say(f"left the simulated {', '.join(names)}, for the manual's commands")
    return 0
