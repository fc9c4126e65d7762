"""Arguments that several commands share."""

import argparse
import math
from collections.abc import Callable

from ..methods import HUM, METHODS, PROFILES, Unnamed

INPUT_HELP = "a file; - for standard input; audio:DEVICE; or serial:DEVICE"


def add_input(parser: argparse.ArgumentParser, positional: bool = True) -> None:
    if positional:
        parser.add_argument("input", metavar="INPUT", help=INPUT_HELP)
    add = parser.add_argument_group("input").add_argument
    add(
        "--channels",
        metavar="A[,B,C]",
        help="by name or number (default: the first live three-phase set of voltages, else the "
        "best single one)",
    )
    add("--nominal", type=float, metavar="HZ", help="default: 50 or 60, by the signal")
    add(
        "--sample-rate",
        type=float,
        metavar="HZ",
        help="where the input has none or a wrong one; for a sound card, the rate to ask for "
        "(48000)",
    )
    add(
        "--raw",
        metavar="FORMAT",
        help="headerless little-endian samples: int16, float32, uint8, int24, int32 or float64",
    )
    add(
        "--channel-count",
        type=int,
        metavar="N",
        help="interleaved channels of raw input or a sound card",
    )
    add("--start", metavar="TIME", help="of the first sample: 2026-01-31T12:00:00Z, or now")
    add(
        "--from",
        dest="from_seconds",
        type=float,
        default=0,
        metavar="SECONDS",
        help="begin this long after the first sample",
    )
    add(
        "--to",
        dest="to_seconds",
        type=float,
        default=math.inf,
        metavar="SECONDS",
        help="end this long after the first sample",
    )
    add(
        "--clock-ppm",
        type=float,
        default=0,
        metavar="PPM",
        help="how much too fast the sampling clock runs",
    )
    add(
        "--measure-clock",
        action="store_true",
        help="measure a live input's clock against the system's, and correct it",
    )
    add("--pps", metavar="CHANNEL", help="take time and rate from a pulse a second on this channel")
    add(
        "--pps-wait",
        type=float,
        default=1.1,
        metavar="SECONDS",
        help=(
            "hold samples back until the next pulse confirms their time (default: 1.1; 0 for the "
            "least latency)"
        ),
    )
    add("--scale", type=float, metavar="VOLTS", help="for one unit, or full scale, of the input")
    add("--baud", type=int, default=115200, help="of a serial port (default: %(default)s)")
    add(
        "--reconnect",
        action="store_true",
        help="wait for a card or a port that has gone, and go on after a gap",
    )


class MethodChoices(tuple[str, ...]):
    """The built-in methods, and any FILE.py:NAME."""

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or ":" in str(name)


def add_method_choice(add: Callable[..., object], *more: str) -> None:
    add(
        "--method",
        choices=MethodChoices((*METHODS, *more)),
        default="tracker",
        metavar="M",
        help="%(choices)s, or FILE.py:NAME for a python_estimator of your own (default: tracker)",
    )


def add_tolerance(add: Callable[..., object]) -> None:
    add(
        "--tolerance",
        type=float,
        metavar="HZ",
        help="a report whose uncertainty is over this is flagged uncertain (default: 0.05, and in "
        "proportion above 60 Hz)",
    )


def add_method(parser: argparse.ArgumentParser, profile: str) -> None:
    add = parser.add_argument_group("measurement").add_argument
    add(
        "--profile",
        choices=PROFILES,
        default=Unnamed(profile),
        help=(
            "class M, class P, or record, which measures up to a cycle from each break (default: "
            "record for COMTRADE and short captures, else %(default)s)"
        ),
    )
    add_method_choice(add, HUM)
    add(
        "--hum-delay",
        type=float,
        default=60,
        metavar="SECONDS",
        help=(
            "the most that a report of --method hum waits for later sound (default: 60; 6 for a "
            "display)"
        ),
    )
    add(
        "--report-rate",
        type=float,
        metavar="N",
        help="reports a second (default: one a cycle, or 1 for hum)",
    )
    add_tolerance(add)


def add_output(parser: argparse.ArgumentParser, plot: bool = True, log: bool = True) -> None:
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="default: standard output")
    add("--format", choices=("csv", "jsonl"), help="default: jsonl for a .jsonl file, else csv")
    if plot:
        add("--plot", metavar="FILE", help="a .png, .svg or .pdf")
    if log:
        add("--append", action="store_true", help="continue the output file")
        add("--daily", action="store_true", help="start a new output file each UTC day")
        add("--realtime", action="store_true", help="pace a file by the clock")
    parser.set_defaults(plot=None, append=False, daily=False, realtime=False)


def report_rate_of(options: argparse.Namespace, nominal: float) -> float:
    usual = 1 if options.method == HUM else nominal
    return usual if options.report_rate is None else options.report_rate
