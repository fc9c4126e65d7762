"""When a recording was made."""

from datetime import timedelta, timezone

import numpy as np
import pytest
from gnuradio.gridfreq.hum.matching import Piece, Search
from gnuradio.gridfreq.sources.formats.log_time import WallClock, zone_named
from helpers import RECORDINGS, command, needs_recordings, table
from matplotlib.image import imread
from rooms import RATE, offsets_of, room, walking_phase
from scipy.ndimage import gaussian_filter1d

PHASE, SECONDS = walking_phase(7200, 9), np.arange(7200)
STAMPS = (np.datetime64("2026-01-12T23:00:00") + SECONDS).astype(object)
HERTZ = 50 + offsets_of(PHASE, SECONDS)


@pytest.fixture
def clip(wav):
    """Made at 00:06:40, by a recorder that is 60 ppm slow."""
    return wav(room(PHASE[40_000:41_200] + 0.0003 * np.arange(1200), 1, ratio=20), RATE, "clip.wav")


@pytest.mark.parametrize(
    ("header", "layout", "step"),
    [
        ("dtm,f", "{t:%Y-%m-%d %H:%M:%S} +00:00,{f:.3f}", 1),
        ("Time,Frequency", "{t:%d %b %Y %H:%M:%S},{f:.3f}", 1),
        ("Time,Frequency", "{t:%B %d %Y %H:%M:%S},{f:.3f}", 1),
        ("Datum;Zeit;Frequenz", "{t:%d.%m.%Y;%H:%M:%S};{comma}", 1),
        ("Time,Deviation (mHz)", "{t:%d/%m/%Y %H:%M:%S},{mhz:.1f}", 2),
        ("time_s,frequency_hz,status,utc", "{n},{f:.6f},ok,{t:%Y-%m-%dT%H:%M:%S}Z", 1),
    ],
)
def test_a_table_of_times_and_frequencies(clip, tmp_path, header, layout, step):
    rows = [
        layout.format(
            n=n,
            t=STAMPS[n],
            f=HERTZ[n],
            comma=f"{HERTZ[n]:.3f}".replace(".", ","),
            mhz=1e3 * (HERTZ[n] - 50),
        )
        for n in SECONDS[::step]
        if not 1000 < n < 1100
    ]
    (tmp_path / "log.csv").write_text("\n".join([header, *rows]))
    result = command("match", clip, tmp_path / "log.csv", "--plot", tmp_path / "a.png")
    best, *others = table(result.stdout)
    assert (result.returncode, best["verdict"], len(others)) == (0, "match", 4)
    assert abs(
        np.datetime64(best["start_utc"][:-1]) - np.datetime64("2026-01-13T00:06:40")
    ) < np.timedelta64(2, "s")
    assert float(best["clock_ppm"]) == pytest.approx(-60, abs=10)
    assert imread(tmp_path / "a.png").std() > 0.05


def test_no_match_when_the_time_is_not_in_the_log(clip, tmp_path):
    (tmp_path / "log.csv").write_text(
        "".join(f"{t},{f:.3f}\n" for t, f in zip(STAMPS[:3500], HERTZ, strict=False))
    )
    result = command("match", clip, tmp_path / "log.csv")
    assert (result.returncode, "no match: " in result.stderr) == (1, True)
    assert {row["verdict"] for row in table(result.stdout)} == {"no match"}


def test_what_cannot_be_matched(clip, wav, tmp_path):
    (tmp_path / "log.csv").write_text(
        "".join(
            f"{t:%d/%m/%Y %H:%M:%S},{f:.3f}\n" for t, f in zip(STAMPS[:3000], HERTZ, strict=False)
        )
    )
    assert "is ambiguous" in command("match", clip, tmp_path / "log.csv").stderr
    assert "a match needs 30" in command("match", clip, wav(), "--to", 20).stderr
    assert "no log covers" in command("match", clip, wav()).stderr


@needs_recordings
def test_a_real_room_among_the_wired_recordings():
    logs = sorted(RECORDINGS.glob("mains/0*.wav"))
    clip = RECORDINGS / "hum/down_001.wav", "--from", 200, "--to", 320
    best = table(command("match", clip[0], *logs, *clip[1:]).stdout)[0]
    assert (best["log"], best["verdict"]) == (str(logs[0]), "match")
    assert float(best["start_s"]) == pytest.approx(0, abs=2)
    assert command("match", clip[0], *logs[1:], *clip[1:]).returncode == 1


