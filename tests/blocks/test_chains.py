import numpy as np
import pytest
import soundfile
from gnuradio import gridfreq
from gnuradio.gridfreq import Status
from helpers import RECORDINGS, angle_between, good, needs_recordings, run_stock, time_tag, tone

each_chain = pytest.mark.parametrize("method", gridfreq.METHODS[1:])


@each_chain
@pytest.mark.parametrize(
    ("nominal", "sample_rate", "phases", "offset"),
    [(50, 44100, 1, 0.93), (60, 400, 1, -1), (60, 48000, 3, 0.37)],
)
def test_a_clean_tone(method, nominal, sample_rate, phases, offset):
    reports = gridfreq.track(
        tone(nominal + offset, sample_rate, 2, 5, 1, phases), sample_rate, method=method
    )
    assert np.allclose(reports["time"], np.arange(len(reports)) / nominal)
    assert not reports["status"][reports["time"] > 0.6].any()
    kept = good(reports)
    assert np.abs(kept["frequency"] - nominal - offset).max() < 0.002
    assert np.isnan(kept["rocof"]).all()
    if method == "phasor-rotation" or (method == "sine-fit" and phases == 1):
        assert np.allclose(kept["magnitude"], 5, rtol=0.012)
        assert angle_between(kept["angle"], 1 + 2 * np.pi * offset * kept["time"]).max() < 0.012
    else:
        assert np.isnan(kept["magnitude"]).all()
        assert np.isnan(kept["angle"]).all()


@each_chain
@pytest.mark.parametrize("report_rate", [10, 200])
def test_the_delay_is_removed(method, report_rate):
    time = np.arange(3 * 6400) / 6400
    reports = gridfreq.track(
        np.cos(2 * np.pi * (48.5 * time + time**2 / 2)),
        6400,
        method=method,
        report_rate=report_rate,
    )
    kept = good(reports)
    assert np.allclose(np.diff(reports["time"]), 1 / report_rate)
    assert abs(np.mean(kept["frequency"] - 48.5 - kept["time"])) < 0.002


@each_chain
def test_no_good_report_is_false(method):
    noise = np.random.default_rng(5).standard_normal(3200)
    parts = (
        tone(50.2, 3200, 1),
        tone(50.2, 3200, 1, angle=2),
        np.zeros(3200),
        noise,
        [np.nan],
        tone(50.2, 3200, 1.2),
        tone(85, 3200, 1.2),
    )
    reports = gridfreq.track(np.concatenate(parts), 3200, method=method, nominal=50)
    kept = good(reports)
    assert np.abs(kept["frequency"] - 50.2).max() < 0.01
    assert kept["time"].max() > 5
    assert reports["status"][-1] == Status.OUT_OF_RANGE


@pytest.mark.parametrize("method", ["sine-fit", "phasor-rotation"])
def test_the_angle_is_against_the_utc_second(method):
    samples = tone(50, 44100, 1.5, angle=2 * np.pi * 50 * 0.1234)
    (_, _, _, angle, status, _), _ = run_stock(
        samples, gridfreq.ready_chain(method, 44100), [time_tag(0, 1_700_000_000, 0.1234)]
    )
    assert np.abs(angle[status == 0]).max() < 1e-3


@needs_recordings
@each_chain
def test_ten_second_means_agree_with_the_tracker_on_real_mains(method):
    samples, rate = soundfile.read(RECORDINGS / "mains" / "001_ref.wav")

    def means(method):
        reports = gridfreq.track(samples, rate, method=method)[: 48 * 500]
        return np.nanmean(
            np.where(reports["status"] == 0, reports["frequency"], np.nan).reshape(-1, 500), axis=1
        )

    assert np.abs(means(method) - means("tracker")).max() < 0.003
