"""What goes to the person at the terminal."""

import logging
import sys
import time
import unicodedata
from collections.abc import Sequence
from typing import Any

from ..reports import Array, Instant, status_words

_CLEAR_LINE = "\r\x1b[K"


def printable(text: str) -> str:
    """Names from a file must not reach the terminal as control sequences."""
    return "".join(character if character.isprintable() else "?" for character in text)


def say(line: str) -> None:
    print(_CLEAR_LINE * sys.stderr.isatty() + printable(line), file=sys.stderr, flush=True)


def _width(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        )
        for row in rows
    )
    return "\n".join(printable(line).rstrip() for line in lines)


class MessageHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = "warning: " if record.levelno >= logging.WARNING else ""
        say(f"gridfreq: {kind}{record.getMessage()}")


def progress_bar(total: float, unit: str) -> Any:
    """Shown only on a terminal, and only if the work takes a moment."""
    from tqdm import tqdm

    layout = "{l_bar}{bar}| {n:.0f}/{total:.0f} {unit} [{remaining} left]"
    return tqdm(total=total, unit=unit, bar_format=layout, leave=False, delay=0.1, disable=None)


class Progress:
    """A writer that shows how far into a recording its rows are."""

    def __init__(self, seconds: float) -> None:
        self._bar = progress_bar(seconds, "s")

    def write(self, rows: Array, origin: Instant) -> None:
        self._bar.update(max(min(float(rows["time"][-1]), self._bar.total) - self._bar.n, 0))

    def close(self) -> None:
        self._bar.close()


class LiveLine:
    """A writer that keeps the newest row on one line."""

    def __init__(self) -> None:
        self._shown = 0.0

    def write(self, rows: Array, origin: Instant) -> None:
        if time.monotonic() - self._shown < 0.2:
            return
        self._shown, row = time.monotonic(), rows[-1]
        when = (
            origin.plus(row["time"]).isoformat()[11:19] + " UTC"
            if origin.is_utc
            else f"{row['time']:.1f} s"
        )
        if "thd" in row.dtype.names:
            values = f"THD {100 * row['thd']:.2f} %"
        else:
            values = f"{row['rocof']:+.3f} Hz/s  {row['magnitude']:.4g} RMS"
        doubt = f" ± {row['uncertainty']:.4f}" if "uncertainty" in row.dtype.names else ""
        status = status_words(int(row["status"]))
        line = f"{when}  {row['frequency']:.4f} Hz{doubt}  {values}  {status}"
        print(_CLEAR_LINE + line.replace("nan", "--"), end="", file=sys.stderr, flush=True)

    def close(self) -> None:
        print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)
