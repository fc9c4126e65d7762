"""List the phasor of every channel, and the sequences of every three-phase set, over time."""

import argparse

from .options import add_input, add_output, add_tolerance
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_output(parser, plot=False, log=False)
    parser.add_argument(
        "--report-rate", type=float, metavar="N", help="instants a second (default: one a cycle)"
    )
    add_tolerance(parser.add_argument)


def run(options: argparse.Namespace) -> int:
    from contextlib import closing

    import numpy as np

    from ..records import PhasorSurvey
    from ..sinks.tables import FREQUENCY, MAGNITUDE, STATUS, TEXT, TIME, Column
    from .diagnosis import require_signal
    from .job import open_job

    name, unit = Column("channel", "channel", TEXT), Column("unit", "unit", TEXT)
    columns = TIME, name, MAGNITUDE, unit, Column("angle_rad", "angle", "%.6f"), FREQUENCY, STATUS
    row = np.dtype([(c.field, {STATUS: "u1", name: "O", unit: "O"}.get(c, "f8")) for c in columns])
    with open_job(options) as job:
        survey = PhasorSurvey(job.source, options.report_rate, options.tolerance)
        job.adopt(survey)
        require_signal(job, survey.signal_number)
        with closing(job.table(columns)) as table:
            for instants, phasors, status in survey.blocks():
                rows = np.empty(phasors.shape, row)
                for field in ("time", "frequency"):
                    rows[field] = survey.reports[field][instants, None]
                rows["channel"], rows["unit"], rows["status"] = survey.names, survey.units, status
                rows["magnitude"], rows["angle"] = np.abs(phasors), np.angle(phasors)
                if rows.size:
                    table.write(rows.ravel(), survey.origin)
    for line in (*job.heading(), *job.results()):
        say(line)
    return job.exit_code(survey.signal_number)
