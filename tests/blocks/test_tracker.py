import numpy as np
import pytest
import soundfile
from gnuradio import gridfreq
from gnuradio.gridfreq import Status
from helpers import RECORDINGS, angle_between, good, needs_recordings, run_stock, time_tag, tone
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import median_filter

PROFILES = ("measurement", "protection")


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("sample_rate", "nominal", "phases"),
    [
        (400, 50, 1),
        (400, 60, 3),
        (1000, 60, 1),
        (30707.24, 60, 3),
        (44100, 50, 1),
        (1e7, 60, 1),
        (400, 16.7, 1),
        (48000, 400, 3),
    ],
)
def test_a_tone_gives_its_frequency_and_phasor(profile, sample_rate, nominal, phases):
    frequency = 1.013 * nominal
    samples = tone(frequency, sample_rate, 45 / nominal, 230, 0.8, phases)
    reports = gridfreq.track(samples, sample_rate, nominal=nominal, profile=profile)
    assert np.allclose(reports["time"], np.arange(len(reports)) / nominal, rtol=0, atol=1e-9)
    assert not reports["status"][10:].any()
    kept = good(reports)
    assert np.abs(kept["frequency"] / frequency - 1).max() < 1e-6
    assert np.abs(kept["rocof"]).max() < 4e-6 * nominal**2
    assert np.abs(kept["magnitude"] / 230 - 1).max() < 2e-5
    assert (
        angle_between(kept["angle"], 0.8 + 2 * np.pi * (frequency - nominal) * kept["time"]).max()
        < 2e-5
    )


@pytest.mark.parametrize("level", [1e-25, 1e-6, 4e5, 1e30])
def test_any_level(level):
    kept = good(gridfreq.track(tone(49.9, 6400, 1, level) + 3 * level, 6400))
    assert np.allclose(kept["frequency"], 49.9, atol=1e-4, rtol=0)
    assert np.allclose(kept["magnitude"] / level, 1, atol=1e-4)


@pytest.mark.parametrize("report_rate", [0.5, 7.3, 100, 3200])
def test_a_ramp_is_reported_without_delay_at_any_report_rate(report_rate):
    time = np.arange(6 * 6400) / 6400
    samples = np.cos(2 * np.pi * (47 * time + time**2 / 2))
    reports = gridfreq.track(samples, 6400, nominal=50, report_rate=report_rate)
    kept = reports[reports["time"] > 1]
    assert np.allclose(np.diff(reports["time"]), 1 / report_rate)
    assert np.abs(kept["frequency"] - 47 - kept["time"]).max() < (
        2e-3 if report_rate < 50 else 1e-4
    )
    assert np.abs(kept["rocof"] - 1).max() < 0.02


@pytest.mark.parametrize("nominal", [50, 60])
def test_nominal_is_detected_after_silence(nominal):
    reports = gridfreq.track(np.r_[np.zeros(8000), tone(nominal + 0.3, 2000, 2)], 2000)
    assert reports["time"][1] == pytest.approx(1 / nominal)


@given(
    st.integers(1, 3000),
    st.sampled_from(PROFILES),
    st.sampled_from([1, 3]),
    st.sampled_from([400, 6400, 44100]),
)
def test_output_does_not_depend_on_how_the_stream_is_cut(most_items, profile, phases, sample_rate):
    waveform = gridfreq.Waveform(
        frequency=50.3,
        phases=phases,
        phase_steps=[(0.4, 1)],
        dips=[(0.7, 0.85, 0)],
        interharmonics={21: 0.05},
        snr_db=60,
    )
    samples = waveform.samples(sample_rate, 1.2)
    samples[round(0.55 * sample_rate)] = np.nan
    tags = [time_tag(0, 1_700_000_000, 0.31), time_tag(sample_rate, 1_700_000_002)]

    def run(most_items):
        return run_stock(
            samples,
            gridfreq.tracker(sample_rate, profile=profile, phases=phases, clip_level=1.45),
            tags,
            most_items,
        )

    np.testing.assert_equal(run(most_items), run(None))


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(
    ("fill", "flag"),
    [
        (0, Status.NO_SIGNAL),
        (0.7, Status.NO_SIGNAL),
        (np.nan, Status.GAP),
        (np.inf, Status.GAP),
        (1e38, Status.GAP),
    ],
)
def test_a_lost_signal_is_flagged_and_found_again(profile, fill, flag):
    samples = np.r_[tone(50.2, 6400, 1), np.full(6400, fill), tone(49.6, 6400, 1)]
    reports = gridfreq.track(samples, 6400, profile=profile)
    time, kept = reports["time"], good(reports)
    during = reports[(time > 1.3) & (time < 1.8)]
    assert (during["status"] == flag).all()
    assert np.isnan(during["frequency"]).all()
    assert not reports["status"][time > 2.25].any()
    assert np.abs(kept["frequency"] - np.where(kept["time"] < 1.5, 50.2, 49.6)).max() < 0.03


