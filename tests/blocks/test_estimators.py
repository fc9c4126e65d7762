from functools import partial

import numpy as np
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import through
from helpers import angle_between, run_stock, tone
from hypothesis import given
from hypothesis import strategies as st

RATE = 2400
ESTIMATORS = {
    "qqf_small": gridfreq.qqf_small,
    "qqf_wide": gridfreq.qqf_wide,
    "sine_fit": gridfreq.sine_fit,
    "sine_fit_long": partial(gridfreq.sine_fit, window=61),
    "phasor_rotation": gridfreq.phasor_rotation,
    "phase_difference": gridfreq.phase_difference,
    "gain_compensated": gridfreq.gain_compensated,
    "opd": gridfreq.opd,
    "opd_at_crossings": partial(gridfreq.opd, cycles=2, at_crossings=True),
    "izc": gridfreq.izc,
}
RIPPLING = ("phasor_rotation", "phase_difference")
each_estimator = pytest.mark.parametrize("name", ESTIMATORS)


@each_estimator
@pytest.mark.parametrize("frequency", [48, 50, 51.5])
def test_a_tone_gives_its_frequency(name, frequency):
    error = (
        through(tone(frequency, RATE, 2.5, 230, 0.3), ESTIMATORS[name](RATE))[-2 * RATE :]
        - frequency
    )
    assert abs(error.mean()) < 3e-4
    assert np.abs(error).max() < (1.05 * abs(frequency - 50) if name in RIPPLING else 0) + 5e-4


