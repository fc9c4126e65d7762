import contextlib
import csv

import numpy as np
import pytest
from gnuradio.gridfreq import REPORT, Status
from gnuradio.gridfreq.analysis import run_tracking
from gnuradio.gridfreq.checks import InputError
from gnuradio.gridfreq.sinks.writer import Collector
from gnuradio.gridfreq.sources.formats.text.cells import clock_time, number
from gnuradio.gridfreq.sources.inputs import open_input
from gnuradio.gridfreq.sources.selection import InputOptions
from helpers import RECORDINGS, good, needs_recordings
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

RATE, FREQUENCY = 3000, 49.87
TIMES = np.arange(2 * RATE) / RATE


def volts(times):
    return 325 * np.cos(2 * np.pi * FREQUENCY * times)


def lines(layout, times=TIMES):
    return [
        layout.format(n=n, t=t, v=v, i=v / 40, ms=1e3 * t, early=t - 0.7, epoch=1.7e9 + t, s=10 + t)
        for n, (t, v) in enumerate(zip(times, volts(times), strict=True))
    ]


def track(path, content=None, encoding="utf-8", **options):
    if content is not None:
        path.write_bytes("\n".join(content).encode(encoding))
    source, collector = open_input(path, InputOptions(**options)), Collector(REPORT)
    run_tracking(source, [collector])
    return collector.rows, source


def assert_right(reports, tolerance=5e-4):
    kept = good(reports)
    assert len(kept) > 0.6 * len(reports)
    assert np.abs(kept["frequency"] - FREQUENCY).max() < tolerance
    assert np.allclose(kept["magnitude"], 325 / np.sqrt(2), rtol=2e-3)


@pytest.mark.parametrize(
    ("header", "layout", "name"),
    [
        ([], "{t:.6f},{v:.3f}", "1"),
        ([], "  {t:.8e}   {v:.8e}", "1"),
        (["# time Ia Va"], "{t:.6f} {i:.3f} {v:.3f}", "Va"),
        (["x-axis,1,2", "second,Ampere,Volt"], "{early:+.6E},{i:+.4E},{v:+.4E}", "2"),
        (["Model,DPO", "Record Length,6000", "", "TIME,CH1"], "{early:.4e},{v:.2f}", "CH1"),
        (["X,CH1,Start,Increment,", "Sequence,Volt,-7e-1,3.33333333e-04"], "{n},{v:.2f},", "CH1"),
        (["Sample rate: 3 kHz", "U"], "{v:.2f}", "U"),
        (["Sample Interval;0,000333333333", "Spannung"], "{v:.0f}", "Spannung"),
        (["Time (ms)\tV [V]\tnote"], "{ms:.3f}\t{v:.3f}\tok", "V [V]"),
        (["index,t,v"], "{n},{ms:.3f},{v:.3f}", "v"),
        (["t,v"], "{t:.3f},{v:.3f}", "v"),
        (["t (ms),v"], "{ms:.3f} ms,{v:.3f} V", "v"),
        (["t,v,note"], '{t:.6f},{v:.3f},"two\nlines"', "v"),
        (["t,v"], "{epoch:.6f},{v:.3f}", "v"),
        (["Voltage over time", "Samplerate: 3 kHz"], "{v:.2f}", "0"),
        (["Time (s)  Current (A)  Voltage (V)"], "{t:.6f}  {i:.3f}  {v:.3f}", "Voltage (V)"),
        (["time\tI(V1)\tV(a)"], "{t:.6e}\t{i:.3f}\t{v:.3f}", "V(a)"),
        (["v,elapsed"], "{v:.3f},{t:.6f}", "v"),
        (["Points,6000,6000", "Name,I,U", "Unit,A,V", "Fs,3000,3000"], ",{i:.3f},{v:.3f}", "U"),
        (["t,v"], "59:{s:09.6f},{v:.3f}", "v"),
        (["SIGNAL,TIME,CH1,CH2", "VERT_UNITS,S,A,V", "DATA"], "{t:.6f},{i:.3f},{v:.3f}", "CH2"),
        (["t, v"], "{ms:.3f}, {v:.3f}", "v"),
        (["when,v"], "2024-02-28T23:59:{s:09.6f}Z,{v:.3f}", "v"),
        (["Date;Time;v"], "28.02.2024;11:59:{s:07.4f} PM;{v:.3f}", "v"),
    ],
)
def test_exports(tmp_path, header, layout, name):
    reports, source = track(tmp_path / "a.txt", header + lines(layout))
    assert_right(reports, 5e-3 if "{v:.0f}" in layout else 5e-4)
    assert source.channels[0].name == name


