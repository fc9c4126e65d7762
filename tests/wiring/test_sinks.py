"""Sinks take a bare frequency, and intervals, harmonics and events have sinks of their own."""

import os
import threading

import numpy as np
import pmt
import pytest
from gnuradio import blocks, filter, gr, gridfreq
from helpers import (
    column,
    command,
    logged_by,
    ramp,
    stock_source,
    table,
    time_tag,
    tone,
    tracked,
    wire_reports,
)

UTC = 1_800_000_000
CHAINS = {
    "izc": lambda: [gridfreq.izc(4800), gridfreq.moving_mean(length=500)],
    "filtered": lambda: [
        gridfreq.butterworth_bandpass(4800, low=36, high=64),
        gridfreq.qqf_wide(4800),
        gridfreq.butterworth_lowpass(4800, cutoff=15),
    ],
    "resampled": lambda: [
        gridfreq.dft_bandpass(4800),
        gridfreq.resampler(4800),
        gridfreq.opd(800),
        gridfreq.one_pole(800, time_constant=0.05),
    ],
    "decimated": lambda: [
        gridfreq.izc(4800),
        gridfreq.moving_median(length=481),
        blocks.keep_one_in_n(4, 4),
    ],
    "reports": lambda: [gridfreq.tracker(4800), gridfreq.moving_mean(length=11)],
}


def jumping(seconds=2):
    samples = tone(50.1, 4800, seconds)
    samples[4800:] = tone(50.1, 4800, seconds, angle=1)[4800:]
    return samples


@pytest.mark.parametrize("name", CHAINS)
def test_a_bare_frequency_is_logged_once_a_cycle_with_its_delay_removed(tmp_path, name):
    rows = logged_by(tmp_path, stock_source(ramp(4800, 3)), *CHAINS[name]())
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.arange(len(rows)) / 50)
    assert 135 < len(rows) <= 150
    assert (rows[0]["status"], rows[0]["frequency_hz"], rows[-1]["rocof_hz_s"]) == (
        "settling",
        "",
        "",
    )
    assert len(column(rows)) > 100
    assert column(rows) == pytest.approx(49.5 + column(rows, "time_s"), abs=5e-3)


def test_a_bare_frequency_at_a_chosen_rate(tmp_path):
    rows = logged_by(tmp_path, stock_source(ramp(4800, 3)), gridfreq.izc(4800), report_rate=10)
    assert column(rows) == pytest.approx(49.5 + np.arange(1, 30) / 10, abs=5e-3)


def test_what_an_estimator_cannot_know_is_not_ok(tmp_path):
    samples = tone(50, 800, 6)
    samples[800:1600], samples[2400] = 0, np.nan
    source = stock_source(samples, time_tag(0, UTC), time_tag(3200, UTC + 5))
    rows = logged_by(tmp_path, source, gridfreq.izc(800))
    statuses = {round(float(row["time_s"]), 2): row["status"] for row in rows}
    expected = {0.5: "ok", 1.5: "no_signal", 3.0: "no_signal", 4.0: "gap", 5.0: "gap", 5.5: "ok"}
    assert {time: statuses[time] for time in expected} == expected
    assert all(row["frequency_hz"] for row in rows if row["status"] == "ok")


def test_an_estimate_far_from_nominal_is_out_of_range(tmp_path):
    rows = logged_by(tmp_path, stock_source(tone(130, 4800, 1)), gridfreq.izc(4800))
    assert rows[-1]["status"] == "out_of_range"


def test_a_long_gap_in_estimates_is_not_filled(tmp_path):
    source = stock_source(tone(50, 800, 2), time_tag(0, UTC), time_tag(800, UTC + 10**6))
    assert len(logged_by(tmp_path, source, gridfreq.izc(800))) < 101


def test_clipping_reaches_a_sink_through_an_estimator(tmp_path):
    samples = tone(50, 4800, 2, 0.5)
    samples[4800] = 1
    chain = gridfreq.resampler(4800, clip_level=1), gridfreq.izc(800)
    rows = logged_by(tmp_path, stock_source(samples), *chain)
    assert [rows[n]["status"] for n in (40, 50, 60)] == ["ok", "clipped", "ok"]


