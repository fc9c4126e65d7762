"""Optocouplers and zero-cross detectors."""

import numpy as np
import pytest
from gnuradio import gridfreq
from helpers import column, command, good, table


def wave(hertz, rate, seconds, slope=0, jump=0):
    time = np.arange(round(seconds * rate)) / rate
    return np.cos(
        2 * np.pi * (hertz * time + slope * time**2 / 2) + 1 + jump * (time > seconds / 2)
    )


@pytest.mark.parametrize("rate", [2000, 10_000, 48000])
@pytest.mark.parametrize(("hertz", "slope"), [(50.02, 0), (49.993, 0), (60.11, 0), (49.9, 0.02)])
@pytest.mark.parametrize(
    "detector", [lambda x: x > 0, lambda x: x > 0.3, lambda x: np.abs(x) < 0.2]
)
def test_hard_edges_are_within_the_uncertainty(rate, hertz, slope, detector):
    reports = gridfreq.track(3.3 * detector(wave(hertz, rate, 8, slope)), rate, uncertainty=True)
    kept = good(reports)
    assert len(kept) > 0.9 * len(reports)
    assert (np.abs(kept["frequency"] - hertz - slope * kept["time"]) < kept["uncertainty"]).all()


def test_a_jump_and_an_outage_are_flagged():
    samples = 1.0 * (wave(50.02, 10_000, 8, jump=0.5) > 0)
    samples[60_000:65_000] = 0
    reports = gridfreq.track(samples, 10_000)
    assert reports["status"][[200, 312]].all()
    assert good(reports)["frequency"] == pytest.approx(50.02, abs=0.02)
    assert len(good(reports)) > 320


def test_a_long_file_at_full_scale(wav):
    rows = table(command("track", wav(np.sign(wave(50.02, 48000, 30)), 48000)).stdout)
    assert len(column(rows)) > len(rows) - 10
    assert column(rows) == pytest.approx(50.02, abs=0.01)


def test_a_logic_analyser_s_list_of_edges(tmp_path):
    rows = [f"{n / 100.04:.6f},{n % 2}" for n in range(300)]
    (tmp_path / "a.csv").write_text("\n".join(["Time [s],Channel 0", *rows]))
    assert column(table(command("track", tmp_path / "a.csv").stdout)) == pytest.approx(
        50.02, abs=0.01
    )


def test_harmonics_sees_the_square_itself():
    spectra = gridfreq.harmonics(np.sign(wave(50, 48000, 1)), 48000)
    assert spectra["magnitude"][:, 3] / spectra["magnitude"][:, 1] == pytest.approx(
        1 / 3, abs=0.005
    )
