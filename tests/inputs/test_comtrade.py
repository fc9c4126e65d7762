import contextlib

import comtrade
import numpy as np
import pytest
from gnuradio.gridfreq import REPORT, Status
from gnuradio.gridfreq.analysis import run_tracking
from gnuradio.gridfreq.checks import InputError
from gnuradio.gridfreq.reports import has_measured
from gnuradio.gridfreq.sinks.writer import Collector
from gnuradio.gridfreq.sources.inputs import open_input, open_recording
from gnuradio.gridfreq.sources.selection import InputOptions
from helpers import RECORDINGS, command, good, needs_recordings, table
from hypothesis import given
from hypothesis import strategies as st

FREQUENCY = 50.3
TYPES = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}


def write_record(
    folder,
    times=None,
    rates=((1200, 2400),),
    stamps=None,
    format="BINARY",
    revision=",1999",
    names=("Va", "Vb", "Vc"),
    encoding="utf-8",
    skews=(0, 0, 0),
    nominal=50,
    statuses=3,
    date="28/02/2024,10:20:30.250000",
    tail="1\n",
    edit=lambda raw: raw,
    order=1,
):
    """Three phases of 100 V sampled at `times`; `rates` and `stamps` are what the files claim."""
    times = np.arange(2400) / 1200 if times is None else times
    late = times[:, None] + 1e-6 * np.array(skews)
    raw = edit(
        np.rint(
            (
                100 * np.sqrt(2) * np.cos(2 * np.pi * (FREQUENCY * late - order * np.arange(3) / 3))
                - 2
            )
            / 0.005
        )
    )
    stamps = np.rint(times * 1e6) if stamps is None else np.broadcast_to(stamps, len(times))
    lines = [f"station,1{revision}", f"{3 + statuses},3A,{statuses}D"]
    lines += [f"{n + 1},{names[n]},,,V,0.005,2,{skews[n]},-32767,32767,1,1,P" for n in range(3)]
    lines += [f"{n + 1},trip {n},,,0" for n in range(statuses)]
    lines += [
        f"{nominal}",
        f"{len(rates) if rates[0][0] else 0}",
        *(f"{rate},{end}" for rate, end in rates),
        date,
        date,
        format,
        tail,
    ]
    (folder / "r.cfg").write_bytes("\r\n".join(lines).encode(encoding))
    if format.upper() == "ASCII":
        rows = (
            f"{n + 1},{stamp:.0f},{a:.0f},{b:.0f},{c:.0f}{',0' * statuses}"
            for n, (stamp, (a, b, c)) in enumerate(zip(stamps, raw, strict=True))
        )
        (folder / "r.dat").write_text("\n".join(rows).replace("nan", "") + "\n\n\x1a")
    else:
        rows = np.zeros(
            len(times),
            [
                ("n", "<u4"),
                ("t", "<u4"),
                ("a", TYPES[format.upper()], 3),
                ("d", "<u2", (-(-statuses // 16),)),
            ],
        )
        rows["n"], rows["t"], rows["a"] = (
            np.arange(len(times)) + 1,
            stamps.astype(np.int64) % 2**32,
            raw,
        )
        rows.tofile(folder / "r.dat")
    return folder / "r.cfg"


def track(path, **options):
    collector = Collector(REPORT)
    run_tracking(open_input(path, InputOptions(**options)), [collector])
    return collector.rows


def assert_right(reports, share=0.85, tolerance=1e-3):
    kept = good(reports)
    assert len(kept) > share * len(reports)
    assert np.abs(kept["frequency"] - FREQUENCY).max() < tolerance
    assert (
        np.abs(
            kept["magnitude"] * np.exp(1j * kept["angle"]) / 100
            - np.exp(2j * np.pi * (FREQUENCY * kept["time"] - 50 * (kept["time"] + 0.25)))
        ).max()
        < 2e-3
    )


@given(
    format=st.sampled_from(["ASCII", "ascii", "BINARY", "Binary32", "FLOAT32"]),
    revision=st.sampled_from(["", ",1991", ",1997", ",1999", ",2013"]),
    statuses=st.integers(0, 40),
    extra=st.integers(-1, 1),
    skews=st.tuples(*[st.integers(0, 700)] * 3),
    tail=st.sampled_from(["", "1\n", "1.00\n\n\x1a", "1\n0,0\n0,0"]),
    combined=st.booleans(),
)
def test_every_layout_gives_the_same_phasor(tmp_path_factory, extra, combined, **layout):
    folder = tmp_path_factory.mktemp("record")
    path = write_record(folder, rates=((1200, 2400 + extra),), **layout)
    if combined:
        parts = (
            b"--- file type: CFG ---\r\n",
            path.read_bytes(),
            f"\r\n--- file type: DAT {layout['format']} ---\r\n".encode(),
            (folder / "r.dat").read_bytes(),
        )
        path = folder / "r.CFF"
        path.write_bytes(b"".join(parts))
    assert_right(track(path))


@given(st.data())
def test_a_damaged_record_is_read_or_refused_but_never_crashes(tmp_path_factory, data):
    folder = tmp_path_factory.mktemp("record")
    path = write_record(
        folder, np.arange(200) / 1200, format=data.draw(st.sampled_from(["ASCII", "BINARY"]))
    )
    for _ in range(8):
        file = folder / data.draw(st.sampled_from(["r.cfg", "r.dat"]))
        whole = file.read_bytes()
        start = data.draw(st.integers(0, len(whole)))
        insert = data.draw(
            st.sampled_from([b"", b",", b"\n", b"-", b"9" * 12, b"e99", b"\xff", b"nan"])
        )
        file.write_bytes(whole[:start] + insert + whole[start + data.draw(st.integers(0, 9)) :])
        with contextlib.suppress(InputError):
            assert track(path).dtype == REPORT
        file.write_bytes(whole)


EVEN = np.arange(2400) / 1200


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"stamps": np.nan, "format": "ASCII"}, None),
        ({"stamps": 0xFFFFFFFF}, None),
        ({"stamps": 0}, None),
        ({"stamps": np.rint(EVEN * 1e6) - 500_000}, None),
        ({"stamps": np.rint(EVEN * 1e6) - 500_000, "rates": ((0, 2400),), "format": "ASCII"}, None),
        ({"stamps": np.rint(EVEN * 1e6) % 65536, "rates": ((0, 2400),)}, None),
        ({"stamps": np.rint(EVEN * 1e5), "rates": ((0, 2400),), "tail": "10"}, None),
        ({"stamps": 833 * np.arange(2400)}, "each step of the stamps is rounded"),
        ({"stamps": np.rint(EVEN * 1e3)}, "using the table"),
        ({"rates": ((2400, 2400),)}, "by which the signal is mains"),
        ({"times": np.arange(2400) / (24 * FREQUENCY)}, "the more exact"),
        ({"nominal": 60}, "on a 50 Hz grid"),
        ({"nominal": ""}, None),
        ({"order": -1}, "phase order is reversed"),
        ({"rates": ((1200, 4000),)}, "truncated: 2400 samples where 4000"),
    ],
)
def test_time_is_taken_from_what_is_right(tmp_path, caplog, fields, warning):
    assert_right(track(write_record(tmp_path, **fields)))
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize("with_table", [True, False])
def test_many_rates(tmp_path, with_table):
    rates = [(4800, 2000), (1200, 3000), (1207.5, 3500), (2400, 5000)]
    steps = np.concatenate(
        [
            np.full(count, 1 / rate)
            for (rate, _), count in zip(
                rates, np.diff([0] + [end for _, end in rates]), strict=True
            )
        ]
    )
    assert_right(
        track(
            write_record(
                tmp_path, np.cumsum(steps) - steps[0], rates if with_table else ((0, 5000),)
            )
        ),
        tolerance=3e-3,
    )


