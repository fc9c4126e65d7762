"""The uncertainty, the tolerance and the reason, as users meet them."""

import re

import numpy as np
import pytest
import soundfile
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import Reason, Status
from gnuradio.gridfreq.conformance.storm_cases import storm_case
from gnuradio.gridfreq.design import class_m
from helpers import RECORDINGS, ROOT, good, needs_recordings, run_stock, table, tone, tracked
from scipy.ndimage import median_filter

PROFILES = ("measurement", "protection")


def noisy(seconds, snr_db, phases=1, rate=3200, frequency=50.1):
    samples = tone(frequency, rate, seconds, phases=phases)
    return samples + 10 ** (-snr_db / 20) * np.random.default_rng(3).standard_normal(samples.shape)


def test_the_fields_are_added_only_when_asked_for():
    def names(**options):
        return gridfreq.track(tone(50, 800, 1), 800, **options).dtype.names

    assert (
        names()
        == gridfreq.REPORT.names
        == ("time", "frequency", "rocof", "magnitude", "angle", "status")
    )
    assert names(uncertainty=True) == (*names(), "uncertainty")
    assert names(uncertainty=True, explain=True) == (*names(), "reason", "uncertainty")


def test_python_and_cpp_number_the_reasons_alike():
    text = (ROOT / "lib/include/gnuradio/gridfreq/kernels/reporting/status.h").read_text()
    names = re.findall(r"\w+", re.search(r"enum class Reason : uint8_t \{(.*?)\}", text, re.S)[1])
    assert [Reason(number).name.lower() for number in range(len(Reason))] == names
    manual = (ROOT / "docs/outputs.md").read_text()
    assert all(f"`{name}` ({number})" in manual for number, name in enumerate(names) if number)


