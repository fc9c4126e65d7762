"""Opening any input by its name."""

import os
import stat
from pathlib import Path

from ..checks import InputError, require_path
from .formats.comtrade.record import Comtrade, sibling
from .formats.raw import RawFile, open_unfinished_wav
from .formats.sound_file import SoundFile
from .formats.text.table import TextTable
from .live.clock import Stamper
from .live.pipe import Pipe
from .live.sound_card import SoundCard
from .live.stream import Stream
from .recording import Recording
from .selection import Input, InputOptions

SOUND_SUFFIXES = (".wav", ".flac", ".rf64", ".w64", ".aif", ".aiff", ".au", ".caf", ".ogg", ".mp3")
#: what a batch looks for
FOLDER_SUFFIXES = (*SOUND_SUFFIXES, ".cfg", ".cff", ".csv", ".tsv", ".lvm")
_SOUND_MAGIC = (b"RIFF", b"RIFX", b"RF64", b"fLaC", b"FORM", b"OggS", b"riff", b".snd", b"caff")


def files_of(name: str) -> list[Path]:
    """The files that an input consists of."""
    path = Path("/dev/stdin" if name == "-" else name)
    if path.suffix.lower() in (".cfg", ".dat") and path.parent.is_dir():
        return [path, *filter(None, (sibling(path, suffix) for suffix in (".cfg", ".dat")))]
    return [path]


def _open_file(path: Path, options: InputOptions) -> Recording:
    info = path.stat()
    if stat.S_ISDIR(info.st_mode):
        raise InputError(f"{path}: is a folder; name a file in it")
    if not stat.S_ISREG(info.st_mode):
        return Pipe(
            str(path),
            os.open(path, os.O_RDONLY),
            options.raw,
            options.sample_rate,
            options.channel_count or 1,
        )
    if info.st_size == 0:
        raise InputError(f"{path}: is empty")
    with path.open("rb") as file:
        magic = file.read(4)
    suffix = path.suffix.lower()
    if options.raw is not None:
        if options.sample_rate is None:
            raise InputError(f"{path}: raw samples need --sample-rate")
        return RawFile(path, options.raw, options.sample_rate, options.channel_count or 1)
    if suffix in (".cfg", ".cff") or (suffix == ".dat" and sibling(path, ".cfg")):
        return Comtrade(path, options.sample_rate)
    if magic in _SOUND_MAGIC or suffix in SOUND_SUFFIXES:
        return open_unfinished_wav(path, options.sample_rate) or SoundFile(
            path, options.sample_rate
        )
    return TextTable(path, options.sample_rate)


def open_recording(name: str | os.PathLike[str], options: InputOptions) -> Recording:
    """A file of any supported kind, ``-`` for standard input, or ``audio:DEVICE``."""
    name = require_path(name)
    try:
        if name.startswith("audio:"):
            wanted = (
                options.channels.split(",")
                if isinstance(options.channels, str)
                else options.channels
            )
            highest = max((int(c) for c in wanted or () if str(c).strip().isdecimal()), default=0)
            recording: Recording = SoundCard(
                name[6:] or "default",
                options.sample_rate or 48000,
                options.channel_count or highest + 1,
            )
        elif name == "-":
            if os.isatty(0):
                raise InputError("standard input is a terminal; pipe samples into it")
            recording = Pipe(
                "standard input", 0, options.raw, options.sample_rate, options.channel_count or 1
            )
        else:
            recording = _open_file(Path(name), options)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None

    follows_system = (
        isinstance(recording, SoundCard) or options.measure_clock or options.start == "now"
    )
    if isinstance(recording, Stream) and follows_system:
        recording.stamp_with(
            Stamper(recording.sample_rate, options.clock_ppm, options.measure_clock)
        )
    elif options.measure_clock:
        raise recording.error("only a live input's clock can be measured; give --clock-ppm")
    return recording


def open_input(name: str | os.PathLike[str], options: InputOptions) -> Input:
    recording = open_recording(name, options)
    try:
        return Input(recording, options)
    except BaseException:
        recording.close()
        raise
