"""Opening any input by its name."""

import os
import stat
from pathlib import Path

from ..checks import InputError, require_path
from .formats.catalogue import open_file, refusal, shown_format
from .formats.file import File
from .formats.meta_sink import header_of
from .formats.raw import RawFile
from .live.clock import Stamper
from .live.pipe import Pipe
from .live.serial_port import SerialPort
from .live.sound_card import SoundCard
from .live.stream import Stream
from .recording import Recording
from .selection import Input, InputOptions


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
    file = File(path, str(path), options.sample_rate)
    if options.raw is None or not file.head:
        return open_file(file)
    # A WAV file's header may be wrong, and is short. Another's would be measured as samples.
    if (format := shown_format(file)) and format.name != "sound file" and header_of(path) == path:
        raise refusal(file, format)
    if options.sample_rate is None:
        raise file.error("raw samples need --sample-rate")
    return RawFile(file, options.raw, options.sample_rate, options.channel_count or 1)


def open_recording(name: str | os.PathLike[str], options: InputOptions) -> Recording:
    """A file, ``-`` for standard input, ``audio:DEVICE`` or ``serial:DEVICE``."""
    name = require_path(name)
    try:
        if name.startswith("audio:"):
            wanted = (
                options.channels.split(",")
                if isinstance(options.channels, str)
                else options.channels
            )
            wanted = [*(wanted or ()), *(() if options.pps is None else (options.pps, 1))]
            highest = max((int(c) for c in wanted if str(c).strip().isdecimal()), default=0)
            recording: Recording = SoundCard(
                name[6:] or "default",
                options.sample_rate or 48000,
                options.channel_count or highest + 1,
            )
        elif name.startswith("serial:"):
            count = options.channel_count or 1
            recording = SerialPort(name[7:], options.baud, options.raw, options.sample_rate, count)
        elif name == "-":
            if os.isatty(0):
                raise InputError(
                    "standard input is a terminal; pipe samples into it, or give serial:DEVICE"
                )
            recording = Pipe(
                "standard input", 0, options.raw, options.sample_rate, options.channel_count or 1
            )
        else:
            recording = _open_file(Path(name), options)
    except OSError as error:
        raise InputError(f"{name}: cannot be read: {error.strerror or error}") from None

    is_device = isinstance(recording, SoundCard | SerialPort)
    if options.reconnect and not is_device:
        recording.close()
        raise recording.error("--reconnect is for a sound card or a serial port")
    needs_second = options.pps is not None and options.start is None
    follows_system = is_device or needs_second or options.measure_clock or options.start == "now"
    if isinstance(recording, Stream) and follows_system:
        recording.reconnects = options.reconnect
        recording.stamp_with(
            Stamper(recording.sample_rate, options.clock_ppm, options.measure_clock)
        )
    elif options.measure_clock:
        recording.close()
        raise recording.error("only a live input's clock can be measured; give --clock-ppm")
    return recording


def open_input(name: str | os.PathLike[str], options: InputOptions) -> Input:
    recording = open_recording(name, options)
    try:
        return Input(recording, options)
    except BaseException:
        recording.close()
        raise
