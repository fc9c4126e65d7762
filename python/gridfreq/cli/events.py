"""List a relay's pickups, trips and resets, and the flagged and blocked spans."""

import argparse
from typing import Any

from .options import add_input, add_method, add_output, report_rate_of
from .terminal import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_input(parser)
    add_method(parser, "protection")
    add_output(parser)
    parser.add_argument(
        "--explain", action="store_true", help="add the column reason: why each stage was reset"
    )
    add = parser.add_argument_group(
        "relay",
        "For study and monitoring; not a certified protection device. With no stages, g99 serves "
        "at 50 Hz and ieee1547 at 60.",
    ).add_argument
    add("--preset", choices=("ieee1547", "g99"))
    for kind, unit in (("under", "HZ"), ("over", "HZ"), ("rocof", "HZ_S")):

        def stage(text: str, kind: str = kind) -> tuple[Any, ...]:
            return (kind, *map(float, text.split(":", 2)))

        add(
            f"--{kind}",
            dest="stages",
            action="append",
            default=[],
            type=stage,
            metavar=f"{unit}[:DELAY[:HYSTERESIS]]",
            help="add a stage; by default DELAY is 0 s, and HYSTERESIS 0.02 Hz or Hz/s",
        )
    add(
        "--block-below",
        type=float,
        metavar="RMS",
        help="block the stages under this voltage, of the positive sequence for three phases "
        "(default: half of the first that is measured)",
    )


def run(options: argparse.Namespace) -> int:
    from ..logic.relay import Relay, preset_warning
    from ..sinks.event_log import CAUSE, EVENT_COLUMNS, EventLog
    from ..sinks.plot import plot_reports
    from ..sinks.trend import ReportTrend
    from .diagnosis import require_signal, warn_of_doubts
    from .job import open_job

    with open_job(options) as job:
        nominal = job.source.nominal
        preset = options.preset or (
            None if options.stages else {50.0: "g99", 60.0: "ieee1547"}.get(nominal)
        )
        relay = Relay(options.stages, preset, options.block_below or 0)
        report_rate = report_rate_of(options, nominal)
        if warning := preset_warning(preset, nominal):
            job.source.recording.warn(warning)
        if preset == "ieee1547" and (options.profile == "measurement" or report_rate < nominal):
            job.source.recording.warn(
                "the preset's clearing times need the protection profile, at a report a cycle"
            )
        table, trend = job.table(EVENT_COLUMNS, [CAUSE] * options.explain), ReportTrend()
        log = EventLog(relay, report_rate, table, options.block_below is None, job.is_live)
        signal_number = job.track([*job.writers(log), *[trend] * bool(options.plot)], report_rate)
    require_signal(job, signal_number)
    warn_of_doubts(job)
    counts = ", ".join(f"{count} {event}" for event, count in log.counts.items())
    for line in (
        *job.heading(),
        f"stages: {', '.join(relay.names)}",
        f"events: {counts or 'none'}",
    ):
        say(line)
    if log.resets:
        say("resets: " + ", ".join(f"{count} {reason}" for reason, count in log.resets.items()))
    if options.plot:
        plot_reports(
            trend, options.plot, job.title, job.source.channels[0].unit, relay, log.first_events
        )
    return job.exit_code(signal_number)
