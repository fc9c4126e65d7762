"""Find when a recording was made, by its hum, in logs of the grid's frequency."""

import argparse

from .options import add_input, add_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="RECORDING", help="a sound or video file")
    parser.add_argument(
        "logs",
        nargs="+",
        metavar="LOG",
        help=(
            "a log of gridfreq track, a recording of the mains, or a table of times and frequencies"
        ),
    )
    parser.add_argument(
        "--log-zone",
        metavar="ZONE",
        help="of a table's times, if they give no offset: such as Europe/Berlin or +01:00",
    )
    parser.add_argument(
        "--log-dates",
        choices=("day-first", "month-first"),
        help="the order in a table's dates, where 04/03/2026 leaves it in doubt",
    )
    add_input(parser, positional=False)
    add_output(parser, log=False)
    parser.set_defaults(method="hum", profile="measurement", tolerance=None, hum_delay=60)


def run(options: argparse.Namespace) -> int:
    from .match_job import run_match

    return run_match(options)
