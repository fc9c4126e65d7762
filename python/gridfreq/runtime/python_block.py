"""A base for Python blocks that closes GNU Radio's traps for them."""

import atexit
import gc
import sys
import threading
from collections.abc import Sequence
from typing import Any

import pmt
from gnuradio import gr

from .. import _native
from ..reports import Array, Instant

WORK_DONE = -1

# connect() keeps no reference to a Python block, and a collected one crashes the flowgraph.
_connected: set["python_block"] = set()


def claim_new_blocks() -> list["python_block"]:
    """The blocks that this thread has connected and not run. The caller reports their errors."""
    blocks = [block for block in list(_connected) if block._builder == threading.get_ident()]
    for block in blocks:
        block._claimed = True
    return blocks


class python_block(gr.basic_block):
    """Subclasses override `process`, and `finish` if they have something to flush.

    An exception in either ends the flowgraph instead of hanging it; `raise_error` repeats it.
    """

    def __init__(
        self, name: str, inputs: Sequence[Any] | Any, outputs: Sequence[Any] | Any
    ) -> None:
        gr.basic_block.__init__(self, name, inputs, outputs)
        # Another thread may be in the middle of connecting its own.
        for block in list(_connected):
            if block._builder in (None, threading.get_ident()) and not _native.is_shared(
                block.gateway
            ):
                _connected.discard(block)
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._builder: int | None = None
        self._claimed = False
        self._error: Exception | None = None
        self._may_run = True

    def process(self, inputs: list[Array], outputs: list[Array]) -> int:
        """As general_work()."""
        raise NotImplementedError

    def finish(self) -> None:
        """Called when the flowgraph stops."""

    def end_stream(self) -> bool:
        """Ask a source to end, so that the flowgraph drains. Returns whether this is one."""
        return False

    def raise_error(self) -> None:
        """Raise, once, the exception that ended this block, if any."""
        error, self._error = self._error, None
        if error is not None:
            raise error

    def tag_time(self, ports: int, offset: int, instant: Instant, key: str = "rx_time") -> None:
        value = pmt.make_tuple(pmt.from_uint64(instant.seconds), pmt.from_double(instant.fraction))
        for port in range(ports):
            self.add_item_tag(port, offset, pmt.intern(key), value)

    def tag_rate(self, ports: int, offset: int, rate: float) -> None:
        self.tag_number(ports, offset, "rx_rate", rate)

    def tag_number(self, ports: int, offset: int, key: str, value: float) -> None:
        for port in range(ports):
            self.add_item_tag(port, offset, pmt.intern(key), pmt.from_double(value))

    def to_basic_block(self) -> Any:
        self._builder = threading.get_ident()
        _connected.add(self)
        return super().to_basic_block()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        try:
            return self.process(input_items, output_items)
        except Exception as error:
            self._fail(error)
            return WORK_DONE

    def start(self) -> bool:
        self._builder = None
        self._may_run = True
        return True

    def stop(self) -> bool:
        try:
            self.finish()
        except Exception as error:
            self._fail(error)
        self._may_run = False
        return True

    def _fail(self, error: Exception) -> None:
        if self._error is None:
            self._error = error
            if not self._claimed:
                print(f"gridfreq {self.name()}: {error}", file=sys.stderr)


@atexit.register
def _stop_running_flowgraphs() -> None:
    """Python aborts if it exits while one of its blocks runs. A block cannot name its flowgraph."""
    if any(block._may_run and _native.is_shared(block.gateway) for block in list(_connected)):
        for top in [item for item in gc.get_objects() if issubclass(type(item), gr.top_block)]:
            top.stop()
            top.wait()
