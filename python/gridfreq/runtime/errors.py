"""Errors as one sentence, for people who did not write the program that they run."""

import atexit
import os
import signal
import sys
import traceback
from pathlib import Path
from types import TracebackType

from ..checks import with_advice

_PACKAGE = str(Path(__file__).parents[1])
_printed: list[str] = []
_is_main = False  #: the program is a flowgraph from GRC


def place_in_estimator(error: BaseException) -> str | None:
    """The file and line, if a user's own ``estimate`` raised this."""
    for frame in traceback.extract_tb(error.__traceback__):
        if frame.name == "estimate" and not frame.filename.startswith(_PACKAGE):
            return f"{frame.filename}, line {frame.lineno}"
    return None


def sentence(error: BaseException) -> str:
    if place := place_in_estimator(error):
        return f"{place}: {type(error).__name__}: {error}"
    return with_advice(error) if isinstance(error, ImportError) else str(error)


def print_failure(block: str, error: Exception) -> None:
    """For an error while running that no caller will raise."""
    _printed.append(block)
    print(f"gridfreq {block}: {sentence(error)}", file=sys.stderr)


def leave_if_main() -> None:
    """Such a program would go on showing its window, or waiting for Enter. It handles SIGTERM."""
    if _is_main and callable(signal.getsignal(signal.SIGTERM)):
        os.kill(os.getpid(), signal.SIGTERM)


def _exit_if_failed() -> None:
    if _printed:
        sys.stdout.flush()
        os._exit(1)


def brief_errors() -> None:
    """End the program with one sentence, not a traceback, when a block here refuses a setting.

    Flowgraphs from GRC call this. Any other error keeps its traceback. The exit code is 1 also
    if a block failed while running.
    """
    global _is_main
    usual = sys.excepthook
    if usual.__module__ == __name__:
        return

    def show(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        frames = traceback.extract_tb(trace)
        ours = [n for n, frame in enumerate(frames) if frame.filename.startswith(_PACKAGE)]
        if not (isinstance(error, ValueError) and ours):
            return usual(kind, error, trace)
        target, is_made, _ = (frames[ours[0] - 1].line or "").partition(" = ")
        block = f" {target.removeprefix('self.')}" if is_made else ""
        print(f"gridfreq{block}: {error}", file=sys.stderr)

    sys.excepthook = show
    # Not in GRC itself, or in a program that only imports a flowgraph.
    if sys._getframe(1).f_globals.get("__name__") == "__main__":
        _is_main = True
        atexit.register(_exit_if_failed)
