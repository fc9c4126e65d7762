"""Write one page on a record, or on a log of ours, to read in a browser and to attach."""

import argparse

from .options import add_input, add_tolerance
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", nargs="+", metavar="INPUT", help="a recording, or logs of gridfreq track"
    )
    add_input(parser, positional=False)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.html")
    add_tolerance(parser.add_argument)
    parser.set_defaults(plot=None, append=False, daily=False, realtime=False)


def run(options: argparse.Namespace) -> int:
    from pathlib import Path

    from ..checks import InputError
    from ..page.of_log import log_page
    from ..page.of_record import record_page, survey_for_page
    from ..sinks.log_file import LogFile
    from ..sources.formats.report_log import LogSeries, ReportLog
    from .diagnosis import warn_of_doubts
    from .job import open_job
    from .outputs import require_apart, warn_of_name

    def save(page: str) -> None:
        file.write("", page, None)
        file.close()
        say(f"wrote {options.output}")

    require_apart(options.inputs, [options.output])
    warn_of_name(options.output, "html")
    file = LogFile(options.output)
    # A power failure can leave a day's log empty.
    names = [
        n for n in options.inputs if not Path(n).is_file() or Path(n).stat().st_size
    ] or options.inputs
    found = {name: ReportLog.open(Path(name)) for name in names}
    if len(logs := [*filter(None, found.values())]) == len(found):
        save(log_page(LogSeries(logs), options.from_seconds, options.to_seconds, options.nominal))
        return 0
    options.input = next(name for name, log in found.items() if log is None)
    if len(found) > 1:
        raise InputError(
            f"{options.input}: is not a log of ours; a page takes one recording, or logs"
        )
    with open_job(options) as job:
        survey = survey_for_page(job.source, options.tolerance)
        if survey.signal_number is not None:
            return job.exit_code(survey.signal_number)
        job.adopt(survey)
        if not job.summary.frequency.count:
            job.source.recording.warn("found no steady mains in it")
        warn_of_doubts(job)
        page = record_page(job.source, survey)
    for line in (*job.heading(), *job.results()):
        say(line)
    save(page)
    return 0
