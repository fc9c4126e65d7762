"""Running a flowgraph so that signals stop it cleanly and errors reach the caller."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .lifetime import blocks_of

_DRAIN_SECONDS = 3


def connect_ports(top: Any, source: Any, sink: Any, count: int) -> None:
    for port in range(count):
        top.connect((source, port), (sink, port))


def speak_as_one(chain: Any, parts: list[Any]) -> None:
    """Have the first part warn under the chain's name, and the others not repeat it."""
    for part in parts:
        part._role.name = chain.name() if part is parts[0] else ""


@contextmanager
def _caught_signals(top: Any) -> Iterator[list[int]]:
    caught: list[int] = []
    timers: list[threading.Timer] = []

    def stop(number: int, _frame: object) -> None:
        caught.append(number)
        # stop() drops what is still in the buffers, so it is the last resort.
        drains = [block.end_stream() for block in blocks_of(top)]
        timer = threading.Timer(_DRAIN_SECONDS if any(drains) and len(caught) == 1 else 0, top.stop)
        timers.append(timer)
        timer.start()

    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if in_main_thread else ()
    previous = {number: signal.signal(number, stop) for number in numbers}
    try:
        yield caught
    finally:
        for timer in timers:
            timer.cancel()
        for number, handler in previous.items():
            signal.signal(number, handler)


def run(top: Any) -> int | None:
    """Run a top block to its end, or until Ctrl-C or SIGTERM, and let its sinks finish.

    Raises what went wrong inside a gridfreq block, which GNU Radio would only log. Returns the
    number of the signal that ended the run, if one did.
    """
    blocks = blocks_of(top)
    try:
        for block in blocks:
            block._is_watched, block._error = True, None
        with _caught_signals(top) as caught:
            top.run()
    finally:
        for block in blocks:
            block._is_watched = False
    for block in (*blocks, *blocks_of(top)):  # more may have been connected meanwhile
        block.raise_error()
    return caught[0] if caught else None
