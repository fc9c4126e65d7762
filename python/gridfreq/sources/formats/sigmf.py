"""SigMF: JSON beside raw samples, or both in a tar archive."""

import json
import re
import tarfile
from pathlib import Path
from typing import Any

import numpy as np

from ..recording import Recording
from .file import File
from .segments import Piece, SegmentedFile
from .text.cells import instant

_MOST_METADATA = 1 << 26  # bytes


def _require_small(file: File, size: int) -> None:
    if size > _MOST_METADATA:
        raise file.error(f"its metadata is over the limit of {_MOST_METADATA >> 20} MB")


def _parts(file: File) -> tuple[Any, Path, int, int]:
    """The metadata, and the samples' file, offset and size."""
    if file.suffix == ".sigmf":
        with tarfile.open(file.path, "r:") as archive:
            meta, data = (
                next(m for m in archive if m.name.endswith(end) and m.isfile())
                for end in ("-meta", "-data")
            )
            _require_small(file, meta.size)
            text = archive.extractfile(meta)
            assert text is not None
            return json.load(text), file.path, data.offset_data, data.size
    path = file.path.with_suffix(".sigmf-meta")
    if not path.is_file():
        raise file.error(f"is SigMF, and its {path.name} is missing")
    _require_small(file, path.stat().st_size)
    found = json.loads(path.read_bytes())
    samples = path.with_name(
        Path(found["global"].get("core:dataset", f"{path.stem}.sigmf-data")).name
    )
    if not samples.is_file():
        raise file.error(f"is SigMF, and its {samples.name} is missing")
    return found, samples, 0, samples.stat().st_size


def open_sigmf(file: File) -> Recording:
    meta, data, offset, size = _parts(file)
    common = meta["global"]
    kind = re.fullmatch(
        r"([rc])(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", str(common["core:datatype"])
    )
    if kind is None:
        raise file.error(
            f"its datatype {str(common['core:datatype'])[:20]!r} is not one of SigMF's"
        )
    value = np.dtype(f"{'>' if kind[3] == 'b' else '<'}{kind[2][0]}{int(kind[2][1:]) // 8}")
    channels, rate = (
        int(common.get("core:num_channels", 1)),
        float(common.get("core:sample_rate", 0)),
    )
    frame = value.itemsize * channels * (1 + (kind[1] == "c"))
    end = offset + size - int(common.get("core:trailing_bytes", 0))
    captures, pieces = meta.get("captures") or [{}], []
    starts = [int(capture.get("core:sample_start", 0)) for capture in captures]
    for capture, start, stop in zip(captures, starts, [*starts[1:], None], strict=True):
        offset += int(capture.get("core:header_bytes", 0))
        first = offset + start * frame
        time = instant(capture["core:datetime"]) if "core:datetime" in capture else None
        centre = float(capture.get("core:frequency", 0)) * (kind[1] == "c")
        length = end - first if stop is None else (stop - start) * frame
        pieces.append(Piece(first, length, rate, time, centre))
    return SegmentedFile(file, f"SigMF, {kind[0]}", data, pieces, value, kind[1] == "c", channels)
