"""The commands on fault records."""

import re

import numpy as np
import pytest
from faults import BALANCED, DIP, earth_fault, piecewise, write_comtrade
from gnuradio import gridfreq
from helpers import INPUTS, RECORDINGS, column, command, needs_inputs, needs_recordings, table
from matplotlib.image import imread

TURN = np.exp(2j * np.pi / 3)


def stretches(result):
    """From, to, frequency, uncertainty and magnitude."""
    pattern = r"^  ([\d.]+) +([\d.]+) +([\d.]+) ± ([\d.]+) +([\d.]+)"
    return np.array(re.findall(pattern, result.stderr, re.M), float)


def test_the_summary_lists_stretches_in_place_of_a_median(tmp_path):
    samples, faulted = earth_fault()
    path = write_comtrade(tmp_path, samples)
    result = command("track", path)
    positive = abs(faulted[:3] @ TURN ** np.arange(3)) / 3
    found = stretches(result)
    assert found[:, :2].ravel() == pytest.approx([0, 0.2, 0.2, 0.3, 0.3, 0.6], abs=0.006)
    assert found[:, 2] == pytest.approx(49.9, abs=1e-3)
    assert found[:, 4] == pytest.approx([6e4, positive, 6e4], rel=1e-3)
    assert "record profile" in result.stderr
    assert "frequency: median" not in result.stderr
    assert "record profile" not in command("track", path, "--profile", "protection").stderr


def test_phasors_in_a_fault_with_a_decaying_offset(tmp_path):
    samples, faulted = earth_fault()
    path = write_comtrade(tmp_path, samples)
    rows = {
        r["channel"]: r for r in table(command("phasors", path).stdout) if r["time_s"] == "0.240000"
    }
    found = gridfreq.phasors(path).phasors
    expected = dict(zip(("VA", "VB", "VC", "IA", "IB", "IC"), faulted, strict=True))
    for stem, phases in (("V", faulted[:3]), ("I", faulted[3:])):
        for order, name in enumerate(("zero", "positive", "negative")):
            expected[f"{stem} {name}"] = phases @ TURN ** (order * np.arange(3)) / 3
    assert rows.keys() == found.keys() == expected.keys()
    for name, phasor in expected.items():
        listed = float(rows[name]["magnitude_rms"]) * np.exp(1j * float(rows[name]["angle_rad"]))
        truth = phasor * np.exp(2j * np.pi * (49.9 - 50) * 0.24)
        assert [listed, found[name][12]] == pytest.approx([truth] * 2, rel=3e-3)


def test_a_channel_s_name_is_no_formula_in_the_phasor_table(tmp_path):
    path = write_comtrade(tmp_path, earth_fault()[0][:, :1], names=["=V1+1"])
    assert table(command("phasors", path).stdout)[5]["channel"] == "'=V1+1"


def test_phasors_refuses_a_pipe(wav):
    assert b"reads its input twice" in command("phasors", "-", input=wav().read_bytes()).stderr


def test_info_lists_the_trigger_and_the_digital_channels(tmp_path):
    digitals = ("TRIP", 0.25, 0.35), ("CLOSED", 0, 0.3), ("SPARE", 9, 9)
    output = command("info", write_comtrade(tmp_path, earth_fault()[0], digitals=digitals)).stdout
    assert "at 0.2100 s, 2024-02-28T10:20:30.210000Z" in output
    assert [line.split() for line in output.splitlines()[-3:]] == [
        ["TRIP", "0", "0.2500,", "0.3500"],
        ["CLOSED", "1", "0.3000"],
        ["SPARE", "0"],
    ]


def test_events_says_why_a_stage_reset(tmp_path):
    states = [(0, 50, 1), (1, 49, 1), (2, 50, 1), (3, 49, 1), (4, 49, 0.3)]
    samples = piecewise(2000, 4.5, *((t, f, 100 * level * BALANCED) for t, f, level in states))
    path, plot = write_comtrade(tmp_path, samples, 2000), tmp_path / "a.png"
    result = command("events", path, "--under", "49.5:5", "--explain", "--plot", plot)
    rows = table(result.stdout)
    assert [row["reason"] for row in rows if row["event"] == "reset"] == [
        "recovered",
        "undervoltage",
    ]
    (blocked,) = (row for row in rows if row["event"] == "blocked")
    assert float(blocked["time_s"]) == pytest.approx(4, abs=0.041)
    assert "1 undervoltage" in result.stderr
    assert imread(plot).std() > 0.05


