"""Wrappers that make a block fit any flowgraph drawn in GRC."""

from collections.abc import Collection
from typing import Any

from gnuradio import blocks, gr

from .. import _native
from ..checks import checked, require_count


def _sizes(signature: Any) -> list[int]:
    return [signature.sizeof_stream_item(port) for port in range(signature.max_streams())]


def _signature(sizes: list[int]) -> Any:
    # A hierarchical block has a fixed number of ports, of which the last may stay unconnected.
    return gr.io_signature.makev(len(sizes), len(sizes), sizes or [0])


class _wrapper(gr.hier_block2):
    """Has a block's ports, and passes on its setters and attributes."""

    def __init__(self, block: Any, inputs: Collection[int] | None = None) -> None:
        basic = block.to_basic_block()
        input_sizes, self._sizes = _sizes(basic.input_signature()), _sizes(basic.output_signature())
        input_sizes = input_sizes if inputs is None else input_sizes[: max(inputs) + 1]
        super().__init__(basic.name(), _signature(input_sizes), _signature(self._sizes))
        self.block = block
        for port, size in enumerate(input_sizes):
            if inputs is None or port in inputs:
                self.connect((self, port), (block, port))
            else:  # GNU Radio allows no open port before a wired one
                self.connect(blocks.null_source(size), (block, port))
                self.connect((self, port), blocks.null_sink(size))
                block.unwired.add(port)

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)
        except AttributeError:
            return getattr(vars(self).get("block"), name)


class any_outputs(_wrapper):
    """The same block, of which any outputs may stay unconnected, not only the last ones.

    Parameters
    ----------
    block
        Any of ours.
    inputs : collection of int, optional
        As for `any_inputs`.
    """

    def __init__(self, block: Any, inputs: Collection[int] | None = None) -> None:
        super().__init__(block, inputs or None)
        for port, size in enumerate(self._sizes):
            self.connect((block, port), (self, port))
            self.connect((block, port), blocks.null_sink(size))
        for name in getattr(block, "message_outputs", ()):
            self.message_port_register_hier_out(name)
            self.msg_connect(block, name, self, name)
        for name in getattr(block, "message_inputs", ()):
            self.message_port_register_hier_in(name)
            self.msg_connect(self, name, block, name)


def any_inputs(block: Any, inputs: Collection[int]) -> Any:
    """A sink, relay or interval block of which only these inputs will be wired, such as (0, 4).

    Without this, only the last inputs may stay unconnected. The first is always needed.
    """
    if inputs and 0 not in inputs:
        raise ValueError(f"the first input of {block.name()} must be wired")
    for port in inputs:
        require_count("each input", port, 0, block.input_signature().max_streams() - 1)
    return block if set(inputs) == set(range(len(inputs))) else any_outputs(block, inputs)


@checked
class at_rate(_wrapper):
    """A source of ours, resampled unless it has the rate that is wanted.

    Parameters
    ----------
    source
        A `recording_source`.
    sample_rate : float
        Samples/s of the outputs.
    """

    def __init__(self, source: Any, sample_rate: float) -> None:
        super().__init__(source)
        self.sample_rate = sample_rate
        for port in range(len(self._sizes)):
            between = []
            if source.sample_rate != sample_rate:
                clip_level = getattr(source, "clip_level", 0)
                between.append(_native.Resampler(source.sample_rate, sample_rate, clip_level))
            self.connect((source, port), *between, (self, port))
