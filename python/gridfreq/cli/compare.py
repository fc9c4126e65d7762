"""Run every frequency method on one recording, against the tracker."""

import argparse
import sys

from ..methods import METHODS, PROFILES, Unnamed, resolved
from .options import MethodChoices, add_input, add_output, add_tolerance
from .terminal import aligned, progress_bar, say

_FEWEST_CYCLES = 16  # the tracker's window and its start


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_output(parser, log=False)
    parser.add_argument(
        "--profile",
        choices=PROFILES,
        default=Unnamed("measurement"),
        help="the tracker's (default: record for COMTRADE and short captures, else %(default)s)",
    )
    add_tolerance(parser.add_argument)
    parser.add_argument(
        "--method",
        action="append",
        default=[],
        choices=MethodChoices(METHODS),
        metavar="FILE.py:NAME",
        help="a python_estimator of your own, to run beside the others; may be repeated",
    )


def run(options: argparse.Namespace) -> int:
    import numpy as np

    from ..analysis import run_tracking
    from ..reports import ZERO
    from ..sinks.difference import Difference
    from ..sinks.plot import plot_overlay
    from ..sinks.summary import Summary
    from ..sinks.tables import TEXT, columns_for, row_for
    from .diagnosis import require_signal
    from .job import open_job

    formats = {
        "method": TEXT,
        "good_share": "%.4f",
        "median_hz": "%.4f",
        "min_hz": "%.4f",
        "max_hz": "%.4f",
        "mean_difference_hz": "%.5f",
        "rms_difference_hz": "%.5f",
        "worst_difference_hz": "%.5f",
    }
    methods: dict[str, str | type] = {name: name for name in METHODS}
    for given in options.method:
        name = given.rpartition(":")[2]
        methods[given if name in methods else name] = resolved(given)
    trends, rows, reference = {}, [], None
    with open_job(options) as job, progress_bar(len(methods), "methods") as bar:
        source = job.source
        if source.recording.live:
            raise source.recording.error(
                "compare reads its input once for each method; save it to a file"
            )
        if source.length and job.seconds < _FEWEST_CYCLES / source.nominal:
            raise source.recording.error(
                f"too short: comparing needs {_FEWEST_CYCLES} cycles; gridfreq track measures less"
            )
        for name, method in methods.items():
            summary = job.summary if reference is None else Summary(source.nominal)
            difference = Difference(source.nominal, reference)
            reference = reference or difference
            number, profile, *_ = run_tracking(
                source,
                [summary, difference],
                method=method,
                profile=options.profile,
                tolerance=options.tolerance,
                hold=False,
            )
            job.profile = job.profile or profile
            if number is not None:
                return job.exit_code(number)
            require_signal(job, None)
            if reference.frequency.count == 0:
                raise source.recording.error(
                    "the tracker has no report within the tolerance to compare with; "
                    "gridfreq track says why, and --tolerance widens it"
                )
            trends[name] = difference.trend
            rows.append(
                (
                    name,
                    summary.good_share,
                    difference.frequency.median,
                    difference.frequency.minimum,
                    difference.frequency.maximum,
                    *difference.statistics(),
                )
            )
            bar.update()

    for line in job.heading():
        say(line)
    say("every estimate is scored, flagged or not, wherever the tracker is within the tolerance")
    flagged = [f"{100 * (1 - row[1]):.1f} %" for row in rows]
    if options.output is None and options.format is None and sys.stdout.isatty():
        cells = [
            [format % value for format, value in zip(formats.values(), row, strict=True)]
            for row in rows
        ]
        lines = [[name.replace("_difference", "_diff") for name in formats], *cells]
        shares = zip(lines, ("flagged", *flagged), strict=True)
        print(aligned([[line[0], *line[2:], share] for line, share in shares]))
    else:
        say("flagged: " + ", ".join(map(" ".join, zip(methods, flagged, strict=True))))
        table = job.table(columns_for(formats))
        table.write(np.array(rows, row_for(formats)), ZERO)
        table.close()
    if options.plot:
        plot_overlay(trends, options.plot, job.title)
    return 0
