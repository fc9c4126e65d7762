"""A base for Python blocks that closes GNU Radio's traps for them."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from ..reports import Array
from . import lifetime
from .errors import leave_if_main, print_failure
from .tags import Tag, tagging_block

WORK_DONE = -1


class python_block(tagging_block):
    """Subclasses override `process`, and `begin` and `finish` for each run of the flowgraph.

    An exception in any of them ends the block instead of hanging the flowgraph; `raise_error`
    repeats it. lock() and unlock() end one run and begin another.
    """

    def __init__(
        self,
        name: str,
        inputs: Sequence[Any] | Any,
        outputs: Sequence[Any] | Any,
        kind: Any = _native.Kind.passes,
        stated_rate: float | None = None,
    ) -> None:
        gr.basic_block.__init__(self, name, inputs, outputs)
        lifetime.release_unused()
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._role = _native.Role(self.gateway, kind, stated_rate or math.nan)
        self._inlet = _native.Inlet(self.gateway, self._role)
        self._input_count = self._output_count = 0
        self._is_watched = False  #: by a caller who will raise its error
        self._error: Exception | None = None
        self._has_failed = False
        self._may_run = True
        self._starts, self._is_source = 0, kind == _native.Kind.source

    def begin(self, lost: int) -> None:
        """Called before any block works. GNU Radio has dropped `lost` items since the last run."""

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

    def _tags(self, count: int) -> list[Tag]:
        """Of the first input's next items. An ``rx_rate`` among them is the true rate here."""
        return self._inlet.tags(count, self.nitems_read(0))

    def to_basic_block(self) -> Any:
        lifetime.keep(self, is_being_connected=True)
        return super().to_basic_block()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [1] * ninputs

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        try:
            return WORK_DONE if self._has_failed else self.process(input_items, output_items)
        except Exception as error:
            self._fail(error)
            return WORK_DONE

    def start(self) -> bool:
        lifetime.keep(self, is_being_connected=False)
        self._may_run = self._role.is_running = True
        self._has_failed = False
        self._starts += 1
        self._input_count, self._output_count = _native.connected_ports(self.gateway)
        try:
            self.begin(self._inlet.start() if self._input_count else 0)
        except Exception as error:
            self._fail(error)
        return True

    def stop(self) -> bool:
        self._role.is_running = False
        # GNU Radio 3.10.5 would keep this run's size as a cap, and apply it before our minimum.
        for port in range(self._output_count):
            self.set_max_output_buffer(port, -1)
        try:
            if self._input_count:
                self._inlet.stop(None if self._output_count else self._drain)
            self.finish()
        except Exception as error:
            self._fail(error)
        self._may_run = False
        return True

    def _drain(self, count: int) -> None:
        """A sink takes what GNU Radio is about to drop."""
        types = enumerate(self.in_sig().port_types(self._input_count))
        self.general_work(
            [
                np.frombuffer(_native.unread(self.gateway, port, count), kind)
                for port, kind in types
            ],
            [],
        )

    def _fail(self, error: Exception) -> None:
        if not self._has_failed:
            self._has_failed, self._error = True, error
            if not self._is_watched:
                print_failure(self.name(), error)
            if self._role.is_running and not self._is_source:
                threading.Thread(target=self._end_run, args=(self._starts,), daemon=True).start()

    def _end_run(self, starts: int) -> None:
        lifetime.end_flowgraph_of(self, starts)
        if not self._is_watched:
            leave_if_main()