def test_class_m_s_weights_are_the_programme_s_solution():
    def numbers(text):
        return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]

    stored = (ROOT / "lib/kernels/phasor/class_m_weights.h").read_text()
    assert numbers(stored) == pytest.approx(numbers(class_m.header()), abs=1e-5)
    assert class_m.solve(class_m.SPECIFICATIONS["low_pass_50"])[1] > 30


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(("phases", "report_rate"), [(1, 50), (3, 50), (1, 10), (1, 3), (1, 200)])
def test_noise_is_covered_without_waste(profile, phases, report_rate):
    seconds = max(120, 3000 // report_rate)  # enough reports to tell 99 % from 99.8 %
    reports = gridfreq.track(
        noisy(seconds, 55, phases), 3200, profile=profile, report_rate=report_rate, uncertainty=True
    )
    kept = good(reports)
    error = np.abs(kept["frequency"] - 50.1)
    assert len(kept) > 0.98 * len(reports)
    assert np.mean(error <= kept["uncertainty"]) > 0.99
    assert np.median(kept["uncertainty"]) < 3.6 * max(np.sqrt(np.mean(error**2)), 1e-4)


@pytest.mark.parametrize("method", gridfreq.METHODS)
def test_good_means_within_the_tolerance(method):
    samples = noisy(6, 50) + tone(77, 3200, 6, 0.002)
    wide = good(gridfreq.track(samples, 3200, method=method, tolerance=9, uncertainty=True))
    assert np.mean(np.abs(wide["frequency"] - 50.1) <= wide["uncertainty"]) > 0.99
    tolerance = float(np.median(wide["uncertainty"])) * (1 + 1e-6)
    reports = gridfreq.track(samples, 3200, method=method, tolerance=tolerance, uncertainty=True)
    reports = reports[np.isin(reports["time"], wide["time"])]
    assert (reports["frequency"] == wide["frequency"]).all()
    assert (
        reports["status"] == np.where(wide["uncertainty"] > tolerance, Status.UNCERTAIN, 0)
    ).all()


def test_the_default_tolerance_grows_above_60_hz():
    reports = gridfreq.track(
        noisy(1, 46, rate=25600, frequency=400),
        25600,
        nominal=400,
        profile="protection",
        uncertainty=True,
    )
    assert 0.05 < np.median(good(reports)["uncertainty"]) < 0.05 * 400 / 60


@pytest.mark.parametrize("tolerance", [0, -1, float("nan")])
def test_an_impossible_tolerance(tolerance):
    for make in (
        lambda **o: gridfreq.tracker(800, **o),
        lambda **o: gridfreq.ready_chain("izc", 800, **o),
        gridfreq.interval,
    ):
        with pytest.raises(ValueError, match="tolerance must be from"):
            make(tolerance=tolerance)


@pytest.mark.parametrize("method", ["tracker", "izc"])
def test_the_ports_and_the_setter(method):
    options = {"explain": True, "tolerance": 1}
    block = (
        gridfreq.tracker(3200, **options)
        if method == "tracker"
        else gridfreq.ready_chain(method, 3200, **options)
    )
    block.set_tolerance(1e-3)
    (*_, status, uncertainty, reason), _ = run_stock(noisy(2, 50), block)
    assert (status[-1], reason[0]) == (Status.UNCERTAIN, Reason.STARTING)
    assert reason[-1] == Reason.NOISE
    assert 1e-3 < uncertainty[-1] < 0.05


def test_a_sixth_wire_adds_the_column(tmp_path):
    top, tracker, log = (
        gr.top_block(),
        gridfreq.tracker(3200),
        gridfreq.csv_sink(tmp_path / "a.csv"),
    )
    top.connect(blocks.vector_source_f(noisy(1, 50).tolist()), tracker)
    for port in range(6):
        top.connect((tracker, port), (log, port))
    gridfreq.run(top)
    last = table((tmp_path / "a.csv").read_text())[-1]
    assert abs(float(last["frequency_hz"]) - 50.1) < float(last["uncertainty_hz"]) < 0.02


def test_an_interval_of_uncertain_reports_is_good_through_five_ports():
    means, sinks = gridfreq.interval(length=10), [blocks.vector_sink_f() for _ in range(7)]
    sinks[5] = blocks.vector_sink_b()
    top = tracked(noisy(41, 28), 3200, means, profile="protection")
    for port, sink in enumerate(sinks):
        top.connect((means, port), sink)
    gridfreq.run(top)
    mean, *_, share, status, uncertainty = (np.array(sink.data())[1:] for sink in sinks)
    assert share.max() < 0.05
    assert status.tolist() == [0, 0, 0]
    assert (np.abs(mean - 50.1) < uncertainty).all()
    assert uncertainty.max() < 0.02


def test_a_short_capture_s_fit_is_covered():
    time, ratios = np.arange(400) / 5000, []
    for seed in range(60):
        random = np.random.default_rng(seed)
        jump = random.choice([0, 0.004]) * (time > random.uniform(0, 0.08))
        samples = np.cos(2 * np.pi * 50.2 * time + seed + jump) + 1e-3 * random.standard_normal(400)
        report = gridfreq.track(samples, 5000, nominal=50, uncertainty=True)[2]
        ratios.append(abs(report["frequency"] - 50.2) / report["uncertainty"])
    assert np.sum(np.array(ratios) > 1) <= 1
    assert np.isnan(ratios).sum() < 10  # beside a jump that was found
    assert np.nanmedian(ratios) > 0.1


@pytest.mark.parametrize("method", ["tracker", "qqf-wide", "izc"])
@pytest.mark.parametrize("phases", [1, 3])
def test_clipping_under_a_fast_tone_is_found(method, phases):
    samples = tone(50, 48000, 2, 0.6 / np.sqrt(2), phases=phases).reshape(96000, -1)
    samples[48000:, -1] += tone(3000, 48000, 1, 0.6 / np.sqrt(2))
    reports = gridfreq.track(samples.clip(-1, 1), 48000, method=method, clip_level=1)
    is_clipped = (reports["status"] & Status.CLIPPED) != 0
    assert not is_clipped[reports["time"] < 0.8].any()
    assert is_clipped[reports["time"] > 1.02].all()


def test_one_sample_on_the_rail_is_found():
    for place in 24000 + np.arange(0, 960, 137):
        samples = tone(50, 48000, 1, 0.2)
        samples[place] = -1
        reports = gridfreq.track(samples, 48000, clip_level=1)
        assert reports["status"][25] & Status.CLIPPED


@needs_recordings
@pytest.mark.parametrize("profile", [*PROFILES, "record"])
@pytest.mark.parametrize("name", ["001_ref", "037_ref", "049_ref", "084_ref", "086_ref"])
def test_real_mains_stay_good_and_near_their_running_median(name, profile):
    samples, rate = soundfile.read(RECORDINGS / "mains" / f"{name}.wav")
    reports = gridfreq.track(samples, rate, profile=profile, uncertainty=True)
    kept = good(reports)
    distance = np.abs(kept["frequency"] - median_filter(kept["frequency"], 101))
    assert len(kept) >= 0.99 * len(reports)
    assert (distance <= np.maximum(0.02, 3 * kept["uncertainty"])).all()
    assert distance.max() < 0.1


@pytest.mark.parametrize("cycles", [1.4, 1.5, 2.5])
def test_decaying_dc_in_a_short_capture_is_covered(cycles):
    time = np.arange(round(128 * cycles)) / 6400
    for angle in np.arange(0, 6.2, 0.4):
        samples = np.cos(2 * np.pi * 49.9 * time + angle) + 0.02 * np.exp(-time / 0.04)
        reports = gridfreq.track(samples, 6400, nominal=50, uncertainty=True)
        measured = reports[np.isfinite(reports["uncertainty"])]
        assert len(measured) > 0
        assert (np.abs(measured["frequency"] - 49.9) < measured["uncertainty"]).all()


def test_a_loss_that_the_watch_has_yet_to_decide_is_covered():
    case = storm_case(0, 146, 3)
    kept = good(gridfreq.track(case.samples, case.sample_rate, uncertainty=True))
    assert (np.abs(kept["frequency"] - case.frequency_at(kept["time"])) < kept["uncertainty"]).all()


def test_rounding_is_no_event_where_there_is_no_noise():
    random = np.random.default_rng(0)
    for _ in range(150):
        hertz, distance = random.uniform(49, 51), random.choice([-1, 1]) * random.uniform(12.5, 16)
        samples = tone(hertz, 6400, 4, phases=3) + tone(50 + distance, 6400, 4, 0.1, phases=3)
        assert not gridfreq.track(samples, 6400, report_rate=25)["status"][45:].any()
