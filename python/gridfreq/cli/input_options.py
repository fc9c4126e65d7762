"""From the command line's options to those of an input."""

import argparse
import re

from ..checks import InputError
from ..sources.formats.text.cells import instant
from ..sources.selection import InputOptions


def _lack_of_start(text: str) -> str:
    lack = "must be now or a time"
    if re.fullmatch(r"[\d./-]{8,10}", text.strip()):
        lack = "lacks the time of day; put all of it in quotes,"
    elif re.fullmatch(r"\d\d?:\d\d[\d:.]*\w*", text.strip()):
        lack = "lacks the date; give both,"
    elif re.match(r"\d\d?/\d\d?/", text):
        lack = "must not leave day and month in doubt; give a time"
    return f"{lack} such as 2026-01-31T12:00:00Z or '2026-01-31 12:00', got {text!r}"


def input_options(options: argparse.Namespace) -> InputOptions:
    start = options.start
    if start not in (None, "now"):
        try:
            start = instant(start)
        except ValueError:
            start = None
        if start is None or not start.is_utc:
            raise InputError(f"--start {_lack_of_start(options.start)}")
    names = (
        "channels",
        "nominal",
        "sample_rate",
        "raw",
        "channel_count",
        "clock_ppm",
        "measure_clock",
        "pps",
        "pps_wait",
        "scale",
        "baud",
        "reconnect",
    )
    return InputOptions(
        start=start,
        span=(options.from_seconds, options.to_seconds),
        **{name: getattr(options, name) for name in names},
    )
