import numpy as np
import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq import through
from numpy.lib.stride_tricks import sliding_window_view

VALUES = (50 + np.random.default_rng(4).standard_normal(3000)).astype(np.float32).astype(float)
VALUES[1500] = np.nan


@pytest.mark.parametrize("length", [1, 8, 9, 700])
def test_mean_and_median_match_numpy(length):
    windows = sliding_window_view(VALUES, length)
    mean = through(VALUES, gridfreq.moving_mean(length=length))
    np.testing.assert_allclose(mean[length - 1 :], windows.mean(axis=1), rtol=1e-7)
    median = through(VALUES, gridfreq.moving_median(length=length))
    np.testing.assert_allclose(
        median[length - 1 :], np.nanmedian(windows, axis=1) if length > 1 else VALUES, rtol=1e-7
    )


def test_one_pole_starts_from_its_input_and_decays_exponentially():
    output = through(
        np.r_[50, np.full(100, 51), np.nan, 60], gridfreq.one_pole(1000, time_constant=0.02)
    )
    np.testing.assert_allclose(
        output, [*(51 - np.exp(-np.arange(101) / 20)), np.nan, 60], rtol=1e-7
    )


def test_rocof_is_the_change_over_its_window():
    output = through(VALUES, gridfreq.rocof(50, window=0.5))
    assert np.isnan(output[:25]).all()
    np.testing.assert_allclose(output[25:], (VALUES[25:] - VALUES[:-25]) / 0.5, rtol=1e-6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: gridfreq.moving_mean(length=0),
        lambda: gridfreq.moving_median(length=10**9),
        lambda: gridfreq.one_pole(50, time_constant=-1),
        lambda: gridfreq.rocof(50, window=0.001),
    ],
)
def test_an_impossible_parameter_is_named(make):
    with pytest.raises(ValueError, match=r"must be from .* got"):
        make()
