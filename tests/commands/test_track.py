import json
import os
import resource
import signal
import subprocess

import numpy as np
import pytest
from helpers import GRIDFREQ, RECORDINGS, column, command, needs_recordings, python, table, tone
from matplotlib.image import imread


def test_csv_summary_and_plot(wav, tmp_path):
    samples = np.r_[tone(60.04, 8000, 2, 0.3), tone(60.04, 8000, 2, 0.3, 2)]
    result = command("track", wav(samples, name="a $\\x$.wav"), "--plot", tmp_path / "plot.png")
    assert result.stdout.startswith(
        "time_s,frequency_hz,rocof_hz_s,magnitude_rms,angle_rad,status\n0.000000,,,,,settling\n"
    )
    rows = table(result.stdout)
    assert np.allclose(column(rows), 60.04, atol=0.01, rtol=0)
    assert np.allclose(column(rows, "magnitude_rms"), 0.3, atol=1e-3)
    assert rows[120]["status"] == "disturbed"
    assert "nominal 60 Hz" in result.stderr
    assert "median 60.0400 Hz" in result.stderr
    red, green, blue = imread(tmp_path / "plot.png")[300, :, :3].T
    assert 30 < np.count_nonzero((red > green) & (green > blue + 0.1)) < 90  # the shaded span


@needs_recordings
@pytest.mark.parametrize(
    ("name", "median", "tolerance"),
    [("001_ref", 50.008, 0.001), ("recorded_frequency", 60.055, 0.002)],
)
def test_real_mains(name, median, tolerance):
    assert np.median(
        column(table(command("track", RECORDINGS / "mains" / f"{name}.wav").stdout))
    ) == pytest.approx(median, abs=tolerance)


def test_json_lines_hold_the_same_as_csv(wav, tmp_path):
    options = "track", wav(), "--start", "2026-01-31T12:00:00.013Z"
    command(*options, "-o", tmp_path / "a.jsonl")
    objects = [json.loads(line) for line in (tmp_path / "a.jsonl").read_text().splitlines()]
    rows = table(command(*options).stdout)
    assert objects == [
        {
            key: text if key in ("status", "utc") else float(text) if text else None
            for key, text in row.items()
        }
        for row in rows
    ]
    assert (rows[0]["time_s"], rows[0]["utc"]) == ("0.007000", "2026-01-31T12:00:00.020000Z")


def test_intervals(wav):
    samples = tone(50.02, 800, 30, 0.3)
    rows = table(
        command("track", wav(np.delete(samples, range(12000, 12003)), 800), "--interval", 10).stdout
    )
    assert [(row["time_s"], row["status"]) for row in rows] == [
        ("0.000000", "ok"),
        ("10.000000", "disturbed"),
        ("20.000000", "ok"),
    ]
    assert [float(row["frequency_hz"]) for row in rows] == pytest.approx([50.02] * 3, abs=1e-4)


def test_append_and_daily_files(wav, tmp_path):
    for _ in range(2):
        command(
            "track", wav(), "-o", tmp_path / "log.csv", "--daily", "--start", "2026-01-31T23:59:59Z"
        )
    first, second = (
        table(path.read_text()) for path in sorted(tmp_path.glob("log-2026-0?-?1.csv"))
    )
    assert len(first) == 100
    assert second[0]["utc"] == "2026-02-01T00:00:00.000000Z"
    refused = command("track", wav(), "-o", tmp_path / "log-2026-01-31.csv", "--append")
    assert refused.returncode == 2
    assert "other columns" in refused.stderr


def test_a_full_disk_leaves_a_whole_file(wav, tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 22, 1 << 22))

    result = command(
        "track",
        wav(tone(50, 800, 200, 0.3), 800),
        "--report-rate",
        800,
        "-o",
        tmp_path / "log.csv",
        preexec_fn=limit,
    )
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "cannot be written" in result.stderr
    assert (tmp_path / "log.csv").read_text().endswith(",ok\n")


def test_a_closed_pipe_ends_the_run_quietly(wav):
    with subprocess.Popen(
        [*GRIDFREQ, "track", wav(tone(50, 800, 300, 0.3), 800)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.wav"], "missing.wav: cannot be read: No such file"),
        (["empty.wav"], "is empty"),
        (["junk.wav"], "not a readable sound file"),
        (["junk.bin"], "give --raw and --sample-rate"),
        (["noise.wav", "-o", "out.csv"], "no signal"),
        (["silence.wav"], "no signal"),
        (["mains.wav", "--nominal", "20"], "out of range for a nominal of 20 Hz"),
        (["mains.wav", "--nominal", "-1"], "nominal must be from 1"),
        (["mains.wav", "--report-rate", "0"], "report_rate must be from"),
        (["mains.wav", "--interval", "0"], "interval must be from"),
        (["mains.wav", "--method", "fft"], "invalid choice"),
        (["mains.wav", "--start", "noon"], "--start must be"),
        (["mains.wav", "-o", "link.csv"], "is an input"),
        (["mains.wav", "-o", "no/out.csv"], "does not exist"),
        (["mains.wav", "--plot", "a.doc"], "must end in"),
        (["mains.wav", "--daily", "-o", "out.csv"], "need the time of day"),
    ],
)
def test_bad_input_is_one_line_and_exit_2(wav, tmp_path, arguments, message):
    random = np.random.default_rng(10)
    os.link(wav(), tmp_path / "link.csv")
    wav(0.1 * random.standard_normal(40000), name="noise.wav")
    wav(np.zeros(40000), name="silence.wav")
    for name, size in (("empty.wav", 0), ("junk.wav", 9000), ("junk.bin", 9000)):
        (tmp_path / name).write_bytes(random.bytes(size))
    result = command("track", *arguments, cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr
    assert not (tmp_path / "out.csv").exists()


def test_help_imports_nothing_heavy():
    result = python(
        "import sys\nfrom gnuradio.gridfreq.cli import main\n"
        "try: main(['--help'])\n"
        "finally: print({'gnuradio.gr', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert result.stdout.endswith("set()\n")


def test_json_lines_are_not_appended_to_another_table(wav, tmp_path):
    log = tmp_path / "log.jsonl"
    for _ in range(2):
        assert command("track", wav(), "-o", log, "--append").returncode == 0
    before = log.read_text()
    refused = command("harmonics", wav(), "-o", log, "--append")
    assert (refused.returncode, log.read_text()) == (2, before)


def test_an_interval_s_mean_does_not_depend_on_the_report_rate(wav):
    time = np.arange(8000 * 21) / 8000
    path = wav(0.5 * np.cos(100 * np.pi * time + 0.1 * np.sin(2 * np.pi * time)))
    rows = table(command("track", path, "--interval", 10, "--report-rate", 1).stdout)
    assert abs(float(rows[1]["frequency_hz"]) - 50) < 1e-3
