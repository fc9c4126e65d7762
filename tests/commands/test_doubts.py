"""What the commands say of a measurement that is in doubt."""

import numpy as np
import pytest
from helpers import RECORDINGS, column, command, needs_recordings, table, tone


def statuses(result):
    return [row["status"] for row in table(result.stdout)]


def test_the_new_columns_come_last_and_the_plot_has_its_band(wav, tmp_path):
    options = "--start", "2026-01-31T12:00:00Z", "--plot", tmp_path / "a.svg"
    result = command("track", wav(), "--uncertainty", "--explain", *options)
    rows = table(result.stdout)
    assert list(rows[0])[-4:] == ["status", "utc", "reason", "uncertainty_hz"]
    assert (rows[0]["reason"], rows[-1]["reason"]) == ("starting", "")
    assert column(rows, "uncertainty_hz").max() < 1e-3
    assert "uncertainty: median 0.2 mHz" in result.stderr
    assert "<!-- uncertainty -->" in (tmp_path / "a.svg").read_text()


def test_a_rounded_step_is_a_doubt_that_no_mean_reduces(tmp_path):
    path = tmp_path / "scope.csv"
    path.write_text("Sample Interval,0.000208\n" + "\n".join(map(str, tone(50, 4800, 3))))
    result = command("track", path, "--uncertainty", "--explain")
    assert "no report is within the tolerance" in result.stderr
    interval = table(command("track", path, "--uncertainty", "--interval", 1).stdout)[1]
    report = table(result.stdout)[-1]
    assert report["reason"] == "sample_rate"
    for row in (report, interval):
        assert row["status"] == "uncertain"
        assert 0.07 < float(row["frequency_hz"]) - 50 < float(row["uncertainty_hz"]) < 0.13
    assert statuses(command("track", path, "--sample-rate", 4800))[-1] == "ok"


@pytest.mark.parametrize(("frequency", "warns"), [(58.7, True), (59.1, False)])
def test_a_signal_far_from_nominal_gets_a_warning(wav, frequency, warns):
    result = command("track", wav(tone(frequency, 8000, 2, 0.3)))
    assert ("another tone, a rectifier" in result.stderr) == warns


@pytest.mark.parametrize(("overdrive", "status"), [(1, "ok"), (1.01, "clipped")])
@pytest.mark.parametrize("skew", [0, 40])
def test_a_comtrade_channel_at_its_declared_limits(tmp_path, overdrive, status, skew):
    """At 1 the crests only touch the limit, as when a writer scales a channel to its range."""
    values = np.rint(1000 + 20000 * overdrive * np.cos(np.arange(4000) * np.pi / 40)).clip(
        -30000, 21000
    )
    (tmp_path / "a.cfg").write_text(
        f"s,d,1999\n1,1A,0D\n1,Va,,,V,-0.01,3,{skew},-30000,21000,1,1,P\n50\n1\n4000,4000\n"
        "01/01/2026,00:00:00.0\n01/01/2026,00:00:00.0\nASCII\n1\n"
    )
    (tmp_path / "a.dat").write_text(
        "".join(f"{n + 1},{250 * n},{v:.0f}\n" for n, v in enumerate(values))
    )
    assert set(statuses(command("track", tmp_path / "a.cfg"))[10:]) == {status}


def test_compare_scores_the_estimates_that_it_flags(wav):
    result = command("compare", wav(tone(50.4, 8000, 4, 0.3) + tone(30, 8000, 4, 0.015)))
    row = {row["method"]: row for row in table(result.stdout)}["gain-compensated"]
    assert float(row["worst_difference_hz"]) == pytest.approx(0.64, abs=0.05)
    assert f"gain-compensated {100 * (1 - float(row['good_share'])):.1f} %" in result.stderr


@needs_recordings
@pytest.mark.parametrize("profile", ["measurement", "protection", "record"])
def test_a_dead_station_has_no_good_report(profile):
    path = RECORDINGS / "comtrade/dead-station/converter.cfg"
    for channel in [(), *(("--channels", number) for number in range(1, 13))]:
        result = command("track", path, "--profile", profile, *channel)
        assert "ok" not in statuses(result)
        assert len(statuses(result)) > 90 or "no signal" in result.stderr


@pytest.mark.parametrize(
    ("peak", "rail", "status"), [(1.05, 1, "clipped"), (1.05, 2, "ok"), (1, 2, "ok")]
)
def test_a_floating_point_file_that_is_flat_at_full_scale(wav, peak, rail, status):
    path = wav(tone(50, 8000, 1, peak / np.sqrt(2)).clip(-rail, rail), subtype="FLOAT")
    assert statuses(command("track", path))[-1] == status


@pytest.mark.parametrize(
    ("start", "text"),
    [
        ("2026-01-31 12:00", "2026-01-31T12:00:00.000000Z"),
        ("2026-01-31", "lacks the time of day"),
        ("12:00", "lacks the date"),
        ("01/02/2026 12:00", "day and month"),
    ],
)
def test_a_start_time_is_taken_or_its_lack_named(wav, start, text):
    result = command("track", wav(), "--start", start)
    assert text in result.stdout + result.stderr


@pytest.mark.parametrize("suffix", ["png", "xlsx", "json", "csv", "txt", "jsonl"])
def test_an_output_s_name_that_promises_another_format(wav, tmp_path, suffix):
    result = command("track", wav(), "-o", tmp_path / f"a.{suffix}")
    assert ("will hold CSV" in result.stderr) == (suffix in ("png", "xlsx", "json"))


@pytest.mark.parametrize("name", ["track", "harmonics", "phasors", "info"])
@pytest.mark.parametrize("value", [1e300, 0, np.nan])
def test_no_library_s_warning_reaches_the_user(tmp_path, recwarn, name, value):
    np.save(tmp_path / "a.npy", value * tone(50, 2000, 1, phases=3))
    assert command(name, tmp_path / "a.npy", "--sample-rate", 2000).returncode in (0, 2)
    assert [str(warning.message) for warning in recwarn] == []