def test_settings_beside_the_first_rows(tmp_path):
    rows = lines(",,,{early:.8f},{v:.2f},")
    rows[:2] = "Record Length,6000" + rows[0][1:], "Source,CH1" + rows[1][1:]
    reports, source = track(tmp_path / "a.csv", rows)
    assert_right(reports)
    assert source.recording.length == len(TIMES)


@given(
    delimiter=st.sampled_from([",", ";", "\t", "|"]),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], [["Messung für Zähler 3"]], [["Site", "4"], []]]),
    blank=st.integers(1, 5000),
    footer=st.sampled_from([[], [["End of data"]]]),
)
def test_any_dialect_gives_the_same_samples(
    tmp_path_factory, delimiter, decimal, quoting, encoding, ending, title, blank, footer
):
    rows = [
        [f"{t:.7f}".replace(".", decimal), f"{v:.3f}".replace(".", decimal)]
        for t, v in zip(TIMES, volts(TIMES), strict=True)
    ]
    rows.insert(blank, ["", ""])
    path = tmp_path_factory.mktemp("table") / "a.csv"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter, quoting=quoting, lineterminator=ending).writerows(
            [*title, ["Zeit (s)", "Größe (V)"], *rows, *footer]
        )
    source = open_input(path, InputOptions())
    assert (source.channels[0].name, source.channels[0].unit) == ("Größe (V)", "V")
    assert source.sample_rate == pytest.approx(RATE, rel=1e-8)
    assert np.allclose(
        np.concatenate([chunk.samples for chunk in source.chunks()])[:, 0],
        volts(TIMES),
        atol=5e-4,
        rtol=0,
    )


@given(
    st.lists(st.text('0123456789.,;e-+\t ":/xTimes', max_size=14), max_size=30), st.integers(0, 200)
)
def test_any_text_is_read_or_refused_but_never_crashes(tmp_path_factory, junk, place):
    rows = ["t,v", *lines("{t:.6f},{v:.3f}")[:200]]
    for content in (junk, rows[:place] + junk[:2] + rows[place:]):
        with contextlib.suppress(InputError):
            assert track(tmp_path_factory.mktemp("table") / "a.csv", content)[0].dtype == REPORT


@pytest.mark.parametrize("spread", [0.02, 0.3])
@pytest.mark.parametrize("is_true", [False, True])
def test_the_waveform_tells_jittered_stamps_from_uneven_sampling(tmp_path, spread, is_true):
    stamps = TIMES + np.random.default_rng(6).uniform(-spread, spread, len(TIMES)) / RATE
    rows = [
        f"{t:.9f},{v:.4f}" for t, v in zip(stamps, volts(stamps if is_true else TIMES), strict=True)
    ]
    assert_right(track(tmp_path / "a.csv", rows)[0])


def test_a_simulator_s_variable_step(tmp_path):
    steps = np.exp(np.cumsum(np.random.default_rng(7).normal(0, 0.3, 20000)) % 3) * 1e-5
    assert_right(
        track(tmp_path / "a.txt", ["time\tV(out)", *lines("{t:.12e}\t{v:.6e}", np.cumsum(steps))])[
            0
        ]
    )


@pytest.mark.parametrize("lost", [1, 700])
def test_lost_rows_are_a_gap(tmp_path, lost):
    reports, _ = track(
        tmp_path / "a.csv", lines("{t:.6f},{v:.3f}", np.delete(TIMES, range(RATE, RATE + lost)))
    )
    assert_right(reports)
    assert reports["status"][50] == Status.GAP