@each_estimator
def test_the_stated_delay_is_the_lag_on_a_ramp(name):
    time, block = np.arange(2 * RATE) / RATE, ESTIMATORS[name](RATE)
    error = through(np.cos(2 * np.pi * (49 * time + time**2 / 2)), block) - (
        49 + time - block.delay / RATE
    )
    assert (
        abs(np.average(error[RATE // 2 :], weights=np.hanning(3 * RATE // 2))) < 1e-3
    )  # a millisecond


@each_estimator
@pytest.mark.parametrize("fill", [0, 0.5, np.nan, np.inf])
def test_no_signal_gives_nan_and_the_block_recovers(name, fill):
    samples = np.r_[tone(50, RATE, 0.5), np.full(RATE // 2, fill), tone(50, RATE, 0.5, angle=2)]
    output = through(samples, ESTIMATORS[name](RATE))
    assert not np.isinf(output).any()
    assert np.isnan(output[round(0.7 * RATE) : RATE]).all()
    assert np.abs(output[round(1.25 * RATE) :] - 50).max() < 1e-3


@each_estimator
def test_noise_makes_no_spikes(name):
    samples = gridfreq.Waveform(frequency=50.5, snr_db=90).samples(RATE, 20)
    error = through(samples, ESTIMATORS[name](RATE))[RATE:] - 50.5
    assert np.abs(error).max() < 8 * error.std()


@given(st.sampled_from(sorted(ESTIMATORS)), st.integers(1, 700))
def test_output_does_not_depend_on_how_the_stream_is_cut(name, most_items):
    samples = gridfreq.Waveform(frequency=50.5, snr_db=60).samples(RATE, 1)
    np.testing.assert_equal(
        *(run_stock(samples, ESTIMATORS[name](RATE), (), most) for most in (most_items, None))
    )


def test_any_pair_of_matrices():
    random = np.random.default_rng(2)
    top, bottom = (
        0.01 * random.standard_normal((6, 6)),
        np.eye(4) + 0.1 * random.standard_normal((4, 4)),
    )
    samples = random.standard_normal(2000).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(samples.astype(float), 6)[:, ::-1]
    quotient = np.einsum("nk,km,nm->n", windows, top, windows) / np.einsum(
        "nk,km,nm->n", windows[:, :4], bottom, windows[:, :4]
    )
    expected = np.where(
        np.abs(quotient) * 400 / (2 * np.pi) <= 50, 50 + quotient * 400 / (2 * np.pi), np.nan
    )
    output = through(samples, gridfreq.quadratic_forms(400, top, bottom, samples_per_cycle=8))
    np.testing.assert_allclose(output[5:], expected, atol=1e-4)


def test_uncorrected_wide_estimator_follows_eq_19():
    deviation = 2 * np.pi * -20 / 480
    output = through(tone(40, 480, 0.2), gridfreq.qqf_wide(480, nominal=60, correction="none"))
    assert np.allclose(output[4:], 60 + np.sin(2 * deviation) / 2 * 480 / (2 * np.pi), atol=1e-4)


def test_sine_fit_gives_magnitude_and_angle():
    (_, magnitude, angle), _ = run_stock(tone(51, 800, 0.5, 3, 0.7), gridfreq.sine_fit(800))
    centres = (np.arange(len(angle)) - 1.5) / 800
    assert np.allclose(magnitude[20:], 3, rtol=1e-5)
    assert angle_between(angle, 0.7 + 2 * np.pi * centres)[20:].max() < 1e-5


def test_dft_phasor_is_the_fft_bin():
    samples = np.random.default_rng(3).standard_normal(1500).astype(np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(samples, 12)
    expected = (
        np.fft.fft(windows)[:, 1]
        * np.exp(-2j * np.pi * np.arange(len(windows)) / 12)
        * np.sqrt(2)
        / 12
    )
    assert np.allclose(through(samples, gridfreq.dft_phasor(600))[11:], expected, atol=1e-6)


def test_positive_sequence_drops_the_other_two():
    samples = (
        tone(50, 600, 0.2, 2, 0.5, 3)
        + tone(50, 600, 0.2, 1, 1, 3)[:, [0, 2, 1]]
        + tone(50, 600, 0.2)[:, None]
    )
    top, sequence, sink = gr.top_block(), gridfreq.positive_sequence(), blocks.vector_sink_c()
    for phase in range(3):
        top.connect(
            blocks.vector_source_f(samples[:, phase].tolist()),
            gridfreq.dft_phasor(600),
            (sequence, phase),
        )
    top.connect(sequence, sink)
    top.run()
    assert np.allclose(sink.data()[11:], 2 * np.exp(0.5j), atol=1e-5)


def test_timed_rotation_ends_at_exactly_nominal():
    output = through(
        tone(50, 600, 1.5), gridfreq.phasor_rotation(600, mode="timed", time_limit=0.25)
    )
    assert np.allclose(output[620:], 50, atol=1e-5)


def test_no_drift_after_a_billion_samples():
    """The sliding sum serves every DFT-based block and the moving mean."""
    pattern = gridfreq.Waveform(snr_db=20).samples(600, 100).astype(np.float32).tolist()
    top, sink = gr.top_block(), blocks.vector_sink_c()
    repeats = -(-(10**9) // len(pattern))
    chain = (
        blocks.vector_source_f(pattern, True),
        gridfreq.dft_phasor(600),
        blocks.skiphead(8, repeats * len(pattern)),
        blocks.head(8, 600),
    )
    for block in chain:
        block.set_min_output_buffer(0, 1 << 17)
    top.connect(*chain, sink)
    top.run()
    np.testing.assert_equal(
        np.array(sink.data())[11:], through(pattern[:600], gridfreq.dft_phasor(600))[11:]
    )


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gridfreq.qqf_small(1000), "multiple of 800 samples/s, got 1000; put a resampler"),
        (lambda: gridfreq.qqf_wide(400, correction="x"), "none, series, arcsine, got 'x'"),
        (lambda: gridfreq.quadratic_forms(400, [[1, 2]], [[1]], samples_per_cycle=8), "square"),
        (lambda: gridfreq.sine_fit(800, window=3), "window must be from 4"),
        (lambda: gridfreq.dft_phasor(1000, nominal=60), "multiple of 60"),
        (lambda: gridfreq.phasor_rotation(600, phases=2), "phases must be 1 or 3"),
        (lambda: gridfreq.gain_compensated(600, pool=1), "pool must be from 2"),
        (lambda: gridfreq.izc(100), "sample_rate must be from 200"),
    ],
)
def test_an_impossible_parameter_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()