def test_while_disturbed_frequency_holds_and_the_phasor_is_measured():
    samples = tone(50.1, 6400, 2)
    samples[6400:] *= 0.4
    reports = gridfreq.track(samples, 6400)
    held = np.flatnonzero(reports["status"] == Status.DISTURBED)
    assert (reports["frequency"][held] == reports["frequency"][held[0] - 1]).all()
    assert reports["magnitude"][held[[0, -1]]] == pytest.approx([1, 0.4], abs=0.02)


@given(
    st.floats(5, 355),
    st.floats(0, 0.02),
    st.floats(48, 52),
    st.sampled_from([6400, 44100]),
    st.sampled_from([None, 65]),
)
def test_no_phase_jump_gives_a_false_good_report(degrees, delay, frequency, sample_rate, snr_db):
    waveform = gridfreq.Waveform(
        frequency=frequency,
        phase_steps=[(0.6 + delay, np.radians(degrees))],
        harmonics={3: 0.04, 5: 0.05},
        snr_db=snr_db,
    )
    for profile, limit, recovery in (("measurement", 0.01, 0.35), ("protection", 0.05, 0.15)):
        reports = gridfreq.track(waveform.samples(sample_rate, 1.3), sample_rate, profile=profile)
        assert np.abs(good(reports)["frequency"] - frequency).max() < limit
        assert not reports["status"][reports["time"] > 0.6 + delay + recovery].any()


def test_what_is_no_mains_is_never_good():
    # 850 Hz is the tone that the decimator folds onto 50 Hz.
    for frequency, flag in (
        (130, Status.OUT_OF_RANGE),
        (9, Status.OUT_OF_RANGE),
        (850, Status.NO_SIGNAL),
        (2, Status.NO_SIGNAL),
    ):
        reports = gridfreq.track(tone(frequency, 48000, 3), 48000, nominal=50)
        assert reports["status"].all()
        assert reports["status"][-1] == flag


def test_clipping_is_flagged_only_where_it_happens():
    samples = np.clip(np.r_[tone(50, 8000, 1, 0.7), tone(50, 8000, 1, 0.712)], -1, 1)
    reports = gridfreq.track(samples, 8000, clip_level=1)
    is_clipped = (reports["status"] & Status.CLIPPED) != 0
    assert not is_clipped[reports["time"] < 0.85].any()
    assert is_clipped[reports["time"] > 1].all()


def test_reversed_phases_are_noticed(caplog):
    kept = good(gridfreq.track(tone(50, 3200, 1, phases=3)[:, ::-1], 3200))
    assert np.allclose(kept["magnitude"], 1, atol=1e-4)
    assert "reversed" in caplog.text


@pytest.mark.parametrize(
    ("lost", "retagged"), [(0.013, False), (2.5, False), (4000, True), (-0.5, False)]
)
def test_a_jump_in_time_is_a_gap_and_time_stays_right(lost, retagged):
    start, rate, frequency = 1_700_000_000, 3200, 50.3
    time = 0.257 + np.arange(3 * rate) / rate
    time[rate:] += lost
    tags = [time_tag(0, start, time[0]), time_tag(rate, start + int(time[rate]), time[rate] % 1)]
    (hertz, _, _, angle, status, _), found = run_stock(
        np.cos(2 * np.pi * frequency * time), gridfreq.tracker(rate), tags
    )

    stamps = [
        (offset, value[0] - start + value[1]) for offset, key, value in found if key == "rx_time"
    ]
    assert stamps[0] == (0, pytest.approx(0.26))
    assert (0, "rx_rate", 50) in found
    assert len(stamps) == 1 + retagged
    assert Status.GAP in status
    offset, stamp = stamps[-1]
    times = stamp + (np.arange(len(status)) - offset) / 50
    assert not status[-20:].any()
    assert np.abs(hertz[status == 0] - frequency).max() < 1e-4
    assert angle_between(angle, 2 * np.pi * (frequency - 50) * times)[-20:].max() < 1e-4