def test_date_times_give_the_start_unless_ambiguous(tmp_path, caplog):
    _, source = track(tmp_path / "a.csv", lines("2024-03-02 12:00:{s:09.6f}+01:00,{v:.3f}"))
    assert source.recording.start.isoformat() == "2024-03-02T11:00:10.000000Z"
    reports, source = track(tmp_path / "a.csv", lines("03/02/2024 12:00:{s:09.6f},{v:.3f}"))
    assert_right(reports)
    assert source.recording.start is None
    assert "'03/02/2024' is ambiguous" in caplog.text


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1.0,1.2.3", "'1.2.3' is not a number"),
        ("1.0", "'1.0' is not a row of 2 cells"),
        ("1.0,2,5", "'1.0,2,5' is not a row of 2 cells"),
        ("0.2,5", "its time is out of order"),
        ("1000.2,5", "its time is out of order"),
        (",5", "it has no time"),
    ],
)
def test_stray_lines_are_counted_and_the_first_named(tmp_path, caplog, row, cause):
    rows = lines("{t:.6f},{v:.3f}")
    rows[RATE:RATE] = [row]
    rows[5000:5000] = ["WiFi lost", "WiFi back"]
    reports, source = track(tmp_path / "a.csv", rows)
    assert caplog.messages == [
        f"{tmp_path}/a.csv: skipped 3 stray lines; the first is line 3001: {cause}"
    ]
    assert source.length == len(TIMES)
    assert_right(reports)


def test_a_broken_first_row_is_not_taken_for_the_header(tmp_path, caplog):
    _, source = track(tmp_path / "a.csv", ["t,v", "#DIV/0!,325.000", *lines("{t:.6f},{v:.3f}")[1:]])
    assert "line 2: '#DIV/0!' is not a number" in caplog.text
    assert source.channels[0].name == "v"


@pytest.mark.parametrize("junk", ["{t:.6f},E{n}", "x{n}", "{t:.6f}"])
@pytest.mark.parametrize("is_late", [False, True])
def test_a_mostly_broken_table_is_refused(tmp_path, junk, is_late):
    is_broken = np.arange(6000) > 2500 if is_late else np.arange(6000) % 5 > 1
    rows = np.where(is_broken, lines(junk), lines("{t:.6f},{v:.3f}"))
    with pytest.raises(
        InputError, match=r"mostly broken|no table|no column of samples|no time column"
    ):
        track(tmp_path / "a.csv", rows)


def test_a_damaged_cell_keeps_its_place_where_that_is_the_time(tmp_path):
    rows = lines("{v:.3f}")
    rows[RATE] = "#VALUE!"
    reports, source = track(tmp_path / "a.csv", rows, sample_rate=RATE)
    assert (source.length, reports["status"][50]) == (len(TIMES), Status.GAP)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["time,v", *lines("{t:.6f},{v:.3f}")[::-1]], "runs backwards; sort"),
        (["time,v", *lines("{n},{v:.3f}")], "may count samples"),
        (["time,v", *lines("0,{v:.3f}")], "does not advance"),
        (lines("{epoch:.6f},{v:.3f}") * 2, "time runs backwards at line 6001"),
        (["dt,0.001", *lines("{v:.3f}"), "dt,0.002", *lines("{v:.3f}")], "another sample rate"),
        (["Baud rate: 115200", "Samples: 6000", *lines("{v:.3f}")], "states no rate"),
    ],
)
def test_a_time_that_cannot_be_known(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        track(tmp_path / "a.csv", rows)


def test_without_time_the_rate_must_be_given(tmp_path):
    with pytest.raises(InputError, match="give --sample-rate"):
        track(tmp_path / "a.csv", lines("{v:.3f}"))
    assert_right(track(tmp_path / "a.csv", sample_rate=RATE)[0])


def test_absurd_widths_are_refused(tmp_path):
    with pytest.raises(InputError, match="columns is 5000; the limit is 1 to 4096"):
        track(tmp_path / "a.csv", [",".join(["1"] * 5000)] * 30)


@needs_recordings
def test_a_laboratory_generator_before_its_fault():
    (path,) = (RECORDINGS / "csv").iterdir()
    time, voltage = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1), max_rows=160).T

    def misfit(frequency):
        waves = np.exp(2j * np.pi * frequency * np.outer(time, range(1, 8)))
        return np.linalg.lstsq(np.c_[waves.real, waves.imag, np.ones(160)], voltage, rcond=None)[1][
            0
        ]

    reports, source = track(path)
    assert [channel.name for channel in source.channels] == ["2-VGERA", "3-VGERB", "4-VGERC"]
    assert good(reports)["time"].max() < 0.17
    assert np.median(good(reports)["frequency"]) == pytest.approx(
        minimize_scalar(misfit, bounds=(59, 61), method="bounded").x, abs=0.005
    )


