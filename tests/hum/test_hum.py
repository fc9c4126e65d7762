"""The grid's frequency from a microphone."""

import numpy as np
import pytest
import soundfile
from gnuradio import gridfreq
from gnuradio.gridfreq import Status
from gnuradio.gridfreq.hum.spectrogram import OFFSETS, Spectrogram
from gnuradio.gridfreq.hum.stream import HumStream
from helpers import (
    INPUTS,
    RECORDINGS,
    column,
    command,
    good,
    logged_by,
    needs_inputs,
    needs_recordings,
    run_stock,
    stock_source,
    table,
    time_tag,
)
from matplotlib.image import imread
from rooms import RATE, coded, offsets_of, real_phase, room, walking_phase
from scipy import signal


def track(samples, rate=RATE, **options):
    return gridfreq.track(samples, rate, method="hum", uncertainty=True, **options)


def rms_of_means(errors):
    return np.sqrt(np.mean(errors[: len(errors) // 16 * 16].reshape(-1, 16).mean(axis=1) ** 2))


@pytest.mark.parametrize("extras", ["", "speech", "music", "motor", "drop-outs"])
@pytest.mark.parametrize("nominal", [50, 60])
def test_made_rooms(extras, nominal):
    phase = walking_phase(120, nominal)
    reports = track(room(phase, len(extras), nominal, extras))
    kept = good(reports)[1:-1]
    errors = kept["frequency"] - nominal - offsets_of(phase, kept["time"])
    assert reports["time"].tolist() == list(range(120))
    assert len(kept) > 108
    assert np.count_nonzero(np.abs(errors) > kept["uncertainty"]) <= 1
    assert rms_of_means(errors) < 1e-3


@needs_recordings
def test_a_real_room_against_the_wired_mains():
    reports = track(*soundfile.read(RECORDINGS / "hum/down_001.wav"))
    kept = good(reports)[3:-4]
    errors = kept["frequency"] - 50 - offsets_of(real_phase("001_ref"), kept["time"] - 0.4)
    assert len(kept) > 0.95 * len(reports)
    assert errors.mean() == pytest.approx(-0.003, abs=0.001)  # the recorders' clocks
    assert rms_of_means(errors - errors.mean()) < 7.5e-4
    assert (np.abs(errors - errors.mean()) < kept["uncertainty"]).all()


@needs_recordings
def test_a_real_room_without_hum():
    assert track(*soundfile.read(RECORDINGS / "hum/down_01.wav"))["status"].all()


@needs_inputs
def test_the_tracker_points_to_hum():
    for name in ("hum_in_noise.wav", "hum_100_only.wav"):
        assert "--method hum" in command("track", INPUTS / name).stderr
        assert column(
            table(command("track", INPUTS / name, "--method", "hum").stdout)
        ) == pytest.approx(50.02, abs=0.002)


@pytest.mark.parametrize("extras", ["", "speech", "music", "motor"])
@pytest.mark.parametrize("seconds", [3, 12, 70])
def test_no_hum_has_no_good_report(extras, seconds):
    assert track(room(np.zeros(10 * seconds), seconds, 50, extras, ratio=0), nominal=50)[
        "status"
    ].all()


@pytest.mark.parametrize("lines", [[49.6, 99.2, 148.8], [100.3], [200.1], [49.88, 99.76]])
def test_a_machine_is_not_the_grid(lines):
    time = np.arange(60 * RATE) / RATE
    samples = np.cos(2 * np.pi * np.outer(time, lines)).sum(axis=1) + np.random.default_rng(
        0
    ).standard_normal(len(time))
    assert set(track(samples, nominal=50)["status"]) == {Status.UNCERTAIN}


@pytest.mark.parametrize("removed", [7, 1003, 30_011])
def test_a_cut_is_disturbed(removed):
    phase = walking_phase(130, 1)
    reports = track(np.delete(room(phase, 1, ratio=100), slice(50_000, 50_000 + removed)))
    kept = good(reports)[1:-1]
    truth = offsets_of(phase, kept["time"] + removed / RATE * (kept["time"] > 50))
    assert reports["time"][reports["status"] != 0] == pytest.approx([49, 50, 51], abs=1)
    assert reports["status"][50] == Status.DISTURBED
    assert np.abs(kept["frequency"] - 50 - truth).max() < 0.005


def test_hum_that_stops_and_samples_that_are_missing():
    samples = np.r_[room(walking_phase(60, 2), 2, ratio=30), room(np.zeros(601), 3, ratio=0)]
    samples[20_000:23_000] = np.nan
    status = track(samples)["status"]
    assert status[20:23].tolist() == [Status.GAP] * 3
    assert not status[26:55].any()
    assert status[65:].all()


@pytest.mark.parametrize("suffix", ["mp3", "m4a", "opus"])
def test_coded_sound(tmp_path, suffix):
    phase = walking_phase(70, 3)
    result = command(
        "track", coded(room(phase, 3, 60, "speech"), tmp_path / f"a.{suffix}"), "--method", "hum"
    )
    rows = table(result.stdout)[2:66]
    assert rms_of_means(column(rows) - 60 - offsets_of(phase, column(rows, "time_s"))) < 1e-3
    assert len(column(rows)) > 58
    assert "nominal 60 Hz" in result.stderr
    assert "harmonics used" in result.stderr


@pytest.mark.parametrize("delay", [6, 60])
def test_reports_wait_no_longer_than_stated(delay):
    stream, reported = HumStream(RATE, [50], delay, 0.05), 0
    for piece, samples in enumerate(np.split(np.zeros(200 * RATE), 2000), 1):
        assert piece / 10 - reported <= delay
        reported = max([reported, *stream.add(samples)])
    assert stream._held.shape[1] == 120 * 40


def test_the_block_from_stock_sources(tmp_path):
    phase = walking_phase(40, 4)
    samples = signal.resample_poly(room(phase, 4, ratio=40), 4, 1)
    tags = time_tag(0, 1769860800, 0.25), time_tag(80_000, 1769860820, 0.25)
    rows = logged_by(tmp_path, stock_source(samples, *tags), gridfreq.hum_tracker(4000, delay=6))
    assert (rows[0]["utc"], len(rows)) == ("2026-01-31T12:00:01.000000Z", 40)
    assert column(rows[8:]) == pytest.approx(
        50 + offsets_of(phase, column(rows[8:], "time_s")), abs=0.006
    )
    whole, cut = (run_stock(samples, gridfreq.hum_tracker(4000), (), most)[0] for most in (None, 7))
    np.testing.assert_allclose(whole, cut, atol=1e-5)


def test_a_sample_rate_that_is_not_whole():
    assert good(track(room(np.zeros(301), 5, ratio=100), 1000.4))["frequency"] == pytest.approx(
        50.02, abs=0.002
    )


def machine(seconds, hertz, level):
    time = np.arange(seconds * RATE) / RATE
    return level * np.cos(2 * np.pi * np.outer(time, [hertz, 2 * hertz])).sum(axis=1)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_louder_machine_with_two_lines_does_not_outvote_the_hum(seed):
    phase = walking_phase(150, seed)
    kept = good(track(room(phase, seed, ratio=15) + machine(150, 49.88, 0.008), nominal=50))
    assert len(kept) > 100
    assert kept["frequency"] == pytest.approx(50 + offsets_of(phase, kept["time"]), abs=0.01)


@needs_recordings
def test_a_real_room_is_not_lost_to_a_machine_that_it_comes_near():
    samples, rate = soundfile.read(RECORDINGS / "hum/down_001.wav")
    time = np.arange(300 * rate) / rate
    lines = 0.003 * np.cos(2 * np.pi * np.outer(time, [49.88, 99.76])).sum(axis=1)
    assert good(track(samples[: len(time)] + lines, rate))["frequency"].min() > 49.95


def test_a_fall_too_fast_for_faint_hum_is_flagged():
    seconds = np.arange(1801) / 10
    fall = 0.35 * np.clip((seconds - 80) / 8, 0, 1) * np.exp(-np.clip(seconds - 88, 0, None) / 60)
    phase = walking_phase(180, 5) - np.cumsum(fall) / 10
    kept = good(track(room(phase, 5, ratio=6)))[1:-1]
    assert len(kept) > 110
    errors = kept["frequency"] - 50 - offsets_of(phase, kept["time"])
    assert (np.abs(errors) < 2 * kept["uncertainty"]).all()


def test_a_muted_span_has_no_signal():
    samples = room(walking_phase(70, 6), 6, ratio=20)
    samples[30_000:40_000] = 0
    status = track(samples)["status"]
    assert set(status[31:40]) == {Status.NO_SIGNAL}
    assert not status[:29].any()
    assert not status[42:].any()


def test_the_channel_that_hums_is_chosen(wav):
    both = [room(walking_phase(30, 7), 7, extras="speech", ratio=ratio) for ratio in (0, 30)]
    result = command("track", wav(np.column_stack(both), RATE), "--method", "hum")
    assert len(column(table(result.stdout))) > 25
    with pytest.raises(ValueError, match="one channel"):
        track(np.column_stack(both))


@pytest.mark.parametrize(
    ("seconds", "hertz", "words"), [(2, 100, "loud hum needs 4 s"), (20, 300, "do not bear out")]
)
def test_what_the_sound_cannot_tell(wav, seconds, hertz, words):
    time = np.arange(seconds * 2000) / 2000
    lines = np.cos(2 * np.pi * np.outer(time, [hertz, 2 * hertz])).sum(axis=1)
    path = wav((lines + np.random.default_rng(0).standard_normal(len(time))) / 100, 2000)
    assert words in command("track", path, "--method", "hum", "--nominal", 60).stderr


def test_the_spectrogram_s_ridge_is_the_frequency(wav, tmp_path):
    phase, spectrogram = walking_phase(60, 8), Spectrogram()
    samples, block = room(phase, 8, ratio=40), gridfreq.hum_tracker(RATE)
    block.draw_into(spectrogram)
    run_stock(samples, block)
    ridge = OFFSETS[spectrogram.decibels.argmax(axis=1)][4:56]
    assert ridge == pytest.approx(offsets_of(phase, np.arange(4, 56)), abs=0.01)
    spectrogram.add(np.array([1e6]), np.ones((1, len(OFFSETS))))
    assert len(spectrogram.decibels) <= 1024
    command("track", wav(samples, RATE), "--method", "hum", "--plot", tmp_path / "a.png")
    assert imread(tmp_path / "a.png")[-250:-80, 150:900, :3].mean() < 0.5


@pytest.mark.parametrize(
    ("swing", "period", "noise"), [(0.03, 20, 0.001), (0.02, 10, 0.03), (0.01, 5, 0.03)]
)
def test_a_quick_swing_is_followed_or_covered(swing, period, noise):
    time = np.arange(90 * RATE) / RATE
    hertz = 50.02 + swing * np.cos(2 * np.pi * time / period)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    hum = 0.01 * np.sin(2 * phase) + 0.005 * np.sin(3 * phase + 1) + 0.003 * np.sin(4 * phase)
    hum = hum if noise > 0.01 else np.sin(phase)
    kept = good(
        track(hum + noise * np.random.default_rng(1).standard_normal(len(time)), nominal=50)
    )
    errors = np.abs(kept["frequency"] - np.interp(kept["time"], time, hertz))
    assert len(kept) > 80
    assert (errors < kept["uncertainty"]).all()
    assert np.median(kept["uncertainty"]) < 0.03