def test_after_a_year_of_samples_nothing_has_drifted():
    rate, skipped = 48000, 366 * 86400
    block = gridfreq.tracker(rate, nominal=60, report_rate=25)
    block._skip(skipped * rate)
    (hertz, _, _, angle, status, _), found = run_stock(tone(60.25, rate, 2, angle=0.5), block)
    assert (0, "rx_time", (skipped, 0.0)) in found
    assert not status[10:].any()
    assert np.abs(hertz[10:] - 60.25).max() < 1e-5
    assert (
        angle_between(angle, 0.5 + 2 * np.pi * 0.25 * np.arange(len(angle)) / 25)[10:].max() < 1e-5
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sample_rate": 100}, "sample_rate must be from 300 to 10000000 samples/s, got 100"),
        ({"sample_rate": float("nan")}, "got nan"),
        ({"nominal": 0}, "nominal must be from 1 to 10000 Hz, got 0"),
        ({"report_rate": -1}, "report_rate must be from 0.01 to 5000 reports/s, got -1"),
        ({"phases": 2}, "phases must be 1 or 3, got 2"),
        ({"profile": "fast"}, "'measurement' or 'protection', got 'fast'"),
        ({"clip_level": -1}, "clip_level must be from 0"),
    ],
)
def test_an_impossible_parameter_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        gridfreq.tracker(**{"sample_rate": 8000, **options})


@pytest.mark.parametrize(
    "samples", [np.zeros((100, 2)), np.zeros((3, 100)), np.zeros(100, complex), ["a"], 5.0]
)
def test_track_refuses_what_is_not_one_or_three_real_phases(samples):
    with pytest.raises(ValueError, match="samples must"):
        gridfreq.track(samples, 8000)


def test_track_on_nothing_gives_nothing():
    assert len(gridfreq.track([], 8000)) == 0


@pytest.mark.parametrize(("cycles", "sample_rate"), [(2, 5e7), (2.3, 10_000), (4, 1000)])
def test_a_short_capture_is_measured(cycles, sample_rate):
    samples = (
        tone(59.9, sample_rate, cycles / 60, 120, 1)
        + tone(3 * 59.9, sample_rate, cycles / 60, 5)
        + 7
    )
    reports = good(gridfreq.track(samples, sample_rate))
    assert reports["frequency"] == pytest.approx(59.9, abs=1e-3)
    assert reports["magnitude"] == pytest.approx(120, rel=1e-4)
    assert angle_between(reports["angle"], 1 - 2 * np.pi * 0.1 * reports["time"]).max() < 1e-3


def test_a_short_capture_with_a_jump_is_not_good():
    samples = np.r_[tone(50, 5000, 0.04), tone(50, 5000, 0.04, angle=0.1)]
    assert gridfreq.track(samples, 5000)["status"].all()


@needs_recordings
@pytest.mark.parametrize(
    ("name", "median", "glitches"),
    [
        ("001_ref", 50.008, []),
        ("037_ref", 50.002, [410.5, 552.7, 606.1, 615.6]),
        ("049_ref", 49.989, [173.2]),
        ("084_ref", 49.991, [127.0, 308.6, 418.0, 418.6]),
        ("recorded_frequency", 60.055, []),
    ],
)
@pytest.mark.parametrize("profile", PROFILES)
def test_real_mains(name, median, glitches, profile):
    samples, rate = soundfile.read(RECORDINGS / "mains" / f"{name}.wav", always_2d=True)
    reports = gridfreq.track(samples[:, 0], rate, profile=profile)
    frequency = good(reports)["frequency"]
    assert np.median(frequency) == pytest.approx(median, abs=0.001)
    assert np.mean(reports["status"][10:] == 0) > 0.99
    assert np.abs(frequency - median_filter(frequency, 2 * round(median) + 1)).max() < 0.1
    for glitch in glitches:
        assert reports["status"][np.abs(reports["time"] - glitch) < 0.11].any()


