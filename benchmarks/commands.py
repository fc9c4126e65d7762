"""Whole processes: time and memory."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soundfile
from rig import GRIDFREQ, Row, best_of, mains, peak_megabytes

_quietly = partial(subprocess.run, check=True, stderr=subprocess.DEVNULL)


def _recording(folder: Path, hours: int) -> list[str]:
    """Writes it, and returns the command that tracks it."""
    path, samples = folder / f"{hours}h.wav", np.rint(32767 * mains(48000)).astype(np.int16)
    with soundfile.SoundFile(path, "w", 48000, 1, "PCM_16", format="WAV") as file:
        for _ in range(360 * hours):
            file.write(samples)
    return [*GRIDFREQ, "track", str(path), "-o", str(folder / "out.csv")]


def track(folder: Path) -> Iterator[Row]:
    hour = _recording(folder, 1)
    read = [
        sys.executable,
        "-c",
        f"import soundfile, gnuradio.gr; soundfile.read({hour[-3]!r}, dtype='float32')",
    ]
    ours, stock = best_of(5, partial(_quietly, hour), partial(_quietly, read))
    yield Row(
        "gridfreq track, an hour of 48 kHz WAV",
        f"{ours:.2f} s",
        f"{stock:.2f} s",
        f"{ours / stock:.2f}",
        "at most 2",
        ours <= 2 * stock,
    )

    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *GRIDFREQ[1:], "--help"],
        capture_output=True,
        text=True,
        check=True,
    ).stderr
    heavy = [name for name in ("gnuradio.gr\n", "scipy", "matplotlib") if name in imports]
    yield Row(
        "gridfreq --help: GNU Radio, SciPy or matplotlib imported",
        ", ".join(heavy) or "none",
        "",
        "",
        "none",
        not heavy,
    )


def scale(folder: Path) -> Iterator[Row]:
    commands = [_recording(folder, hours) for hours in (10, 1)]
    ten, one = best_of(2, *(partial(_quietly, command) for command in commands))
    yield Row(
        "ten hours against one: time",
        f"{ten:.2f} s",
        f"{one:.2f} s",
        f"{ten / one:.1f}",
        "at most 11",
        ten <= 11 * one,
    )
    ten, one = map(peak_megabytes, commands)
    yield Row(
        "ten hours against one: memory",
        f"{ten:.0f} MB",
        f"{one:.0f} MB",
        f"{ten / one:.2f}",
        "the same, under 300 MB",
        ten < min(1.05 * one, 300),
    )


def month_of_log(folder: Path) -> Iterator[Row]:
    seconds, start = np.arange(86400), np.datetime64("2026-01-01T00:00:00")
    hertz = (50 + 0.05 * np.sin(seconds / 700)).tolist()
    for day in range(31):
        stamps = (start + day * 86400 + seconds).astype(str).tolist()
        rows = (
            f"{day * 86400 + n}.000000,{f:.6f},0.00120,230.1234,1.234567,ok,{stamp}.000000Z\n"
            for n, (f, stamp) in enumerate(zip(hertz, stamps, strict=True))
        )
        header = "time_s,frequency_hz,rocof_hz_s,magnitude_rms,angle_rad,status,utc\n"
        (folder / f"log-{day}.csv").write_text(header + "".join(rows))
    report = [*GRIDFREQ, "report", *map(str, folder.glob("*.csv")), "-o", str(folder / "a.html")]
    (taken,), peak = best_of(1, partial(_quietly, report)), peak_megabytes(report)
    yield Row("report on a month of logs: time", f"{taken:.1f} s", "", "", "under 30 s", taken < 30)
    yield Row(
        "report on a month of logs: memory", f"{peak:.0f} MB", "", "", "under 500 MB", peak < 500
    )


def large_files(folder: Path) -> Iterator[Row]:
    samples, size = mains(4800, 3), 10**9
    row = np.dtype([("number", "<u4"), ("stamp", "<u4"), ("analog", "<i2", 12)])
    with (folder / "large.dat").open("wb") as file:
        rows = np.zeros(len(samples), row)
        rows["analog"] = np.tile(30000 * samples, 4)
        for first in range(0, size // row.itemsize, len(rows)):
            rows["number"] = first + np.arange(len(rows)) + 1
            rows["stamp"] = np.rint((rows["number"] - 1.0) / 4800e-6) % 2**32
            rows.tofile(file)
    analogs = "".join(f"{n + 1},V{n},,,V,0.01,0,{10 * n},-32767,32767,1,1,P\n" for n in range(12))
    when = "01/01/2026,00:00:00.000000\n"
    (folder / "large.cfg").write_text(
        f"x,y,1999\n12,12A,0D\n{analogs}50\n1\n4800,{first + len(rows)}\n{when}{when}BINARY\n1\n"
    )

    with (folder / "large.csv").open("w") as file:
        file.write("time,Va,Vb,Vc\n")
        cells, first = [",{:.6f},{:.6f},{:.6f}\n".format(*values) for values in samples.tolist()], 0
        while file.tell() < size:
            file.write("".join(f"{(first + n) / 4800:.6f}{text}" for n, text in enumerate(cells)))
            first += len(cells)

    for name, path in (("binary COMTRADE", "large.cfg"), ("CSV", "large.csv")):
        peak = peak_megabytes(
            [*GRIDFREQ, "track", str(folder / path), "-o", str(folder / "out.csv")]
        )
        yield Row(f"1 GB of {name}: memory", f"{peak:.0f} MB", "", "", "under 400 MB", peak < 400)