def test_slow_segments_and_gaps_say_gap(tmp_path, caplog):
    times = np.r_[EVEN, EVEN[-1] + np.arange(1, 51) / 50, 3 + EVEN, 5.4321 + EVEN]
    reports = track(write_record(tmp_path, times, ((1200, 2400), (50, 2450), (1200, 7250))))
    assert_right(reports, 0.65)
    for start, stop in ((2.05, 2.95), (5.05, 5.4)):
        assert (
            reports["status"][(reports["time"] > start) & (reports["time"] < stop)] == Status.GAP
        ).all()
    assert "hold no waveform" in caplog.text


@pytest.mark.parametrize(
    ("format", "code"),
    [("ASCII", 99999), ("ASCII", np.nan), ("BINARY", -(2**15)), ("BINARY32", -(2**31))],
)
def test_missing_values(tmp_path, format, code):
    def edit(raw):
        raw[1200, 1] = code
        return raw

    reports = track(write_record(tmp_path, format=format, edit=edit))
    assert_right(reports, 0.7)
    assert reports["status"][50] == Status.GAP


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ("Фаза А", "Фаза В", "Фаза С")),
        ("gbk", ("A相电压", "B相电压", "C相电压")),
        ("latin-1", ("Tensão A", "Tensão B", "Medição")),
        ("utf-16", ("Ua", "Üb", "Uc, bus 1")),
    ],
)
def test_names_in_any_encoding(tmp_path, encoding, names):
    recording = open_recording(
        write_record(tmp_path, names=names, encoding=encoding), InputOptions()
    )
    assert tuple(channel.name for channel in recording.channels) == names


