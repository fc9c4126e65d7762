"""The record profile measures every steady cycle."""

from itertools import pairwise

import numpy as np
import pytest
from faults import BALANCED, DIP, piecewise
from gnuradio import gridfreq
from gnuradio.gridfreq import Status
from gnuradio.gridfreq.conformance.bench import run_bench
from gnuradio.gridfreq.conformance.setup import Setup
from gnuradio.gridfreq.conformance.storm import storm_results
from gnuradio.gridfreq.conformance.subjects import method_subject
from helpers import good, run_stock, tone


def track(samples, rate, **options):
    return gridfreq.track(
        samples, rate, profile="record", nominal=50, report_rate=200, uncertainty=True, **options
    )


def assert_measured(reports, start, stop, hertz):
    inside = reports[(reports["time"] >= start + 0.02) & (reports["time"] <= stop - 0.02)]
    assert len(inside) > 0
    assert not inside["status"].any()
    assert (np.abs(inside["frequency"] - hertz) < 1.5 * inside["uncertainty"]).all()


@pytest.mark.parametrize("phases", [1, 3])
@pytest.mark.parametrize("rate", [2000, 4800, 48000])
@pytest.mark.parametrize("seed", range(4))
def test_stretches_of_two_and_a_half_cycles_with_offsets_and_harmonics(phases, rate, seed):
    random = np.random.default_rng(seed)
    edges = np.cumsum([0, *random.uniform(0.0505, 0.06, 3)])
    states = [(0, 49.9, BALANCED), (edges[1], 49.9, DIP), (edges[2], 49.9, 0.9j * BALANCED)]
    samples = piecewise(rate, edges[3], *states)
    samples += piecewise(rate, edges[3], *((t, 5 * f, 0.04 * p.conj()) for t, f, p in states))
    since = np.arange(len(samples)) / rate - edges[1]
    samples[:, 0] += 0.5 * np.exp(-since / 0.03) * ((since >= 0) & (since < edges[2] - edges[1]))
    samples += 3e-4 * random.standard_normal(samples.shape)
    reports = track(samples[:, :phases], rate)
    for start, stop in pairwise(edges):
        assert_measured(reports, start, stop, 49.9)


def test_both_sides_of_a_gap():
    samples = tone(50.2, 4000, 0.3)
    samples[400:520] = np.nan
    reports = track(samples, 4000)
    assert_measured(reports, 0, 0.1, 50.2)
    assert_measured(reports, 0.13, 0.3, 50.2)
    assert reports["status"][23] == Status.GAP


@pytest.mark.parametrize("dead_first", [False, True])
@pytest.mark.parametrize(("level", "is_live"), [(0.015, False), (0.05, True)])
def test_pick_up_on_a_dead_line(dead_first, level, is_live):
    levels = (level, 1) if dead_first else (1, level)
    reports = track(piecewise(2000, 1, (0, 50, [levels[0]]), (0.5, 50, [levels[1]])), 2000)
    faint, strong = (
        reports["status"][rows]
        for rows in (slice(8, 90), slice(110, 190))[:: 1 if dead_first else -1]
    )
    assert not strong.any()
    assert (faint == (0 if is_live else Status.NO_SIGNAL)).all()


def test_the_block_lists_its_stretches_however_the_stream_is_cut():
    samples = piecewise(1000, 45, (0, 50.1, [2]), (19.9, 47, [1]), (31, 50, [3]))
    samples += 1e-3 * np.random.default_rng(0).standard_normal(samples.shape)
    blocks = [gridfreq.tracker(1000, profile="record") for _ in range(2)]
    (whole, _), (cut, _) = (
        run_stock(samples, b, (), n) for b, n in zip(blocks, (None, 7), strict=True)
    )
    np.testing.assert_array_equal(whole, cut)
    assert len(whole[0]) == 2250
    assert np.count_nonzero(whole[4]) <= 6
    stretches = blocks[0].stretches()
    assert stretches["start"] == pytest.approx([0, 19.9, 31], abs=0.02)
    assert stretches["frequency"] == pytest.approx([50.1, 47, 50], abs=1e-4)
    assert stretches["magnitude"] == pytest.approx([2, 1, 3], rel=1e-3)


def test_a_named_profile_is_obeyed():
    samples = tone(50, 4000, 0.1)
    assert len(good(gridfreq.track(samples, 4000))) == 4
    assert gridfreq.track(samples, 4000, profile="measurement")["status"].all()


def test_class_m_accuracy():
    results = run_bench(method_subject("tracker"), Setup(profile="record"), "standard")
    assert len(results) > 15
    assert [result for result in results if not result.passed] == []


def test_the_storm():
    results = storm_results(method_subject("tracker"), Setup(profile="record"), 200, 2026)
    assert len(results) == 9
    assert [result for result in results if not result.passed] == []


@pytest.mark.parametrize("offset", [-14, -10, -6, 3.5, 6, 12, 17])
@pytest.mark.parametrize(("share", "phases", "seconds"), [(0.02, 3, 3), (0.003, 1, 0.8)])
def test_a_tone_near_the_fundamental_is_no_swing_and_no_jump(offset, share, phases, seconds):
    samples = tone(49.93, 4000, seconds, phases=phases)
    samples += tone(49.93 + offset, 4000, seconds, share, 1, phases)
    reports = track(samples + 3e-4 * np.random.default_rng(0).standard_normal(samples.shape), 4000)
    kept = good(reports)
    assert len(kept) > 0.85 * len(reports)
    assert (np.abs(kept["frequency"] - 49.93) < kept["uncertainty"]).all()


@pytest.mark.parametrize("seconds", [0.8, 3])
def test_a_strong_tone_just_beyond_a_swing_is_not_taken_for_one(seconds):
    reports = track(tone(49.93, 4000, seconds) + tone(53.5, 4000, seconds, 0.1), 4000)
    kept = reports[reports["status"] == 0]
    assert len(reports) > 150 * seconds
    assert (np.abs(kept["frequency"] - 49.93) < kept["uncertainty"]).all()