def write_log(path, header, layout, seconds=SECONDS[3000:5000], shift=0, hertz=HERTZ):
    rows = [
        layout.format(
            t=STAMPS[n] + timedelta(hours=shift),
            unix=(unix := STAMPS[n].replace(tzinfo=timezone.utc).timestamp()),
            ms=1000 * unix,
            days=25569 + unix / 86400,
            f=hertz[n],
            mhz=1e3 * (hertz[n] - 50),
        )
        for n in seconds
    ]
    path.write_text("\n".join([header, *rows]))
    return path


def assert_found(result):
    best = table(result.stdout)[0]
    assert best["verdict"] == "match", result.stderr
    late = np.datetime64(best["start_utc"][:-1]) - np.datetime64("2026-01-13T00:06:40")
    assert abs(late) < np.timedelta64(3, "s")


@pytest.mark.parametrize(
    ("header", "layout", "more"),
    [
        ("HDR,SYSTEM FREQUENCY DATA", "FREQ,{t:%Y%m%d%H%M%S},{f:.3f}", {}),
        ("dtm,f", "{ms:.0f},{f:.3f}", {}),
        ("dtm,f", "{days:.8f},{f:.3f}", {}),
        ("dtm,f", "{t},{f:.3f}", {"seconds": SECONDS[5000:3000:-1]}),
        ("dtm,f", "{t},{f:.3f}", {"seconds": SECONDS[3000:5000:10]}),
        ("dtm,f", "{t},{f:.3f}", {"hertz": np.where(SECONDS % 1000 == 50, 0, HERTZ)}),
        ("t,mHz", "{t},{mhz:.0f}", {"hertz": np.where(SECONDS % 1000 == 50, 49.001, HERTZ)}),
        ("Time (UTC-05:00),f", "{t},{f:.3f}", {"shift": -5}),
    ],
)
def test_other_tables(clip, tmp_path, header, layout, more):
    assert_found(command("match", clip, write_log(tmp_path / "a.csv", header, layout, **more)))


@pytest.mark.parametrize(
    ("header", "layout"),
    [("Time (CET),f", "{t},{f:.3f}"), ("t,f", "{t} CET,{f:.3f}"), ("t,zone,f", "{t},CET,{f:.3f}")],
)
def test_a_zone_s_name_does_not_tell_the_offset(clip, tmp_path, header, layout):
    log = write_log(tmp_path / "a.csv", header, layout, shift=1)
    assert "are in CET; give --log-zone" in command("match", clip, log).stderr
    assert_found(command("match", clip, log, "--log-zone", "Europe/Berlin"))


def test_what_a_table_leaves_open_is_said(clip, tmp_path):
    log = write_log(tmp_path / "a.csv", "t,f", "{t:%m/%d/%Y %X},{f:.3f}", SECONDS[3700:5000])
    result = command("match", clip, log, "--log-dates", "month-first")
    assert_found(result)
    assert "taking UTC" in result.stderr
    assert "must be such as" in command("match", clip, log, "--log-zone", "Mars/Olympus").stderr


def test_the_hour_that_comes_twice():
    utc = np.arange(1792886400, 1792897200, 10.0)  # 00:00 to 03:00 on 25 October 2026
    shown, clock = (
        utc + np.where(utc < 1792890000, 7200, 3600),
        WallClock(zone_named("Europe/Oslo")),
    )
    assert np.concatenate([clock.to_utc(part) for part in np.split(shown, 9)]).tolist() == [*utc]


@pytest.mark.parametrize("order", [1, -1])
def test_a_recording_that_runs_from_one_log_into_the_next(clip, tmp_path, order):
    logs = [
        write_log(tmp_path / f"{n}.csv", "t,f", "{t},{f:.3f}", part)
        for n, part in enumerate((SECONDS[3000:4060], SECONDS[4060:5000]))
    ]
    assert_found(command("match", clip, *logs[::order]))


def test_short_clips_are_not_matched_by_chance():
    random, verdicts = np.random.default_rng(0), []
    for seed in range(200):
        clip = 50 + gaussian_filter1d(offsets_of(walking_phase(45, seed), SECONDS[:45]), 2)
        search = Search(clip + 3e-4 * random.standard_normal(45), np.full(45, 0.005))
        search.through(0, [Piece(0, HERTZ)])
        verdicts.append(search.objection)
    assert verdicts.count("") <= 2
    assert sum("by chance" in verdict for verdict in verdicts) > 2
