"""Files that other programs write."""

import bz2
import datetime
import gzip
import json
import lzma
import struct
import subprocess
import tarfile
import tempfile
import zipfile
import zlib

import nptdms
import numpy as np
import openpyxl
import pytest
import scipy.io
import soundfile
from gnuradio import blocks, gr
from gnuradio.gridfreq.sources.formats.catalogue import FORMATS
from gnuradio.gridfreq.sources.inputs import open_recording
from gnuradio.gridfreq.sources.selection import InputOptions
from helpers import (
    INPUTS,
    ROOT,
    column,
    command,
    needs_inputs,
    stock_source,
    table,
    time_tag,
    tone,
)

RATE = 2000
TIME, VOLTS, PHASES = (
    np.arange(3 * RATE) / RATE,
    tone(50.02, RATE, 3, 230),
    tone(50.02, RATE, 3, 230, phases=3),
)
CSV = ("t,v\n" + "".join(f"{t},{v}\n" for t, v in zip(TIME, VOLTS, strict=True))).encode()


def tracked(path, *options, rms=230, tolerance=1e-3):
    result = command("track", path, *options)
    assert result.returncode == 0, result.stderr
    rows = table(result.stdout)
    assert column(rows) == pytest.approx(50.02, abs=tolerance)
    assert column(rows, "magnitude_rms") == pytest.approx(rms, rel=0.01)
    assert len(column(rows)) > 0.8 * len(rows)
    return rows, result.stderr


def refused(path, *options):
    result = command("track", path, *options)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1), (
        result.stderr
    )
    return result.stderr


@pytest.mark.parametrize(
    "array",
    [
        np.c_[TIME, VOLTS],
        np.array([TIME, VOLTS], ">f8"),
        np.asfortranarray(np.c_[TIME, PHASES]),
        np.rec.fromarrays([VOLTS / 9, VOLTS, 1e3 * TIME], names="Ia,Va,t_ms"),
    ],
)
def test_numpy(tmp_path, array):
    np.save(tmp_path / "a.npy", array)
    tracked(tmp_path / "a.npy")


def test_an_array_is_not_raw_samples(tmp_path):
    np.save(tmp_path / "a.npy", VOLTS)
    assert "--raw" not in refused(tmp_path / "a.npy")
    assert "leave out --raw" in refused(
        tmp_path / "a.npy", "--raw", "float32", "--sample-rate", RATE
    )
    tracked(tmp_path / "a.npy", "--sample-rate", RATE)


def test_a_numpy_archive_with_its_rate(tmp_path):
    np.savez_compressed(tmp_path / "a.npz", fs=RATE, volts=PHASES, note="bench")
    tracked(tmp_path / "a.npz")


def test_nothing_is_unpickled(tmp_path):
    class Opens:
        def __reduce__(self):
            return open, (str(tmp_path / "opened"), "w")

    np.save(tmp_path / "a.npy", np.array([Opens()]))
    np.savez(tmp_path / "a.npz", np.array([Opens()]))
    for name in ("a.npy", "a.npz"):
        assert "Python objects" in refused(tmp_path / name)
    assert not (tmp_path / "opened").exists()


def test_headers_that_promise_too_much(tmp_path):
    with (tmp_path / "a.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
        )
    assert "promises more" in refused(tmp_path / "a.npy")
    packed = zlib.compress(struct.pack("<II", 14, 2**31))
    (tmp_path / "a.mat").write_bytes(
        b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    )
    block = bytes(1 << 20)
    (tmp_path / "a.gz").write_bytes(
        gzip.compress(block) * 300 + gzip.compress(b"")[:-4] + struct.pack("<I", 280 << 20)
    )
    (tmp_path / "a.bz2").write_bytes(bz2.compress(block) * 300)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("x.npy", b"")
        archive.writestr("xl/workbook.xml", b"")
        archive.infolist()[0].file_size = 2**31
    (tmp_path / "a.xlsx").write_bytes((tmp_path / "a.npz").read_bytes().replace(b"x.npy", b"x.xml"))
    for suffix in ("mat", "gz", "bz2", "npz", "xlsx"):
        assert "would unpack to more than" in refused(tmp_path / f"a.{suffix}")