def test_the_trackers_flags_come_with_its_frequency_alone(tmp_path):
    def statuses(*chain, **options):
        rows = logged_by(tmp_path, stock_source(jumping()), *chain, **options)
        return [row["status"] for row in rows]

    full = statuses(gridfreq.tracker(4800), ports=5)
    assert "disturbed" in full
    assert statuses(gridfreq.tracker(4800, hold_last_good=True)) == full
    smoothed = statuses(gridfreq.tracker(4800), gridfreq.moving_mean(length=5))
    assert smoothed.count("disturbed") == full.count("disturbed") + 4


def test_nan_is_not_ok_whatever_the_status_says(tmp_path):
    top, sink = gr.top_block(), gridfreq.csv_sink(tmp_path / "log.csv", report_rate=50)
    for port in range(4):
        top.connect(stock_source([50, np.nan, 50.0]), (sink, port))
    top.connect(blocks.vector_source_b([0, 0, 0]), (sink, 4))
    top.run()
    assert [row["status"] for row in table((tmp_path / "log.csv").read_text())] == [
        "ok",
        "no_signal",
        "ok",
    ]


def test_any_inputs_may_be_left_open_and_each_has_its_own_delay(tmp_path):
    top, fit = gr.top_block(), gridfreq.any_outputs(gridfreq.sine_fit(800, window=16))
    time = np.arange(1600) / 800
    sink = gridfreq.any_inputs(gridfreq.csv_sink(tmp_path / "log.csv"), (0, 2))
    top.connect(
        stock_source(tone(50, 800, 2) * (1 + 0.1 * time)),
        fit,
        gridfreq.moving_mean(length=200),
        sink,
    )
    top.connect((fit, 1), (sink, 2))
    gridfreq.run(top)
    rows = table((tmp_path / "log.csv").read_text())
    assert column(rows, "magnitude_rms") == pytest.approx(
        1 + 0.1 * column(rows, "time_s"), abs=5e-4
    )
    assert rows[-1]["rocof_hz_s"] == ""


def test_samples_are_not_logged_as_hertz(tmp_path, capfd):
    with pytest.raises(ValueError, match="put the tracker or an estimator"):
        logged_by(tmp_path, gridfreq.test_signal(800, duration=1), gridfreq.dft_bandpass(800))
    with pytest.raises(ValueError, match="wired to the rocof"):
        logged_by(tmp_path, stock_source(tone(50, 800, 1)), gridfreq.izc(800), gridfreq.rocof(800))
    with pytest.raises(ValueError, match="set report_rate"):
        logged_by(tmp_path, stock_source(tone(50, 800, 1)))
    rows = logged_by(
        tmp_path,
        stock_source(tone(50, 800, 1, 230) + 20),
        gridfreq.one_pole(800, time_constant=1e-5),
    )
    assert "ok" not in {row["status"] for row in rows}
    assert capfd.readouterr().err.count("not a frequency in hertz") == 1


def test_an_estimator_says_so_when_it_is_fed_a_frequency(tmp_path, capfd):
    logged_by(tmp_path, stock_source(tone(50, 800, 1)), gridfreq.izc(800), gridfreq.opd(800))
    assert "opd: it takes samples" in capfd.readouterr().err


def test_a_relay_on_an_estimator_trips_on_time(tmp_path):
    top, relay = gr.top_block(), gridfreq.relay([("over", 51, 0.2)])
    trips, source = blocks.vector_sink_b(), stock_source(ramp(4800, 3), time_tag(0, UTC))
    top.connect(source, *CHAINS["izc"](), relay, trips)
    top.msg_connect(relay, "events", gridfreq.event_sink(tmp_path / "events.csv"), "events")
    gridfreq.run(top)
    events = table((tmp_path / "events.csv").read_text())
    assert [row["event"] for row in events] == ["pickup", "trip"]
    assert float(events[1]["time_s"]) == pytest.approx(1.71, abs=0.011)
    assert events[1]["utc"].startswith("2027-01-15T08:00:01.7")
    assert trips.data().index(1) == round(50 * float(events[1]["time_s"]))
    assert {str(tag.key): pmt.to_python(tag.value) for tag in trips.tags()}["rx_rate"] == 50


