"""A file on its way to a reader, and the limits on what it may unpack to."""

import shutil
import tempfile
import weakref
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from ...checks import InputError
from ..recording import Recording

MOST_UNPACKED = 1 << 34  # bytes
MOST_IN_MEMORY = 1 << 30  # bytes, for a format whose library reads all of it
# A text of samples packs 3 to 10 times, and one of two levels some hundred times.
_MOST_PACKING, _ALWAYS_ALLOWED = 200, 1 << 28


@dataclass(frozen=True)
class File:
    path: Path
    name: str  #: as the user gave it, also where `path` is a copy
    sample_rate: float | None  #: the user's
    is_copy: bool = False

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(1 << 14)

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.name}: {message}")

    def library(self, module: str, how_to_install: str) -> Any:
        try:
            return import_module(module)
        except ImportError:
            raise self.error(f"reading this format needs {module}: {how_to_install}") from None

    def require_unpackable(self, size: int, most: int = MOST_UNPACKED) -> None:
        limit = min(max(_MOST_PACKING * self.path.stat().st_size, _ALWAYS_ALLOWED), most)
        if size > limit:
            raise self.error(
                f"would unpack to more than {limit >> 20} MB, the limit for a file of its "
                "kind and size"
            )

    def unpack(self, packed: IO[bytes], target: Path) -> None:
        with target.open("wb") as copy:
            while block := packed.read(1 << 22):
                self.require_unpackable(copy.tell() + len(block))
                copy.write(block)

    def through_copy(
        self, name: str, write: Callable[[Path], object], read: Callable[["File"], Recording]
    ) -> Recording:
        """Reads a temporary file that `write` makes of this one. It goes with the recording."""
        folder = Path(tempfile.mkdtemp(prefix="gridfreq-"))
        try:
            write(folder / name)
            recording = read(replace(self, path=folder / name, is_copy=True))
        except BaseException:
            shutil.rmtree(folder)
            raise
        recording.on_close.append(weakref.finalize(recording, shutil.rmtree, folder, True))
        return recording
