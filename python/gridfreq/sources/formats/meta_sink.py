"""What GNU Radio's File Meta Sink writes, with its headers inline or detached."""

import struct
from pathlib import Path
from typing import Any

import numpy as np

from ...reports import Instant
from ..recording import Recording
from ..timing.timeline import MAX_SEGMENTS
from .file import File
from .segments import Piece, SegmentedFile

_HEADER = 149  # bytes, before the user's own tags
#: Each key's value as pmt serialises it. pmt's own parser allocates whatever length it is told.
_FIELDS = {
    "strt": ">xQ",
    "bytes": ">xQ",
    "cplx": ">B",
    "type": ">xi",
    "size": ">xi",
    "rx_rate": ">xd",
    "rx_time": ">6xQxd",
}
_TYPES = {0: "i1", 1: "<i2", 2: "<i4", 3: "<i4", 4: "<i8", 5: "<f4", 6: "<f8"}


def header_of(path: Path) -> Path:
    detached = path.with_name(f"{path.name}.hdr")
    return detached if detached.is_file() else path


def is_meta_file(file: File) -> bool:
    with header_of(file.path).open("rb") as stream:
        head = stream.read(_HEADER)
    return head.startswith(b"\t\x07\x02") and b"\x02\x00\x04strt" in head


def _fields(header: bytes) -> dict[str, Any]:
    found = {}
    for key, layout in _FIELDS.items():
        symbol = struct.pack(">BH", 2, len(key)) + key.encode()
        values = struct.unpack_from(layout, header, header.index(symbol) + len(symbol))
        found[key] = values if len(values) > 1 else values[0]
    return found


def open_meta_file(file: File) -> Recording:
    headers = header_of(file.path)
    data = file.path.with_suffix("") if file.suffix == ".hdr" else file.path
    is_inline, size = headers == data, data.stat().st_size
    pieces: list[Piece] = []
    offset, kinds = 0, set()
    with headers.open("rb") as stream:
        while len(header := stream.read(_HEADER)) == _HEADER:
            fields = _fields(header)
            if fields["strt"] < _HEADER or len(pieces) == MAX_SEGMENTS:
                raise file.error(f"has a damaged header, or more than the limit of {MAX_SEGMENTS}")
            offset += fields["strt"] * is_inline
            following = stream.tell() - _HEADER + fields["strt"]
            # A flowgraph that was killed leaves its last header without a size.
            stream.seek(following)
            is_open = fields["bytes"] == 0 and not stream.read(3).startswith(b"\t\x07\x02")
            length = max(size - offset, 0) if is_open else fields["bytes"]
            seconds, fraction = fields["rx_time"]
            pieces.append(
                Piece(offset, length, fields["rx_rate"], Instant(seconds, 0).plus(fraction))
            )
            kinds.add((fields["type"], fields["size"], fields["cplx"]))
            offset += length
            stream.seek(min(offset, size) if is_inline else following)
    ((code, item, is_real),) = kinds  # pmt's true is 0
    value = np.dtype(_TYPES[code])
    channels = item // (value.itemsize * (2 - is_real))
    return SegmentedFile(
        file, "GNU Radio File Meta Sink", data, pieces, value, not is_real, channels
    )
