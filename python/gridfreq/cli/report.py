"""Write one page on a record, or on a log of ours, to read in a browser and to attach."""

import argparse

from .options import add_input, add_tolerance
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    parser.add_argument("-o", "--output", required=True, metavar="FILE.html")
    add_tolerance(parser.add_argument)
    parser.set_defaults(plot=None, append=False, daily=False, realtime=False)


def run(options: argparse.Namespace) -> int:
    from pathlib import Path

    from ..page.of_log import log_page
    from ..page.of_record import record_page, survey_for_page
    from ..sinks.log_file import LogFile
    from ..sources.formats.report_log import ReportLog
    from .job import open_job, require_apart, warn_of_name

    def save(page: str) -> None:
        file.write("", page, None)
        file.close()
        say(f"wrote {options.output}")

    require_apart([options.input], [options.output])
    warn_of_name(options.output, "html")
    file = LogFile(options.output)
    if log := ReportLog.open(Path(options.input)):
        save(log_page(log, options.from_seconds, options.to_seconds))
        return 0
    with open_job(options) as job:
        survey = survey_for_page(job.source, options.tolerance)
        if survey.signal_number is not None:
            return job.exit_code(survey.signal_number)
        job.adopt(survey)
        if not job.summary.frequency.count:
            job.source.recording.warn("found no steady mains in it")
        job.warn_of_doubts()
        page = record_page(job.source, survey)
    for line in (*job.heading(), *job.results()):
        say(line)
    save(page)
    return 0