@pytest.mark.parametrize(
    ("header", "layout", "options"),
    [
        (["X,CH1,Start,Increment,", "Sequence,Volt,0,3.33333333e-04"], "{n},{v:.2f},", {}),
        (["U"], "{v:.2f}", {"sample_rate": RATE}),
        (["Sample Rate,3000", "Time,CH1"], "{t:.2f},{v:.2f}", {}),
        (
            ["***End_of_Header***", "Delta_X\t3.33333333E-4", "***End_of_Header***", "X_Value\tU"],
            "\t{v:.2f}",
            {},
        ),
    ],
)
def test_a_short_capture_timed_by_its_header(tmp_path, header, layout, options):
    reports, _ = track(tmp_path / "a.csv", header + lines(layout, TIMES[:300]), **options)
    assert_right(reports)


@pytest.mark.parametrize(
    ("layout", "unit"), [("{t:.1f}", 1), ("{t:.2E}", 1), ("{s:.4g}", 1), ("{t:.13f}", 86400)]
)
def test_coarse_stamps_and_days(tmp_path, layout, unit):
    rows = [
        layout.format(t=t / unit, s=9 + t) + f",{v:.2f}"
        for t, v in zip(TIMES, volts(TIMES), strict=True)
    ]
    assert_right(track(tmp_path / "a.csv", ["time,v", *rows])[0], 3e-3)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (["time,v", *lines("{t:.2f},{v:.2f}", TIMES[:300])], "only to about"),
        (["dt,0.000333", "v", *lines("{v:.2f}")], "looks rounded"),
    ],
)
def test_a_doubtful_rate_is_pointed_out(tmp_path, caplog, content, warning):
    track(tmp_path / "a.csv", content)
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("share", "together"), [(0.08, 1), (0.02, 1), (0.003, 1), (0.03, 4), (0.04, 30)]
)
def test_rows_that_are_often_dropped(tmp_path, share, together):
    is_kept = np.random.default_rng(1).random(len(TIMES) // together) > share
    times = TIMES[np.repeat(is_kept, together)]
    assert_right(track(tmp_path / "a.csv", lines("{t:.6f},{v:.3f}", times))[0], 3e-3)


@pytest.mark.parametrize("even_rows", [6000, 40000])
def test_a_step_that_begins_to_vary_late(tmp_path, even_rows):
    steps = np.r_[np.full(even_rows, 1e-5), np.random.default_rng(1).uniform(5e-5, 4e-4, 5000)]
    assert_right(track(tmp_path / "a.txt", lines("{t:.15e}\t{v:.9e}", np.cumsum(steps)))[0])


@pytest.mark.parametrize(
    "setting",
    [
        "Samplerate: 3 kHz", "# fs = 3000", "Sampling frequency (kHz),3", "sample_rate_hz=3000",
        "Abtastrate;3,0 kHz", "SampleRate\t3.000E+03", "Acquired at 3 kS/s", "Sampling at 3 kHz",
        "Scan Rate: 3,000", "XIncrement,3.3333333e-4", "Sampling interval [us],333.33333",
        "dt_ms: 0.33333333", "Sample period = 333.33333 µs", "Sampling rate: 0.33333333 ms",
        "HResolution,3.3333333E-04", "Baud rate 9600, sample rate 3000 Hz",
    ],
)  # fmt: skip
def test_a_rate_under_any_usual_name(tmp_path, setting):
    assert_right(track(tmp_path / "a.csv", ["Logger 2", setting, "U", *lines("{v:.2f}")])[0])


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("0.5-101", 0.5e-101), ("1.5d+02", 150), ("-∞", -np.inf), ("+OVER", np.inf),
        ("59:58.25", 3598.25), ("1:02:03:7", 3723.007), ("01:02:03:250", 3723.25),
        ("01:02:03.250.500", 3723.2505), ("2026-01-31 12:01", 43260),
    ],
)  # fmt: skip
def test_cells(cell, value):
    assert (clock_time(cell)[1] if ":" in cell else number(cell)) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp932", ("時間", "電流", "電圧")),
        ("cp932", ("t", "チャンネル I", "チャンネル U")),
        ("cp866", ("Время", "Ток", "Напряжение")),
        ("cp949", ("시간", "전류", "전압")),
        ("cp950", ("時間", "電流", "電壓")),
        ("gbk", ("时间", "电流", "电压")),
    ],
)
def test_names_in_legacy_encodings(tmp_path, encoding, names):
    rows = [",".join(names), *lines("{t:.6f},{i:.3f},{v:.3f}")]
    assert track(tmp_path / "a.csv", rows, encoding)[1].channels[0].name == names[2]


