import numpy as np
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import through
from helpers import run_stock, time_tag, tone
from scipy import signal

NOISE = np.random.default_rng(1).standard_normal(3000).astype(np.float32)


def gain(block, frequency, sample_rate):
    output = through(tone(frequency, sample_rate, 1.5), block)
    return np.sqrt(np.mean(output[-round(sample_rate / 2) :] ** 2))


@pytest.mark.parametrize("sample_rate", [48000, 1_000_000])
@pytest.mark.parametrize("frequency", [50, 100])
def test_recursive_filters_keep_their_analogue_gain_at_high_rates(sample_rate, frequency):
    bandpass = (frequency**2 - 43.2 * 76.8) / (frequency * (76.8 - 43.2))
    chebyshev = np.polynomial.Chebyshev.basis(4)(frequency / 53)
    expected = {
        gridfreq.butterworth_lowpass: (frequency / 76.8) ** 8,
        gridfreq.butterworth_bandpass: bandpass**8,
        gridfreq.chebyshev_lowpass: (10**0.05 - 1) * chebyshev**2,
    }
    for make, loss in expected.items():
        assert gain(make(sample_rate), frequency, sample_rate) == pytest.approx(
            (1 + loss) ** -0.5, rel=2e-4
        )


def test_a_recursive_filter_matches_scipy_and_forgets_a_nan():
    samples = NOISE.copy()
    samples[1000] = np.nan
    output = through(samples, gridfreq.butterworth_lowpass(960))
    sections = signal.butter(4, 76.8, fs=960, output="sos")
    assert np.flatnonzero(np.isnan(output)).tolist() == [1000]
    assert np.allclose(output[:1000], signal.sosfilt(sections, NOISE[:1000]), atol=1e-6)
    assert np.allclose(output[1001:], signal.sosfilt(sections, NOISE[1001:]), atol=1e-6)


@pytest.mark.parametrize("cycles", [1, 3])
def test_matched_filters_are_the_plain_firs(cycles):
    taps = np.exp(2j * np.pi * (np.arange(12 * cycles) + 0.5) / 12) / (6 * cycles)
    expected = np.convolve(NOISE, taps, "valid")
    (cosine, sine), _ = run_stock(NOISE, gridfreq.matched_filter(600, cycles=cycles))
    assert np.isnan(cosine[: len(taps) - 1]).all()
    assert np.allclose((cosine + 1j * sine)[len(taps) - 1 :], expected, atol=1e-6)


@pytest.mark.parametrize(("frequency", "expected"), [(50, 1), (100, 0), (150, 0)])
def test_dft_bandpass_passes_only_the_fundamental(frequency, expected):
    assert gain(gridfreq.dft_bandpass(48000), frequency, 48000) == pytest.approx(expected, abs=1e-6)


def test_quantiser_rounds_and_clips():
    output = through([0.1, 0.2, -0.4, 5, -5, np.nan], gridfreq.quantiser(bits=3))
    np.testing.assert_equal(output, [0, 0.25, -0.5, 0.75, -1, np.nan])


@pytest.mark.parametrize(
    ("sample_rate", "per_cycle"), [(400, 64), (30707.24, 16), (48000, 8), (1e6, 12), (800, 16)]
)
def test_resampler_gives_the_same_wave_with_no_delay(sample_rate, per_cycle):
    output = through(
        tone(51.3, sample_rate, 0.5, angle=1),
        gridfreq.resampler(sample_rate, samples_per_cycle=per_cycle),
    )
    expected = tone(51.3, 50 * per_cycle, 0.5, angle=1)[: len(output)]
    assert len(output) > 0.9 * 25 * per_cycle
    assert np.abs(output - expected)[len(output) // 5 :].max() < 2e-5


def test_resampler_removes_what_would_alias():
    assert np.abs(through(tone(750, 48000, 0.5), gridfreq.resampler(48000))[50:]).max() < 1e-5


def test_resampler_carries_time_tags():
    _, tags = run_stock(
        np.zeros(9000), gridfreq.resampler(48000), [time_tag(0, 7), time_tag(4810, 9, 0.5)]
    )
    assert tags == [(0, "rx_time", (7, 0.0)), (81, "rx_time", (9, pytest.approx(0.5 + 50 / 48000)))]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gridfreq.butterworth_lowpass(100), "cutoff must be from .* to 49.9 Hz, got 76.8"),
        (lambda: gridfreq.butterworth_bandpass(960, low=70, high=60), "high must be from 70"),
        (lambda: gridfreq.chebyshev_lowpass(960, order=2.5), "order must be a whole number"),
        (lambda: gridfreq.quantiser(bits=40), "bits must be from 2 to 24, got 40"),
        (lambda: gridfreq.matched_filter(600, cycles=0), "cycles must be from 1"),
        (lambda: gridfreq.resampler(0), "sample_rate must be from 1"),
    ],
)
def test_an_impossible_parameter_is_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_the_response_is_that_at_the_rate_in_use():
    block = gridfreq.butterworth_lowpass(800)
    top = gr.top_block()
    top.connect(gridfreq.test_signal(6400, duration=0.1), block, blocks.null_sink(4))
    gridfreq.run(top)
    warped = np.tan(np.pi * 300 / 6400) / np.tan(np.pi * 76.8 / 6400)
    assert abs(block.response(300)) == pytest.approx((1 + warped**8) ** -0.5)
