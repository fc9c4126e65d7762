"""Measure frequency, ROCOF and the phasor over time."""

import argparse
import os

from .options import INPUT_HELP, add_input, add_method, add_output
from .terminal import say


def _address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not port.isdecimal():
        raise argparse.ArgumentTypeError(f"must be PORT or HOST:PORT, got {text!r}")
    return host.strip("[]"), int(port)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        nargs="+",
        metavar="INPUT",
        help=f"{INPUT_HELP}. Several files or folders make a batch",
    )
    add_input(parser, positional=False)
    add_method(parser, "measurement")
    add_output(parser)
    parser.add_argument(
        "--interval",
        type=float,
        metavar="SECONDS",
        help="write each interval's mean, minimum and maximum; IEC 61000-4-30 has 10",
    )
    parser.add_argument(
        "--uncertainty",
        action="store_true",
        help="add the column uncertainty_hz: the true frequency is within it in 99 rows of 100",
    )
    parser.add_argument(
        "--explain", action="store_true", help="add the column reason: why each report was flagged"
    )
    add = parser.add_argument_group("station").add_argument
    add("--station", default="gridfreq", metavar="NAME", help="for the page, MQTT and C37.118.2")
    add("--phase-offset", type=float, default=0, metavar="DEGREES", help="added to every angle")
    add(
        "--serve-web",
        type=_address,
        metavar="[HOST:]PORT",
        help="a live page, /api/latest and /metrics; on loopback unless HOST is given",
    )
    add(
        "--mqtt",
        metavar="URL",
        help=(
            "publish to mqtt://[USER@]HOST[:PORT][/TOPIC]; the password is read from "
            "GRIDFREQ_MQTT_PASSWORD"
        ),
    )
    add = parser.add_argument_group("IEEE C37.118.2").add_argument
    add(
        "--serve-pmu",
        type=_address,
        metavar="[HOST:]PORT",
        help="serve over TCP and UDP; on loopback unless HOST is given",
    )
    add("--pmu-udp", type=_address, metavar="[HOST:]PORT", help="send datagrams there, unasked")
    add("--pmu-phasors", action="store_true", help="add the phasor of each phase and each current")
    add(
        "--pmu-currents", metavar="A[,B,C]", help="the same, for currents whose names do not say so"
    )
    add(
        "--pmu-send-disturbed",
        action="store_true",
        help="mark a disturbed report's phasor usable, with the trigger and data-modified bits",
    )
    add("--pmu-id", type=int, default=1, metavar="N", help="the ID code (default: 1)")
    add(
        "--time-error",
        type=float,
        metavar="SECONDS",
        help=(
            "a bound on the time stamps' error (default: marked unreliable); with --pps, what to "
            "add to the measured one"
        ),
    )
    add = parser.add_argument_group(
        "batch",
        "-o names a folder, for one result a file and summary.csv. With --plot, each file gets a "
        "plot of that kind.",
    ).add_argument
    add("--jobs", type=int, metavar="N", help="processes (default: one a core)")
    add(
        "--scheduler",
        metavar="ADDRESS",
        help="run on this Dask cluster, whose workers see the same paths",
    )


def run(options: argparse.Namespace) -> int:
    if len(options.inputs) > 1 or os.path.isdir(options.inputs[0]) or options.scheduler:
        from .batch import run_batch

        return run_batch(options)

    from .track_job import track_one

    options.input = options.inputs[0]
    job, signal_number = track_one(options)
    for line in (*job.heading(), *job.results()):
        say(line)
    return job.exit_code(signal_number)