def test_an_event_sink_loses_no_event_at_the_end(tmp_path):
    hertz = np.tile([50, 48.0], 1000)
    top, relay = gr.top_block(), gridfreq.relay([("under", 49)], report_rate=50)
    top.connect(stock_source(hertz), relay)
    top.msg_connect(relay, "events", gridfreq.event_sink(tmp_path / "events.csv"), "events")
    gridfreq.run(top)
    assert len(table((tmp_path / "events.csv").read_text())) == 3 * 1000 - 1


def test_intervals_of_an_estimator(tmp_path):
    top = gr.top_block()
    chain = (
        *CHAINS["izc"](),
        gridfreq.interval(length=1),
        gridfreq.interval_sink(tmp_path / "a.csv"),
    )
    top.connect(stock_source(ramp(4800, 4, slope=0.01)), *chain)
    gridfreq.run(top)
    rows = table((tmp_path / "a.csv").read_text())
    assert [float(row["frequency_hz"]) for row in rows] == pytest.approx(
        49.505 + np.arange(4) / 100, abs=1e-3
    )


@pytest.mark.parametrize("kind", ["intervals", "harmonics"])
def test_a_sink_writes_what_the_command_does(tmp_path, wav, kind):
    path, log, top = wav(jumping(3) / 2, 4800), tmp_path / "log.csv", gr.top_block()
    source = gridfreq.recording_source(path)
    if kind == "intervals":
        tracker, last, sink = (
            gridfreq.tracker(4800),
            gridfreq.interval(length=1),
            gridfreq.interval_sink(log),
        )
        top.connect(source, tracker)
        wire_reports(top, tracker, last)
        top.connect((tracker, 5), (last, 5))
        expected = command("track", path, "--interval", 1, "--uncertainty")
    else:
        last, sink = (
            gridfreq.harmonics_chain("iec", 4800, orders=5),
            gridfreq.harmonics_sink(log, orders=5),
        )
        top.connect(source, last)
        expected = command("harmonics", path, "--orders", 5)
    for port in range(7 if kind == "intervals" else 6):
        top.connect((last, port), (sink, port))
    gridfreq.run(top)
    found, wanted = table(log.read_text()), table(expected.stdout)
    assert [[*row, row["status"]] for row in found] == [[*row, row["status"]] for row in wanted]
    for name in {*wanted[0]} - {"status"}:
        values = [[float(row[name] or 0) for row in rows] for rows in (found, wanted)]
        assert values[0] == pytest.approx(values[1], abs=1e-5)


def test_an_intervals_minimum_is_not_logged_as_rocof(tmp_path, capfd):
    interval, sink = gridfreq.interval(length=1), gridfreq.csv_sink(tmp_path / "log.csv")
    top = tracked(tone(50, 800, 3), 800, interval)
    for output, port in ((0, 0), (1, 1), (3, 2), (2, 3), (5, 4)):
        top.connect((interval, output), (sink, port))
    top.connect((interval, 4), blocks.null_sink(4))
    gridfreq.run(top)
    row = table((tmp_path / "log.csv").read_text())[1]
    assert (row["rocof_hz_s"], row["angle_rad"], float(row["magnitude_rms"])) == (
        "",
        "",
        pytest.approx(1),
    )
    assert "Interval Sink" in capfd.readouterr().err


def test_an_interval_sink_refuses_reports(tmp_path):
    top = gr.top_block()
    top.connect(
        stock_source(tone(50, 800, 1)),
        gridfreq.tracker(800),
        gridfreq.interval_sink(tmp_path / "a"),
    )
    with pytest.raises(ValueError, match="put Interval Mean between"):
        gridfreq.run(top)


