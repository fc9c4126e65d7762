"""gzip, bzip2 and xz round any other format."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..recording import Recording
from .file import File

OPENERS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


def open_compressed(file: File, open_file: Callable[[File], Recording]) -> Recording:
    if file.is_copy:
        raise file.error("is compressed twice; unpack it")
    opener = next((OPENERS[magic] for magic in OPENERS if file.head.startswith(magic)), None)
    if opener is None:  # a browser has unpacked it, and kept the name
        return file.through_copy(
            file.path.stem, lambda link: link.symlink_to(file.path.resolve()), open_file
        )
    if opener is gzip.open:
        with file.path.open("rb") as stream:
            stream.seek(-4, os.SEEK_END)
            stated = int.from_bytes(stream.read(), "little")
        if stated < 1040 * file.path.stat().st_size:  # or the file is cut, and that is no size
            file.require_unpackable(stated)

    def write(target: Path) -> None:
        try:
            with opener(file.path) as packed:
                file.unpack(packed, target)
        except EOFError:
            raise file.error("is cut short; unpack what there is, and give that") from None

    return file.through_copy(file.path.stem or "unpacked", write, open_file)
