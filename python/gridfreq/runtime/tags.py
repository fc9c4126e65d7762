"""Writing the tags that lib/include/gnuradio/gridfreq/blocks/tags.h defines."""

from typing import Any

import pmt
from gnuradio import gr

from ..reports import Instant

#: As the native module decodes one: its item within the call's input, its key and its value.
Tag = tuple[int, str, Any]


class tagging_block(gr.basic_block):
    """`ports` is the number of outputs that get the tag."""

    def tag_time(self, ports: int, offset: int, instant: Instant, key: str = "rx_time") -> None:
        value = pmt.make_tuple(pmt.from_uint64(instant.seconds), pmt.from_double(instant.fraction))
        for port in range(ports):
            self.add_item_tag(port, offset, pmt.intern(key), value)

    def tag_rate(self, ports: int, offset: int, rate: float) -> None:
        self.tag_number(ports, offset, "rx_rate", rate)

    def tag_number(self, ports: int, offset: int, key: str, value: float) -> None:
        for port in range(ports):
            self.add_item_tag(port, offset, pmt.intern(key), pmt.from_double(value))

    def tag_verdict(self, port: int, offset: int, status: int, *hertz: float) -> None:
        """`hertz` are the uncertainty and the frequency."""
        value = pmt.make_tuple(pmt.from_long(status), *map(pmt.from_double, hertz))
        self.add_item_tag(port, offset, pmt.intern("verdict"), value)