@pytest.mark.parametrize("mark", ["∞", "inf", "9.9E37"])
def test_over_range_is_clipping(tmp_path, mark):
    cells = [f"{'-' * int(v < 0)}{mark}" if abs(v) > 320 else v for v in volts(TIMES)]
    reports, _ = track(
        tmp_path / "a.csv", [f"{t:.6f},{v}" for t, v in zip(TIMES, cells, strict=True)]
    )
    assert set(reports["status"][10:]) == {Status.CLIPPED}
    assert reports["frequency"][10:] == pytest.approx(FREQUENCY, abs=5e-3)


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_table_that_lies_in_rows(tmp_path, separator):
    named = {"time": TIMES, "Ia": volts(TIMES) / 40, "Va": volts(TIMES)}
    rows = [separator.join([name, *map("{:.6f}".format, values)]) for name, values in named.items()]
    reports, source = track(tmp_path / "a.csv", ["Bench 4", *rows])
    assert_right(reports)
    assert source.channels[0].name == "Va"


def test_a_header_on_every_page(tmp_path, caplog):
    rows = lines("{t:.6f}\t{v:.3f}")
    pages = [
        [f"\fTransient analysis, page {n}", "time\tv(1)", "-----", *rows[n : n + 55]]
        for n in range(0, 6000, 55)
    ]
    assert_right(track(tmp_path / "a.txt", [line for page in pages for line in page])[0])
    assert caplog.messages == []


def test_a_ripple_is_not_chosen_over_the_mains(tmp_path):
    rows = [f"{t:.6f},{abs(v):.3f},{v / 40:.3f}" for t, v in zip(TIMES, volts(TIMES), strict=True)]
    assert track(tmp_path / "a.csv", ["t,V(out),I(R1)", *rows])[1].channels[0].name == "I(R1)"


def test_rows_that_take_turns_between_channels_are_refused(tmp_path):
    rows = lines("{t:.6f},V,{v:.3f}\n{t:.6f},I,{i:.3f}")
    with pytest.raises(InputError, match="take turns between 2 channels"):
        track(tmp_path / "a.csv", rows)


def test_seconds_since_1904_give_no_time_of_day(tmp_path):
    rows = [f"{3.79e9 + t:.5f},{v:.3f}" for t, v in zip(TIMES, volts(TIMES), strict=True)]
    assert track(tmp_path / "a.csv", ["time,v", *rows])[1].recording.start is None