@pytest.mark.parametrize(
    "content",
    [
        {"t": TIME, "v": VOLTS},
        {"Fs": RATE, "data": PHASES},
        {"A": VOLTS, "Tinterval": 1 / RATE, "Tstart": -1, "Length": len(VOLTS)},
        {"out": {"time": TIME, "signals": {"values": PHASES, "label": "bus"}}},
    ],
)
def test_matlab(tmp_path, content):
    scipy.io.savemat(tmp_path / "a.mat", content, do_compression=True)
    tracked(tmp_path / "a.mat")


@pytest.mark.parametrize(
    ("suffix", "pack"),
    [("gz", gzip.compress), ("bz2", bz2.compress), ("xz", lzma.compress), ("gz", bytes)],
)
def test_compressed_files_leave_nothing_behind(tmp_path, monkeypatch, wav, suffix, pack):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    for name, data, rms in (("csv", CSV, 230), ("wav", wav().read_bytes(), 0.3)):
        (tmp_path / f"a.{name}.{suffix}").write_bytes(pack(data))
        assert f"a.{name}.{suffix}: 3 s" in tracked(tmp_path / f"a.{name}.{suffix}", rms=rms)[1]
    assert list((tmp_path / "scratch").iterdir()) == []


@pytest.mark.parametrize(
    ("data", "message"),
    [(gzip.compress(CSV)[:9000], "cut short"), (gzip.compress(gzip.compress(CSV)), "twice")],
    ids=["cut", "twice"],
)
def test_a_bad_gzip_file(tmp_path, data, message):
    (tmp_path / "a.gz").write_bytes(data)
    assert message in refused(tmp_path / "a.gz")


