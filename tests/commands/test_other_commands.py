import comtrade
import numpy as np
import pytest
from gnuradio import gridfreq
from helpers import column, command, table, tone
from matplotlib.image import imread


def test_harmonics(wav, tmp_path):
    result = command(
        "harmonics",
        wav(tone(50.2, 2000, 2, 0.5) + tone(251, 2000, 2, 0.02), 2000),
        "--plot",
        tmp_path / "a.png",
    )
    rows = table(result.stdout)
    assert column(rows, "h5_rms") == pytest.approx(0.02, rel=1e-3)
    assert column(rows, "thd") == pytest.approx(0.04, rel=1e-3)
    assert rows[0]["h20_rms"] == ""
    assert "THD 4.00 %; largest: order 5 4.00 %" in result.stderr
    assert imread(tmp_path / "a.png").std() > 0.05


def test_harmonics_says_how_long_a_recording_must_be(wav):
    result = command("harmonics", wav(tone(50, 8000, 0.1, 0.5)), "--method", "iec")
    assert (result.returncode, result.stdout) == (2, "")
    assert "must be at least 0.4" in result.stderr
    result = command("harmonics", wav(tone(50, 8000, 0.015, 0.5)))
    assert (result.returncode, "too short" in result.stderr) == (2, True)


def test_harmonics_fits_four_cycles(wav):
    samples = sum(
        tone(n * 59.8, 8000, 4 / 60, rms, n) for n, rms in ((1, 0.5), (2, 0.01), (7, 0.02))
    )
    result = command("harmonics", wav(samples, subtype="FLOAT"))
    (row,) = table(result.stdout)
    found = [float(row[name]) for name in ("frequency_hz", "h1_rms", "h2_rms", "h3_rms", "h7_rms")]
    assert found == pytest.approx([59.8, 0.5, 0.01, 0, 0.02], abs=1e-4)
    assert "least-squares fit" in result.stderr


def test_events(wav):
    event = gridfreq.Waveform(magnitude=0.3, phase_steps=[(1, 1)], ramps=[(2, 4, -0.5)])
    rows = table(
        command("events", wav(event.samples(4000, 5), 4000), "--under", "49.505:0.5").stdout
    )
    assert [row["event"] for row in rows] == ["settling", "disturbed", "pickup", "trip"]
    assert [float(row["time_s"]) for row in rows] == pytest.approx([0, 0.98, 3, 3.5], abs=0.021)
    assert rows[3]["stage"] == "under 49.505 Hz"


def test_compare(wav, tmp_path):
    rows = table(command("compare", wav(), "--plot", tmp_path / "a.png").stdout)
    assert tuple(row["method"] for row in rows) == gridfreq.METHODS
    assert [float(row["median_hz"]) for row in rows] == pytest.approx([50.02] * 9, abs=0.002)
    assert all(0 < float(row["worst_difference_hz"]) < 0.01 for row in rows[1:])
    assert imread(tmp_path / "a.png").std() > 0.05


def test_info_shows_names_as_text(tmp_path):
    time, phases = np.arange(2000) / 2000, tone(60, 2000, 1, phases=3)
    np.savetxt(
        tmp_path / "a.csv",
        np.c_[time, phases, phases],
        delimiter=",",
        header="t,Ia,Ib,Ic,Va\x1b[2J,Vb,Vc",
        comments="",
    )
    output = command("info", tmp_path / "a.csv").stdout
    assert "chosen:       Va?[2J, Vb, Vc" in output
    assert "sample rate:  2000 samples/s" in output
    assert "nominal:      60 Hz" in output


def test_demo(tmp_path):
    (tmp_path / "mains.wav").write_text("mine")
    result = command("demo", cwd=tmp_path)
    assert (tmp_path / "mains.wav").read_text() == "mine"
    assert comtrade.load(str(tmp_path / "fault.cfg")).total_samples == 2400
    assert float(result.stderr.split("good report: ")[1].split()[0]) < 10
    assert column(table((tmp_path / "gridfreq-demo.csv").read_text())).min() < 49.5
    assert (tmp_path / "gridfreq-demo.png").exists()


def test_compare_refuses_a_short_file_but_not_one_of_unknown_length(wav):
    short = command("compare", wav(np.cos(2 * np.pi * np.arange(800) / 160) / 2))
    assert (short.returncode, "too short" in short.stderr) == (2, True)
    path = wav(name="unfinished.flac")
    data = bytearray(path.read_bytes())
    data[22:26] = bytes(4)  # STREAMINFO's count of samples
    path.write_bytes(data)
    assert "unknown" in command("info", path).stdout.partition("length:")[2].split("\n")[0]
    assert command("compare", path).returncode == 0
