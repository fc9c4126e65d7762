"""The tracker on IQ samples."""

import numpy as np
import pytest
from gnuradio import gridfreq
from helpers import angle_between, column, logged_by, rate_tag, stock_source, time_tag


def line(hertz, rate, seconds=2, angle=0.0):
    return np.sqrt(2) * np.exp(2j * np.pi * hertz * np.arange(seconds * rate) / rate + 1j * angle)


def track(folder, samples, rate, *tags, **options):
    tracker = gridfreq.tracker(rate, input_type="complex", **options)
    return logged_by(folder, stock_source(samples, *tags), tracker, ports=6)


@pytest.mark.parametrize("profile", ["measurement", "protection"])
@pytest.mark.parametrize(
    ("rate", "centre"), [(400, 0), (48000, 0), (48000, 10000), (1000, -200), (200, 50), (50, 50)]
)
def test_frequency_and_phasor(tmp_path, rate, centre, profile):
    rows = track(
        tmp_path, line(50.3 - centre, rate, angle=1), rate, centre_frequency=centre, profile=profile
    )
    assert len(column(rows)) > 65
    assert (np.abs(column(rows) - 50.3) <= column(rows, "uncertainty_hz") + 1e-5).all()
    assert column(rows)[10:] == pytest.approx(50.3, abs=1e-4)
    assert column(rows, "magnitude_rms") == pytest.approx(1, abs=1e-3)
    assert (
        angle_between(column(rows, "angle_rad"), 1 + 0.6 * np.pi * column(rows, "time_s")).max()
        < 1e-3
    )


@pytest.mark.parametrize("turn", [1, 1j, np.exp(1j)])
def test_real_mains_at_any_phase_of_the_oscillator_and_with_its_leak(tmp_path, turn):
    rows = track(tmp_path, line(49.8, 8000).real * turn + 2 - 1j, 8000)
    assert len(column(rows)) > 80
    assert column(rows) == pytest.approx(49.8, abs=1e-4)


def test_the_negative_frequency_is_not_the_mains(tmp_path):
    assert "ok" not in {row["status"] for row in track(tmp_path, line(-50, 8000), 8000)}


@pytest.mark.parametrize("rate", [200, 8000])
def test_the_true_rate_and_a_gap(tmp_path, rate):
    samples = np.delete(line(50.3 - 43, rate, 3), slice(rate, rate + rate // 4))
    tags = rate_tag(rate), time_tag(0, 5), time_tag(rate, 6, 0.25)
    rows = track(tmp_path, samples, 48000, *tags, centre_frequency=43)
    assert rows[55]["status"] == "gap"
    assert len(column(rows)) > 90
    assert (
        angle_between(column(rows, "angle_rad"), 0.6 * np.pi * column(rows, "time_s")).max() < 1e-3
    )


def test_a_rail_on_q_is_clipping(tmp_path):
    samples = line(-950, 8000) / 2
    samples[8000] = samples[8000].real + 1j
    rows = track(tmp_path, samples, 8000, centre_frequency=1000, clip_level=1)
    assert ["clipped" in rows[n]["status"] for n in (30, 50, 70)] == [False, True, False]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"input_type": "complex", "centre_frequency": 1e8}, "to be in the band"),
        ({"input_type": "complex", "phases": 3}, "one phase"),
        ({"centre_frequency": 50}, "for complex input"),
    ],
)
def test_impossible_settings(options, message):
    with pytest.raises(ValueError, match=message):
        gridfreq.tracker(8000, **options)
