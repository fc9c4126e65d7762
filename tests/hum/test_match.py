"""When a recording was made."""

import numpy as np
import pytest
from helpers import RECORDINGS, command, needs_recordings, table
from matplotlib.image import imread
from rooms import RATE, offsets_of, room, walking_phase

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