def test_a_workbook_with_a_cover_sheet_and_times_of_day(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Test 4", 2026])
    sheet = book.create_sheet("Data")
    for row in (["Feeder 7"], [], ["When", "U (V)"]):
        sheet.append(row)
    for time, volts in zip(TIME, VOLTS, strict=True):
        sheet.append([datetime.datetime(2026, 1, 31, 12) + datetime.timedelta(seconds=time), volts])
    book.save(tmp_path / "a.xlsx")
    assert tracked(tmp_path / "a.xlsx")[0][1]["utc"].startswith("2026-01-31T12:00:00.0")


def test_tdms(tmp_path):
    properties = {"wf_increment": 1 / RATE, "wf_start_time": np.datetime64("2026-01-31T12:00:00")}
    with nptdms.TdmsWriter(str(tmp_path / "a.tdms")) as writer:
        for part in np.split(VOLTS, 3):
            writer.write_segment(
                [
                    nptdms.ChannelObject(
                        "rig", "ai0", part / 9, {**properties, "unit_string": "A"}
                    ),
                    nptdms.ChannelObject(
                        "rig", "ai1", part, {**properties, "unit_string": "Volts"}
                    ),
                ]
            )
    assert tracked(tmp_path / "a.tdms")[0][0]["utc"] == "2026-01-31T12:00:00.000000Z"


def write_sigmf(folder, samples, datatype, captures, **more):
    samples.tofile(folder / "a.sigmf-data")
    meta = {
        "global": {"core:datatype": datatype, "core:sample_rate": RATE, **more},
        "captures": captures,
    }
    (folder / "a.sigmf-meta").write_text(json.dumps(meta))
    return folder / "a.sigmf-meta"


def test_sigmf(tmp_path):
    captures = [
        {"core:sample_start": start, "core:datetime": f"2026-01-31T12:00:{second}Z"}
        for start, second in ((0, "00"), (3000, "01.6"))
    ]
    path = write_sigmf(
        tmp_path, (PHASES * 32.768).astype(">i2"), "ri16_be", captures, **{"core:num_channels": 3}
    )
    with tarfile.open(tmp_path / "a.sigmf", "w") as archive:
        for suffix in (".sigmf-meta", ".sigmf-data"):
            archive.add(path.with_suffix(suffix), f"a/a{suffix}")
    for suffix in (".sigmf-meta", ".sigmf-data", ".sigmf"):
        assert tracked(path.with_suffix(suffix), rms=0.23, tolerance=3e-3)[0][78]["status"] == "gap"
    assert "is an input" in refused(path, "-o", path.with_suffix(".sigmf-data"))


def test_complex_sigmf(tmp_path):
    samples = np.exp(2j * np.pi * 10.02 * TIME).astype("c8")
    tracked(write_sigmf(tmp_path, samples, "cf32_le", [{"core:frequency": 40}]), rms=0.707)
    assert "tuned to" in refused(
        write_sigmf(tmp_path, samples, "cf32_le", [{"core:frequency": 1e8}])
    )


@pytest.mark.parametrize("is_detached", [False, True])
@pytest.mark.parametrize("is_complex", [False, True])
def test_gnu_radio_s_file_meta_sink(tmp_path, is_detached, is_complex):
    top, path = gr.top_block(), tmp_path / "a.bin"
    sink = blocks.file_meta_sink(
        4 + 4 * is_complex,
        str(path),
        RATE,
        1,
        blocks.GR_FILE_FLOAT,
        is_complex,
        700,
        detached_header=is_detached,
    )
    top.connect(
        stock_source(
            VOLTS + 0j if is_complex else VOLTS,
            time_tag(0, 1769860800),
            time_tag(3000, 1769860801, 0.6),
        ),
        sink,
    )
    top.run()
    sink.close()
    rows, _ = tracked(path)
    assert (rows[0]["utc"], rows[78]["status"]) == ("2026-01-31T12:00:00.000000Z", "gap")


def ffmpeg(*arguments):
    subprocess.run(["ffmpeg", "-nostdin", "-v", "error", *map(str, arguments)], check=True)


@pytest.mark.parametrize("name", ["a.m4a", "-i.mkv", "concat:a.mov", "a.unknown"])
def test_what_ffmpeg_decodes_under_any_name(tmp_path, wav, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    kind = ["-c:a", "wavpack", "-f", "wv"] if "unknown" in name else ["-c:a", "alac", "-f", "mov"]
    ffmpeg("-i", wav(), *kind, f"file:{name}")
    tracked(f"./{name}", rms=0.3)


def test_ffmpeg_s_refusals(tmp_path, wav, monkeypatch):
    ffmpeg("-f", "lavfi", "-i", "color=size=32x32:duration=0.1", tmp_path / "silent.mp4")
    assert "holds no sound" in refused(tmp_path / "silent.mp4")
    (tmp_path / "list.mp4").write_text(f"ffconcat version 1.0\nfile {wav().name}\n")
    assert "is a playlist" in refused(tmp_path / "list.mp4")
    monkeypatch.setenv("PATH", "")
    assert "apt install ffmpeg" in refused(tmp_path / "silent.mp4")


def test_a_long_mp3_has_no_seams(wav):
    path = wav(tone(50.02, 16000, 70, 0.3), 16000, "a.mp3")
    recording = open_recording(path, InputOptions())
    ours = np.concatenate([chunk.samples[:, 0] for chunk in recording.chunks([0])])
    np.testing.assert_allclose(ours, soundfile.read(path, dtype="float32")[0], atol=1e-6)
    assert recording.warnings == []


@pytest.mark.parametrize("subtype", ["GSM610", "G721_32"])
def test_codecs_that_cannot_seek(wav, subtype):
    result = command("track", wav(subtype=subtype), "--tolerance", 1)
    assert np.median(column(table(result.stdout))) == pytest.approx(50.02, abs=0.02)
    assert "truncated" not in result.stderr


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.bin", b"\x89HDF\r\n\x1a\n" + bytes(99), "an HDF5 file; save"),
        ("a.mat", b"MATLAB 7.3 MAT-file" + bytes(999), "save it with -v7"),
        ("a.pl4", bytes(range(200)), "an ATP plot file; export"),
        (
            "a.x",
            bytes.fromhex("4014114a9fe4cf119900505144494600") + bytes(99),
            "a PQDIF file; export",
        ),
        ("a.txt", b'"FID","0143"\r\n"FID=SEL-351","04"\r\n', "an SEL event report"),
        ("a.mat", bytes(range(200)), "damaged"),
        ("a.tdms", b"TDSm" + bytes(range(200)), ""),
        ("a.sigmf-meta", b"[1]", "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_known_format_is_named_and_never_called_raw(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    assert message in (text := refused(tmp_path / name))
    assert "--raw" not in text


def test_a_batch_finds_them_all(tmp_path):
    (tmp_path / "in").mkdir()
    np.save(tmp_path / "in/a.npy", np.c_[TIME, VOLTS])
    write_sigmf(tmp_path / "in", VOLTS.astype("f4"), "rf32_le", [])
    for name, data in (("b.csv.gz", gzip.compress(CSV)), ("c.txt", CSV), ("README.txt", b"Site 4")):
        (tmp_path / "in" / name).write_bytes(data)
    assert "4 of 4 files" in command("track", "in", cwd=tmp_path).stderr


def test_the_manual_lists_the_table_of_formats():
    manual = (ROOT / "docs/inputs.md").read_text()
    for format in FORMATS:
        suffixes = " ".join(f"`{suffix}`" for suffix in format.suffixes.split())
        assert (
            f"| {format.name[0].upper()}{format.name[1:]} | {suffixes} | {format.note} |".replace(
                "  ", " "
            )
            in manual
        )


#: What the messages must say.
EXPECTED = {
    "ltspice_rectifier.txt": "channel V(in)",
    "ltspice_current_first.txt": "229.8 V",
    "pscad_currents_first_01.out": "6.364 kV",
    "comtrade_cp866.cfg": "Напряжение А",
    "yokogawa_dlm.csv": "channel CH2",
    "arduino_cut_first_line.txt": "line 1:",
    "arduino_reset_after_stale_lines.txt": "line 10;",
    "arduino_status_line.txt": "line 701:",
    "ltspice_steps.txt": "holds more runs",
    "bass_note_97.wav": "97.30 Hz, is not near 50 or 60 Hz",
    "hum_100_only.wav": "100.04 Hz, is twice the nominal",
    "rectified.csv": "100.04 Hz, is twice the nominal",
    "time_is_sample_number_1024.csv": "give --sample-rate",
    "lvm_7680_no_x.lvm": "looks rounded",
    "comtrade_lone_ascii.dat": ".cfg is missing",
    "comtrade_lone_binary.dat": ".cfg is missing",
    "comtrade_4_per_cycle.cfg": "4 samples a cycle; the limit is 6",
    "sel_event.cev": "export the event as COMTRADE",
    "spice_ascii.raw": "SPICE raw file; export",
    "spice_binary.raw": "SPICE raw file; export",
}


def shared_inputs():
    lines = (INPUTS / "expected.tsv").read_text().splitlines()[1:] if INPUTS.is_dir() else []
    return [pytest.param(*line.split("\t"), id=line.split("\t")[0]) for line in lines]


@needs_inputs
@pytest.mark.parametrize(("name", "options", "expected"), shared_inputs())
def test_the_shared_inputs(name, options, expected):
    result = command("track", INPUTS / name, "--uncertainty", *options.split())
    assert EXPECTED.get(name, "") in result.stderr
    if rate := {"lvm_7680_no_x.lvm": 7680, "time_is_sample_number_1024.csv": 1024}.get(name):
        assert ",ok" not in result.stdout
        result = command("track", INPUTS / name, "--uncertainty", "--sample-rate", rate)
    if rate or expected.startswith("50.02"):
        status = "clipped" if "clipped" in expected else "ok"
        rows = [row for row in table(result.stdout) if row["status"] == status]
        hertz, doubts = (
            np.array([float(row[key]) for row in rows])
            for key in ("frequency_hz", "uncertainty_hz")
        )
        assert np.median(hertz) == pytest.approx(50.02, abs=0.005)
        assert (np.abs(hertz - 50.02) < 2 * doubts).all()
