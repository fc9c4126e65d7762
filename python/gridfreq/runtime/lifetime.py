"""Keeping Python blocks alive while a flowgraph holds them, and finding those of a flowgraph."""

import atexit
import gc
import re
import threading
import time
from typing import Any

from gnuradio import gr

from .. import _native

_DRAIN_SECONDS = 0.3
# connect() keeps no reference to a Python block, and a collected one crashes the flowgraph. The
# value is the thread that is in the middle of connecting it.
_connected: dict[Any, int | None] = {}


def keep(block: Any, is_being_connected: bool) -> None:
    _connected[block] = threading.get_ident() if is_being_connected else None


def release_unused() -> None:
    for block, thread in _connected.copy().items():
        if thread in (None, threading.get_ident()) and not _native.is_shared(block.gateway):
            _connected.pop(block, None)


def blocks_of(top: Any) -> list[Any]:
    """Our Python blocks in a top block, at any depth, oldest first."""
    nodes = re.findall(rb"^(\d+) \[", _native.dot_graph(getattr(top, "_impl", top)), re.MULTILINE)
    ids = set(map(int, nodes))
    return [block for block in _connected.copy() if block.gateway.unique_id() in ids]


def _flowgraphs() -> list[Any]:
    """A block cannot name its flowgraph."""
    return [item for item in gc.get_objects() if issubclass(type(item), gr.top_block)]


def end_flowgraph_of(block: Any, starts: int) -> None:
    """GNU Radio lets a live source run on after its sink has ended."""
    for top in _flowgraphs():
        if hasattr(top, "_impl") and block in (blocks := blocks_of(top)):
            if sum(other.end_stream() for other in blocks):
                time.sleep(_DRAIN_SECONDS)
            if block._has_failed and block._starts == starts:  # or it has been started again
                top.stop()


@atexit.register
def _stop_running_flowgraphs() -> None:
    """Python aborts if it exits while one of its blocks runs."""
    if any(block._may_run and _native.is_shared(block.gateway) for block in _connected.copy()):
        for top in _flowgraphs():
            top.stop()
            top.wait()
