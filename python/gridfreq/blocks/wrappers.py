"""Wrappers that make a block fit any flowgraph drawn in GRC."""

from typing import Any

from gnuradio import blocks, gr

from .. import _native


class _wrapper(gr.hier_block2):
    """Has a block's ports, and passes on its setters and attributes."""

    def __init__(self, block: Any) -> None:
        basic = block.to_basic_block()
        inputs, outputs = basic.input_signature().max_streams(), basic.output_signature()
        self._sizes = [outputs.sizeof_stream_item(port) for port in range(outputs.max_streams())]
        # A hierarchical block has a fixed number of ports, of which the last may stay unconnected.
        input_sizes = [basic.input_signature().sizeof_stream_item(port) for port in range(inputs)]
        super().__init__(
            basic.name(),
            gr.io_signature.makev(inputs, inputs, input_sizes)
            if inputs
            else basic.input_signature(),
            gr.io_signature.makev(len(self._sizes), len(self._sizes), self._sizes),
        )
        self.block = block
        for port in range(inputs):
            self.connect((self, port), (block, port))

    def __getattr__(self, name: str) -> Any:
        try:
            return super().__getattr__(name)
        except AttributeError:
            return getattr(vars(self).get("block"), name)


class any_outputs(_wrapper):
    """The same block, of which any outputs may stay unconnected, not only the last ones."""

    def __init__(self, block: Any) -> None:
        super().__init__(block)
        for port, size in enumerate(self._sizes):
            self.connect((block, port), (self, port))
            self.connect((block, port), blocks.null_sink(size))


class at_rate(_wrapper):
    """A source of ours, resampled to `sample_rate` unless it has that rate."""

    def __init__(self, source: Any, sample_rate: float) -> None:
        super().__init__(source)
        self.sample_rate = sample_rate
        for port in range(len(self._sizes)):
            between = (
                []
                if source.sample_rate == sample_rate
                else [
                    _native.Resampler(
                        source.sample_rate, sample_rate, getattr(source, "clip_level", 0)
                    )
                ]
            )
            self.connect((source, port), *between, (self, port))
