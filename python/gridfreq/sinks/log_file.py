"""A text file that holds whole lines at every moment, whatever ends the run."""

import csv
import logging
import os
import re
import select
import shutil
import stat
import sys
import threading
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

from ..checks import InputError, require_path

log = logging.getLogger("gridfreq")

_TAIL = 1 << 16  # longer than any line
_JSON_KEY = re.compile(r'"(\w+)"\s*:')
_claimed: WeakValueDictionary[Any, "LogFile"] = WeakValueDictionary()
_claiming = threading.Lock()


def require_writable(path: str | os.PathLike[str]) -> Path:
    """Fail before the work, not after it."""
    file = Path(require_path(path))
    if file.is_dir():
        raise InputError(f"{file}: is a folder; name a file to write")
    if not file.parent.is_dir():
        raise InputError(f"{file}: cannot be written: the folder {file.parent} does not exist")
    if not os.access(file if file.exists() else file.parent, os.W_OK):
        raise InputError(f"{file}: cannot be written: permission denied")
    return file


class LogFile:
    """Unbuffered, so a kill loses nothing that was written. Opens with the first line.

    ``-`` is standard output. With `daily`, ``log.csv`` becomes ``log-2026-01-31.csv`` by UTC day.
    """

    def __init__(
        self, path: str | os.PathLike[str], *, append: bool = False, daily: bool = False
    ) -> None:
        self._path = None if path == "-" else require_writable(path)
        self._append, self._daily = append or daily, daily
        self._current: Path | None = None
        self._descriptor: int | None = None
        self._has_header = False  # on standard output
        self._is_all_ours = not self._append
        self._is_refused = False
        self.is_live = False  #: then an old log is moved aside, and a closed pipe is an error
        if self._path is None and self._append:
            raise ValueError("appending and daily files need a file to write to, not stdout")

    def claim(self) -> None:
        """Refuse a file that another running sink writes, under whatever name, until `release`."""
        path = self._path
        if path is None or (path.exists() and not path.is_file()):
            return
        names: list[Any] = [(path.resolve(), self._daily)]
        if path.exists() and not self._daily:
            names.append((path.stat().st_dev, path.stat().st_ino))
        with _claiming:
            self._is_refused = any(_claimed.get(name, self) is not self for name in names)
            if self._is_refused:
                raise InputError(f"{path}: two sinks write this file; give each its own")
            _claimed.update(dict.fromkeys(names, self))

    def release(self) -> None:
        with _claiming:
            for name in [name for name, file in _claimed.items() if file is self]:
                del _claimed[name]

    def amend(self, edit: Callable[[list[str]], list[str]]) -> bool:
        """Rewrite each row of a CSV file, if all are our own. Returns whether it did."""
        if not (self._is_all_ours and self._current and self._current.is_file()):
            return False
        path = self._current.resolve()
        draft = path.with_name(f".{path.name}.new")
        try:
            with (
                path.open(newline="", encoding="utf-8") as old,
                draft.open("w", newline="", encoding="utf-8") as new,
            ):
                csv.writer(new, lineterminator="\n").writerows(map(edit, csv.reader(old)))
            shutil.copymode(path, draft)
            draft.replace(path)
        except OSError:
            draft.unlink(missing_ok=True)
            return False
        self.close()
        return True

    def write(self, header: str, lines: str, day: str | None) -> None:
        path = self._path
        if self._is_refused:
            return
        if path is not None and self._daily and lines:
            if day is None:
                raise InputError(
                    "daily files need the time of day, which this input does not tell; "
                    "give --start, such as --start now"
                )
            path = path.with_name(f"{path.stem}-{day}{path.suffix}")
        elif self._daily:
            return
        try:
            if self._descriptor is None or path != self._current:
                lines = self._open(path, header, lines) + lines
            self._write_whole(lines.encode())
        except BrokenPipeError:
            if not self.is_live:
                raise
            raise self._closed() from None
        except OSError as error:
            raise InputError(f"{path or 'stdout'}: cannot be written: {error.strerror}") from None

    def require_reader(self) -> None:
        """For a log whose next row may be hours away."""
        watch, descriptor = select.poll(), 1 if self._path is None else self._descriptor
        if descriptor is not None:
            watch.register(descriptor, 0)
            if watch.poll(0):
                raise self._closed()

    def _closed(self) -> InputError:
        return InputError(
            f"{self._path or 'stdout'}: cannot be written: its reader closed the pipe"
        )

    def close(self) -> None:
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def _open(self, path: Path | None, header: str, lines: str) -> str:
        """Returns what must come before the first row."""
        self.close()
        self._current = path
        if path is None:
            sys.stdout.flush()
            self._descriptor = os.dup(1)
            had_header, self._has_header = self._has_header, True
            return "" if had_header else header
        exists = path.is_file() and path.stat().st_size > 0
        if exists and self.is_live and not self._append:
            _move_aside(path)
        continues = exists and self._append
        lead = _continuation(path, header, lines) if continues else header
        mode = os.O_APPEND if self._append else os.O_TRUNC
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | mode, 0o666)
        # A flowgraph that is locked and unlocked closes and reopens the file.
        self._append = self._append or bool(lines)
        return lead

    def _write_whole(self, data: bytes) -> None:
        assert self._descriptor is not None
        done = 0
        try:
            while done < len(data):
                done += os.write(self._descriptor, data[done:])
        except OSError:
            info = os.fstat(self._descriptor)
            if stat.S_ISREG(info.st_mode):
                partial = done - (data.rfind(b"\n", 0, done) + 1)
                os.ftruncate(self._descriptor, info.st_size - partial)
            raise


def _move_aside(path: Path) -> None:
    """What a live run logged cannot be measured again."""
    path = path.resolve()
    stamp = time.strftime("%Y-%m-%dT%H%M%SZ", time.gmtime(path.stat().st_mtime))
    names = (f"{path.stem}-until-{stamp}{f'-{n}' * (n > 1)}{path.suffix}" for n in count(1))
    aside = next(path.with_name(name) for name in names if not path.with_name(name).exists())
    path.rename(aside)
    log.warning("%s: moved the old log to %s; --append continues a log", path.name, aside.name)


def _continuation(path: Path, header: str, lines: str) -> str:
    """Check that a file holds the same table; a last line cut by a power failure gets its end."""
    with path.open("rb") as file:
        first = file.readline(_TAIL).decode("utf-8-sig", "replace").rstrip("\r\n")
        if header:
            is_same = first == header.rstrip("\n")
        else:
            keys = _JSON_KEY.findall(lines.partition("\n")[0])
            is_same = first.startswith("{") and keys in ([], _JSON_KEY.findall(first))
        if not is_same:
            raise InputError(f"{path}: cannot append: it holds other columns; name a new file")
        file.seek(-1, os.SEEK_END)
        return "" if file.read() == b"\n" else "\n"
