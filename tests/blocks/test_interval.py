import numpy as np
import pmt
import pytest
from gnuradio import blocks, gridfreq
from gnuradio.gridfreq import Status
from helpers import time_tag, tracked

RATE = 1600


def run_interval(samples, length, tags=()):
    block = gridfreq.interval(length=length)
    top, sinks = (
        tracked(samples, RATE, block, tags=tags),
        [*(blocks.vector_sink_f() for _ in range(5)), blocks.vector_sink_b()],
    )
    for port, sink in enumerate(sinks):
        top.connect((block, port), sink)
    gridfreq.run(top)
    starts = [sum(pmt.to_python(tag.value)) for tag in sinks[0].tags() if str(tag.key) == "rx_time"]
    return starts, *(np.array(sink.data()) for sink in sinks)


def test_the_mean_is_cycles_over_duration_and_a_glitch_does_not_move_it():
    def cycles(time):
        return 49.5 * time + 0.02 * time**2

    time = np.arange(41 * RATE) / RATE
    samples = np.cos(2 * np.pi * cycles(time) + 2 * (time > 21))
    starts, mean, low, high, magnitude, share, status = run_interval(samples, 10)
    assert starts == [0, 10, 20, 30]
    assert mean[1:] == pytest.approx(np.diff(cycles(np.array([10, 20, 30, 40]))) / 10, abs=2e-5)
    assert (low[2], high[2]) == pytest.approx((50.3, 50.7), abs=0.002)
    assert magnitude == pytest.approx(0.5**0.5, rel=1e-4)
    assert status.tolist() == [Status.SETTLING, 0, Status.DISTURBED, 0]
    assert share[1] == 1 > share[2] > 0.96


def test_intervals_fall_on_the_clock_and_silence_has_no_mean():
    samples = gridfreq.Waveform(dips=[(7, 14, 0)]).samples(RATE, 20)
    starts, mean, *_, status = run_interval(samples, 5, [time_tag(0, 1_700_000_001, 0.5)])
    assert starts == [1_700_000_005, 1_700_000_010, 1_700_000_015]
    assert np.isnan(mean).tolist() == [False, True, False]
    assert status[1] == Status.NO_SIGNAL