@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_two_sinks_on_one_file_are_refused(tmp_path, link):
    path = other = tmp_path / "log.csv"
    if link:
        path.touch()
        link(path, other := tmp_path / "other.csv")
    with pytest.raises(ValueError, match="two sinks"):
        gridfreq.run(
            tracked(tone(50, 800, 1), 800, gridfreq.csv_sink(path), gridfreq.csv_sink(other))
        )
    assert [float(row["time_s"]) for row in table(path.read_text())] == pytest.approx(
        np.arange(44) / 50
    )
    gridfreq.run(tracked(tone(51, 800, 1), 800, gridfreq.csv_sink(path)))
    assert column(table(path.read_text())) == pytest.approx(51)


@pytest.mark.parametrize("hold", [False, True])
def test_a_stock_filter_after_the_tracker(capfd, hold):
    samples = tone(50.3, 800, 4)
    samples[1200:1600] = 0
    chain = gridfreq.tracker(800, hold_last_good=hold), filter.single_pole_iir_filter_ff(0.5)
    hertz = gridfreq.through(samples, *chain)
    assert capfd.readouterr().err.count("Hold Last Good") == (not hold)
    assert hertz[40:] == pytest.approx(50.3 if hold else np.nan, abs=1e-3, nan_ok=True)


def test_a_stock_filter_is_settling_until_it_has_caught_up(tmp_path):
    chain = gridfreq.tracker(800, hold_last_good=True), filter.single_pole_iir_filter_ff(0.1)
    assert column(logged_by(tmp_path, stock_source(tone(50.3, 800, 4)), *chain)) == pytest.approx(
        50.3, abs=0.05
    )


@pytest.mark.parametrize("make", [gridfreq.butterworth_lowpass, gridfreq.chebyshev_lowpass])
def test_a_low_pass_as_a_smoother_also_after_a_nan(tmp_path, make):
    samples = tone(50.3, 800, 6)
    samples[2400] = np.nan
    rows = logged_by(tmp_path, stock_source(samples), gridfreq.izc(800), make(800, cutoff=10))
    assert len(column(rows)) > 150
    assert column(rows) == pytest.approx(50.3, abs=5e-3)


@pytest.mark.parametrize("make", [gridfreq.izc, gridfreq.tracker])
def test_a_sliders_move_is_settling(tmp_path, make):
    smoother = gridfreq.butterworth_lowpass(800, cutoff=20, order=1)
    timer = threading.Timer(0.6, smoother.set_cutoff, [12])
    timer.start()
    source = gridfreq.test_signal(800, frequency=50.3, duration=1.2, realtime=True)
    rows = logged_by(tmp_path, source, make(800), smoother)
    assert {row["status"] for row in rows[20:]} == {"ok", "settling"}
    assert column(rows) == pytest.approx(50.3, abs=5e-3)


def test_a_stock_filter_after_an_estimator_is_warned_of(capfd):
    gridfreq.through(tone(50, 800, 1), gridfreq.izc(800), filter.single_pole_iir_filter_ff(0.5))
    assert "One Pole" in capfd.readouterr().err


@pytest.mark.parametrize("length", [50, 11])
@pytest.mark.parametrize("ports", [(1, 2, 3, 4, 5), (1, 2, 3)])
def test_outputs_that_bypass_a_smoother_describe_its_instant(tmp_path, length, ports):
    top, tracker, sink = gr.top_block(), gridfreq.tracker(6400), gridfreq.csv_sink(tmp_path / "a")
    source = gridfreq.test_signal(6400, ramps=[(0, 9, -0.2)], duration=5)
    top.connect(source, tracker, gridfreq.moving_mean(length=length), sink)
    for port in ports:
        top.connect((tracker, port), (sink, port))
    gridfreq.run(top)
    rows = table((tmp_path / "a").read_text())
    times, angles = column(rows, "time_s"), column(rows, "angle_rad")
    assert len(times) > 150
    assert column(rows) == pytest.approx(50 - 0.2 * times, abs=2e-4)
    assert np.abs(np.angle(np.exp(1j * (angles + 0.2 * np.pi * times**2)))).max() < 1e-3