@needs_recordings
@pytest.mark.parametrize(
    ("path", "fault", "hertz", "tolerance"),
    [
        (RECORDINGS / "comtrade/cn-220kv-fault/xtz.cfg", 0.2, 50, 0.02),
        (RECORDINGS / "comtrade/ge-c60/3.cfg", 0.46, 50.03, 0.015),
        (RECORDINGS / "comtrade/dead-voltage/test2.cfg", 0.2, 50, 0.003),
        (RECORDINGS / "comtrade/sirius-cp866/test.cfg", 1, 50.003, 0.003),
        (next(RECORDINGS.glob("csv/FAULT_GER*"), None), 0.17, 59.999, 0.003),
        (INPUTS / "comtrade_line_rings_after_trip.cfg", 0.18, 60.02, 0.003),
        (INPUTS / "comtrade_dead_line_pickup.cfg", 0.22, 50.02, 0.003),
        (INPUTS / "comtrade_trip_in_first_half_second.cfg", 0.15, 50.02, 0.003),
        (INPUTS / "comtrade_three_cycles_before_fault.cfg", 0.05, 60.02, 0.003),
        (INPUTS / "comtrade_dead_volts_live_amps.cfg", 0.6, 50.02, 0.003),
    ],
    ids=lambda value: getattr(value, "stem", "")[:24],
)
def test_records_are_good_up_to_a_cycle_before_the_fault(path, fault, hertz, tolerance):
    if not path.parent.is_dir():
        pytest.skip(f"there is no {path.parent}")
    rows = table(command("track", path).stdout)
    before = [row for row in rows if 0.99 / hertz <= float(row["time_s"]) <= fault - 1 / hertz]
    assert {row["status"] for row in before} == {"ok"}
    assert column(before) == pytest.approx(hertz, abs=tolerance)


@needs_inputs
def test_the_ring_down_is_a_stretch_of_its_own():
    result = command("track", INPUTS / "comtrade_line_rings_after_trip.cfg")
    assert stretches(result)[:, 2] == pytest.approx([60.02, 60.02, 47.5], abs=0.005)
    assert "channels VA, VB, VC, nominal 60 Hz" in result.stderr


def test_each_phasor_has_its_own_channel_s_breaks_and_clipping(tmp_path):
    samples = earth_fault()[0]
    samples[:, :3] = piecewise(4800, 0.6, (0, 49.9, 6e4 * BALANCED))
    samples[2000:2400, 4] *= 1.3
    samples[:, 4] = samples[:, 4].clip(-150, 150)
    path = write_comtrade(tmp_path, samples)
    text = path.read_text().splitlines()
    text[6] = text[6].replace("32767", "30000")
    path.write_text("\n".join(text))
    found = gridfreq.phasors(path)
    assert not found.status["VA"][1:].any()
    assert np.flatnonzero(found.status["IA"][1:]).tolist() == [9, 14]
    assert abs(found.phasors["IA"][11:15]) == pytest.approx(2000, rel=0.005)
    assert found.status["IB"][23] == found.status["I zero"][23] == gridfreq.Status.CLIPPED


def test_a_set_in_two_units(tmp_path):
    samples = earth_fault()[0] / [1e3, 1, 1e3, 1, 1e3, 1]
    found = gridfreq.phasors(
        write_comtrade(tmp_path, samples, units=["kV", "V", "kV", "A", "kA", "A"])
    )
    levels = [abs(found.phasors[name][5]) for name in ("V positive", "V zero", "I positive")]
    assert [*levels, found.reports["magnitude"][5]] == pytest.approx([60, 0, 100, 60], abs=0.01)


def reclosure(folder):
    states = (0, 50, BALANCED), (0.1, 50, DIP), (0.2, 41, 0.3 * BALANCED), (0.45, 50, BALANCED)
    return write_comtrade(folder, 100 * piecewise(4800, 0.6, *states))


def test_a_reclosure_is_no_rocof(tmp_path):
    assert "pickup" not in command("events", reclosure(tmp_path), "--rocof", "1").stdout


def test_harmonics_where_a_break_lies_in_every_window(tmp_path):
    rows = table(command("harmonics", reclosure(tmp_path), "--channels", "VB").stdout)
    assert column(rows)[[0, -2, -1]] == pytest.approx([50, 41, 50], abs=0.01)


def test_a_selection_of_one_cycle_is_too_short(tmp_path):
    assert (
        "too short" in command("phasors", reclosure(tmp_path), "--from", 0.02, "--to", 0.04).stderr
    )


def test_missing_samples_of_a_current_are_a_gap_in_its_phasors(tmp_path):
    samples = np.c_[np.arange(2400) / 4800, piecewise(4800, 0.5, (0, 50, np.r_[BALANCED, 1]))]
    samples[1200:1210, 4] = np.nan
    np.savetxt(tmp_path / "a.csv", samples, "%.7f", ",", header="time (s),VA,VB,VC,IA", comments="")
    _, _, _, status = gridfreq.phasors(tmp_path / "a.csv")
    assert gridfreq.Status.GAP in status["IA"][10:16]
    assert not status["VA"][3:9].any()