def assert_good_is_right(samples, profile, frequency=50):
    kept = good(gridfreq.track(samples, 6400, nominal=50, profile=profile))
    truth = frequency(kept["time"]) if callable(frequency) else frequency
    assert np.abs(kept["frequency"] - truth).max() < (0.01 if profile == "measurement" else 0.05)
    return kept


TIME = np.arange(3 * 6400) / 6400


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize(("degrees", "seconds"), [(10, 0.002), (10, 0.01), (30, 0.02)])
def test_a_jump_that_takes_some_milliseconds(profile, degrees, seconds):
    for start in 1.5 + np.arange(8) / 400:
        jump = np.radians(degrees) * np.clip((TIME - start) / seconds, 0, 1)
        assert_good_is_right(np.cos(100 * np.pi * TIME + jump), profile)


@pytest.mark.parametrize("profile", PROFILES)
@pytest.mark.parametrize("every", [0.06, 0.1])
def test_frequent_lost_samples_do_not_pass_for_noise(profile, every):
    lost = 3 / 6400 * np.floor(np.maximum(TIME - 1, 0) / every)
    assert_good_is_right(np.cos(100 * np.pi * (TIME + lost)), profile)


@pytest.mark.parametrize("profile", PROFILES)
def test_a_dip_in_the_first_cycles(profile):
    in_dip = (TIME > 0.07) & (TIME < 0.13)
    assert_good_is_right((1 - 0.3 * in_dip) * np.cos(100 * np.pi * TIME + 0.14 * in_dip), profile)


@pytest.mark.parametrize("profile", PROFILES)
def test_the_lock_does_not_stay_on_two_periods(profile):
    samples = np.cos(50 * np.pi * (TIME + np.maximum(TIME - 1.503, 0)))
    kept = assert_good_is_right(samples, profile, lambda time: np.where(time > 1.503, 50, 25))
    assert kept["time"][-1] > 2.5


@pytest.mark.parametrize("seconds", [0.03, 0.04])
def test_a_jump_in_a_capture_of_two_cycles_is_not_good(seconds):
    time = TIME[: round(6400 * seconds)]
    samples = np.cos(100 * np.pi * time + np.radians(10) * (time > seconds / 2))
    assert gridfreq.track(samples, 6400, nominal=50)["status"].min() > 0


@pytest.mark.parametrize("step", [0.2, 2, -3])
def test_a_step_in_frequency_is_followed_and_only_in_doubt_near_its_instant(step):
    for start in 1.5 + np.arange(6) / 300:
        samples = np.cos(2 * np.pi * (50 * TIME + step * np.maximum(TIME - start, 0)))
        reports = gridfreq.track(samples, 6400, nominal=50, uncertainty=True)[20:]
        error = np.abs(reports["frequency"] - 50 - step * (reports["time"] >= start))
        assert not reports["status"][np.abs(reports["time"] - start) > 0.13].any()
        assert np.count_nonzero(reports["status"] == Status.DISTURBED) <= 1
        assert (error < 2 * reports["uncertainty"])[reports["status"] != Status.DISTURBED].all()
        assert error[reports["time"] > 1.7].max() < 1e-3


@pytest.mark.parametrize("phases", [1, 3])
def test_track_gives_what_the_block_does(phases):
    samples = tone(50.3, 4800, 2, phases=phases)
    samples[4000:4100] = np.nan
    reports = gridfreq.track(samples, 4800, report_rate=25, uncertainty=True, explain=True)
    block = gridfreq.tracker(4800, phases=phases, report_rate=25, explain=True)
    fields = "frequency", "rocof", "magnitude", "angle", "status", "uncertainty", "reason"
    for field, stream in zip(fields, run_stock(samples, block)[0], strict=True):
        np.testing.assert_array_equal(reports[field], stream)
    assert reports["time"] == pytest.approx(np.arange(len(reports)) / 25)
