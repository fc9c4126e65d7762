import numpy as np
import pytest
import soundfile
from gnuradio import gridfreq
from gnuradio.gridfreq import Status
from helpers import RECORDINGS, angle_between, good, needs_recordings, run_stock, time_tag, tone
from hypothesis import given
from hypothesis import strategies as st

each_method = pytest.mark.parametrize("method", gridfreq.HARMONIC_METHODS)
ORDERS = np.arange(51)
SHARES = np.where(ORDERS % 3 == 0, 0.03, 0.004) * (ORDERS % 4 != 0)
SHARES[:2] = 0.01, 1


def distorted(frequency, sample_rate, seconds, slope=0, shares=SHARES):
    time = np.arange(round(seconds * sample_rate)) / sample_rate
    phase = 2 * np.pi * (frequency * time + slope * time**2 / 2) + 0.4
    return shares[0] + sum(
        np.sqrt(2) * share * np.cos(k * phase + 0.1 * k * (k > 1))
        for k, share in enumerate(shares)
        if k
    )


def share_of_class_i(spectra):
    limits = np.where(SHARES >= 0.01, 0.05 * SHARES, 0.0005)
    return (np.abs(spectra["magnitude"] - SHARES) / limits).max()


@pytest.mark.parametrize("sample_rate", [12800, 48000])
@pytest.mark.parametrize(
    ("nominal", "frequency"), [(50, 42.5), (50, 49.97), (50, 57.5), (60, 51), (60, 60.2), (60, 69)]
)
def test_iec_is_ten_times_inside_class_i_and_gapless(sample_rate, nominal, frequency):
    spectra = gridfreq.harmonics(
        distorted(frequency, sample_rate, 1.2), sample_rate, nominal=nominal
    )
    assert not spectra["status"].any()
    assert share_of_class_i(spectra) < 0.1
    assert np.allclose(np.diff(spectra["time"]), nominal / 5 / frequency, rtol=3e-4)


@pytest.mark.parametrize("slope", [-1, 1])
def test_iec_on_a_ramp(slope):
    spectra = gridfreq.harmonics(distorted(50, 12800, 4, slope), 12800)
    assert not spectra["status"].any()
    assert share_of_class_i(spectra) < 0.1


def test_iec_subgroups():
    samples = (
        tone(50, 6400, 1.5)
        + tone(255, 6400, 1.5, 0.003)
        + tone(250, 6400, 1.5, 0.004)
        + tone(175, 6400, 1.5, 0.02)
    )
    spectrum = good(gridfreq.harmonics(samples, 6400))[-1]
    assert spectrum["magnitude"][3:6] == pytest.approx([0, 0, 0.005], abs=1e-4)
    assert spectrum["interharmonic"][2:5] == pytest.approx([0, 0.02, 0], abs=1e-4)


@each_method
def test_magnitudes_phases_and_thd(method):
    spectra = gridfreq.harmonics(distorted(50.4, 12800, 1), 12800, method=method)
    assert not spectra["status"].any()
    assert np.abs(spectra["magnitude"] - SHARES).max() < 3e-4
    assert np.allclose(spectra["frequency"], 50.4, atol=0.002)
    assert np.allclose(spectra["thd"], np.linalg.norm(SHARES[2:]), rtol=0.005)
    assert (
        angle_between(spectra["phase"][:, 1], 0.4 + 2 * np.pi * 0.4 * spectra["time"]).max() < 1e-3
    )
    assert angle_between(spectra["phase"][:, 3::12], 0.1 * ORDERS[3::12]).max() < 0.02


@each_method
def test_orders_above_nyquist_are_nan(method):
    magnitude = good(
        gridfreq.harmonics(distorted(50.1, 1000, 1.5, shares=SHARES[:10]), 1000, method=method)
    )["magnitude"]
    assert np.abs(magnitude[:, :10] - SHARES[:10]).max() < 1e-3
    assert np.isnan(magnitude[:, 10:]).all()


@each_method
def test_spoilt_windows_are_flagged(method):
    clean = distorted(50, 6400, 1, shares=SHARES[:8])
    samples = np.r_[clean, clean[20:], np.zeros(6400), clean, np.nan, clean[1:]]
    spectra = gridfreq.harmonics(samples, 6400, method=method, orders=7)
    assert np.abs(good(spectra)["magnitude"] - SHARES[:8]).max() < 1e-3
    assert (spectra["status"][np.abs(spectra["time"] - 2.5) < 0.15] == Status.NO_SIGNAL).all()
    assert spectra["status"][-1] == 0


@each_method
def test_too_short_a_recording_is_told_a_length_that_works(method):
    with pytest.raises(ValueError, match=r"must be at least ([\d.]+) s") as error:
        gridfreq.harmonics(tone(50, 6400, 0.1), 6400, method=method)
    needed = float(str(error.value).split("at least ")[1].split()[0])
    assert len(good(gridfreq.harmonics(tone(50, 6400, needed), 6400, method=method))) < 10


@pytest.mark.parametrize("sample_rate", [3200, 48000, 2_000_000])
def test_matched_window_is_sound_at_any_rate(sample_rate):
    samples = distorted(50.3, sample_rate, 0.3, shares=SHARES[:8])
    block = gridfreq.matched_window_harmonics(sample_rate, orders=7)
    magnitude = gridfreq.through(np.column_stack([samples, np.full(len(samples), 50.3)]), block)
    assert np.abs(magnitude - SHARES[:8]).max() < 1e-6


def test_three_phases_give_their_quadratic_mean():
    samples = tone(50, 6400, 1, phases=3)
    samples[:, 1] += tone(250, 6400, 1, 0.03)
    assert good(gridfreq.harmonics(samples, 6400))["magnitude"][:, 5] == pytest.approx(
        0.03 / np.sqrt(3), rel=1e-3
    )


@given(st.sampled_from(gridfreq.HARMONIC_METHODS), st.integers(16, 2000))
def test_output_does_not_depend_on_how_the_stream_is_cut(method, most_items):
    samples = gridfreq.Waveform(frequency=50.5, snr_db=50, phase_steps=[(0.5, 1)]).samples(
        1600, 1.5
    )
    tags = [time_tag(0, 5), time_tag(1500, 7)]
    np.testing.assert_equal(
        *(
            run_stock(samples, gridfreq.harmonics_chain(method, 1600, orders=5), tags, most)
            for most in (most_items, None)
        )
    )


@needs_recordings
def test_the_methods_agree_on_real_mains():
    samples, rate = soundfile.read(RECORDINGS / "mains" / "001_ref.wav")
    thirds = [
        np.median(good(gridfreq.harmonics(samples, rate, method=method))["magnitude"][:, 3])
        for method in gridfreq.HARMONIC_METHODS
    ]
    assert np.ptp(thirds) < 0.03 * min(thirds)