@pytest.mark.parametrize(
    ("fields", "start"),
    [
        ({"date": "03/02/2024,10:20:30.25"}, "2024-02-03T10:20:30.250000Z"),
        ({"date": "03/02/24,1:2:3.25", "revision": ""}, "2024-03-02T01:02:03.250000Z"),
        ({"revision": ",2013", "tail": "1\n-5h30,x\n0,0"}, "2024-02-28T15:50:30.250000Z"),
        ({"date": "31/02/2024,10:20:30"}, None),
        ({"date": "00/00/0000,00:00:00"}, None),
    ],
)
def test_start_time(tmp_path, fields, start):
    found = open_recording(write_record(tmp_path, **fields), InputOptions()).start
    assert (found and found.isoformat()) == start


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("6,3A", "6,900000A", "analog channels is 900000; the limit is 0 to 4096"),
        ("1200,2400", "1e15,2400", "sample rate is 1e\\+15; the limit"),
        ("1200,2400", "1200,99999999999999", "number of samples is .*; the limit"),
        ("0.005", "x", "line 3: the multiplier must be a number"),
        ("BINARY", "BINARY32", "not in rows of 22 bytes"),
        ("BINARY", "HEX", "ends before the data format"),
    ],
)
def test_a_wrong_header_is_refused(tmp_path, old, new, message):
    path = write_record(tmp_path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        track(path)


def test_a_broken_row_is_named(tmp_path):
    path, data = write_record(tmp_path, format="ASCII"), tmp_path / "r.dat"
    data.write_text(data.read_text().replace("\n1000,", "\n1000,x"))
    with pytest.raises(InputError, match=r"line 1000: 'x832500' is not a number"):
        track(path)


@needs_recordings
@pytest.mark.parametrize(
    "name",
    [
        "format-samples/sample_ascii.cfg",
        "format-samples/sample_ascii.cff",
        "format-samples/sample_bin.cfg",
        "format-samples/sample_float32.cff",
        "strathmore-275kv/test1.cfg",
        "ritm-binary32/5.cfg",
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_values_equal_those_of_another_reader(name):
    path = RECORDINGS / "comtrade" / name
    theirs, ours = comtrade.load(str(path)), open_recording(path, InputOptions())
    assert [channel.name for channel in ours.channels] == theirs.analog_channel_ids
    np.testing.assert_allclose(
        np.vstack(list(ours.rows(range(len(ours.channels))))).T, theirs.analog, rtol=1e-6, atol=1e-6
    )


@needs_recordings
@pytest.mark.parametrize(
    ("name", "channel", "median", "tolerance", "below", "above"),
    [
        ("strathmore-275kv/test1.cfg", "LINE ULA", 49.886, 0.001, 49.9, 49.87),
        ("sepam-s40/4.CFG", "U21", 81.4, 0.2, 78, 84),
        # Part of this swing is disturbed, for real switching, and that moves the median.
        ("ru-110kv-dfr/2.cfg", "Ua_1СШ-110_ТН_110кВ", 49.87, 0.02, 47.8, 51.3),
        ("ru-83rates/1.cfg", "UA", 50.028, 0.005, 50.1, 50),
        ("ge-c60/3.cfg", "F5-VA", 50.035, 0.005, 50.1, 50),
        ("ion7650/keating_1999.CFG", "U1", 59.975, 0.005, 60, 59.9),
    ],
)
def test_real_records(name, channel, median, tolerance, below, above):
    path = RECORDINGS / "comtrade" / name
    assert open_input(path, InputOptions()).channels[0].name == channel
    reports = track(path)
    frequency = reports["frequency"][has_measured(reports)]  # the references include pole slips
    assert len(good(reports)) > 0.85 * len(frequency)
    assert np.median(frequency) == pytest.approx(median, abs=tolerance)
    assert frequency.min() < below
    assert frequency.max() > above


@needs_recordings
def test_noise_is_no_signal():
    assert np.isnan(track(RECORDINGS / "comtrade/ritm-binary32/5.cfg")["frequency"]).all()


@pytest.mark.parametrize(
    ("true_rate", "stated_rate", "stamp_step"),
    [(1e6 / 157, 6400, 157), (1e6 / 626, 1600, 626), (4800, 4800, 210), (4000, 4800, 250)],
)
def test_stamps_in_whole_ticks(tmp_path, true_rate, stated_rate, stamp_step):
    rows = np.arange(2 * stated_rate)
    path = write_record(tmp_path, rows / true_rate, ((stated_rate, len(rows)),), rows * stamp_step)
    assert_right(track(path))


def test_a_gap_of_forty_minutes(tmp_path):
    times = np.arange(2400) / 1200
    reports = track(write_record(tmp_path, times + 2400 * (times >= 1)))
    assert_right(reports, share=0.7)
    assert reports["time"][-1] > 2401


def test_zero_padding_is_no_sample(tmp_path):
    path = write_record(tmp_path, rates=((0, 2400),))
    with path.with_suffix(".dat").open("ab") as file:
        file.write(bytes(512))
    assert_right(track(path))


def test_orders_that_a_slow_stretch_cannot_hold_are_empty(tmp_path):
    times = np.cumsum(np.r_[0, np.full(3999, 1 / 4000), np.full(1000, 1 / 1000)])
    path = write_record(tmp_path, times, ((4000, 4000), (1000, 5000)))
    rows = table(command("harmonics", path).stdout)
    assert [(row["h5_rms"] != "", row["h9_rms"] != "") for row in (rows[1], rows[-1])] == [
        (True, True),
        (True, False),
    ]
