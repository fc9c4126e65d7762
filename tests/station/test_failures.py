"""Nothing fails in silence."""

import os
import pty
import subprocess
import sys
import time
import tty
from datetime import datetime

import numpy as np
import pytest
from gnuradio import gr, gridfreq
from gnuradio.gridfreq.sources.live.clock import Stamper
from gnuradio.gridfreq.sources.live.losses import LossWatch
from gnuradio.gridfreq.sources.live.pipe import Pipe
from helpers import column, command, table, tone
from live_rig import feed, message, rows_in, running, wait_for

RAW = "-", "--raw", "float32", "--sample-rate", 4000, "--nominal", 50


def pieces(samples, size=80):
    return [part.astype("<f4").tobytes() for part in np.split(samples, len(samples) // size)]


@pytest.mark.parametrize("name", ["track", "harmonics", "events"])
@pytest.mark.parametrize("is_full", [True, False])
def test_a_failed_output_ends_a_live_command(name, is_full):
    output = ["-o", "/dev/full"] * is_full
    with running(name, *RAW, *output, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.close()
        feeder = feed(process.stdin.write, pieces(tone(50, 4000, 60)), 0.02)
        assert process.wait(20) == 2
        assert (b"No space left" if is_full else b"closed the pipe") in process.stderr.read()
    feeder.join()


@pytest.mark.parametrize("name", ["csv_sink", "interval_sink", "harmonics_sink", "event_sink"])
def test_a_failed_sink_ends_a_live_flowgraph(name):
    top, sink = gr.top_block(), getattr(gridfreq, name)("/dev/full")
    source, tracker = (
        gridfreq.test_signal(4000, frequency=49, realtime=True),
        gridfreq.tracker(4000),
    )
    if name == "event_sink":
        top.connect(source, tracker, relay := gridfreq.relay([("under", 49.5)]))
        top.msg_connect(relay, "events", sink, "events")
    else:
        between = {"csv_sink": [tracker], "interval_sink": [tracker, gridfreq.interval(length=0.2)]}
        top.connect(source, *between.get(name, [gridfreq.harmonics_chain("iec", 4000)]), sink)
    top.run()
    with pytest.raises(ValueError, match="No space left"):
        sink.raise_error()


def test_a_program_from_grc_that_waits_for_enter_ends_too():
    script = """import signal, sys
from gnuradio import gr, gridfreq
gridfreq.brief_errors()
top = gr.top_block()
source = gridfreq.test_signal(4000, realtime=True)
top.connect(source, gridfreq.tracker(4000), gridfreq.csv_sink("/dev/full"))
signal.signal(signal.SIGTERM, lambda *_: (top.stop(), top.wait(), sys.exit(0)))
top.start()
input()"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.wait(20) == 1
        assert b"No space left" in process.stderr.read()


def test_a_live_run_moves_the_old_log_aside(wav, tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("last year")
    assert (
        b"moved the old log to log-until-"
        in command("track", "-", "-o", log, input=wav().read_bytes()).stderr
    )
    assert "moved" not in command("track", wav(), "-o", log).stderr
    assert [path.read_text() for path in tmp_path.glob("log-until-*.csv")] == ["last year"]


@pytest.mark.parametrize(
    ("lag", "losses"),
    [
        (lambda t: 0.3 * (t > 10), [995]),
        (lambda t: 0.3 * (t > 10) + 0.1 * (t > 10.5), [995, 1044]),
        (lambda t: 0.3 * (t > 10) + np.interp(t, [10, 10.001, 12], [0, 1, 0]), [995]),
        (lambda t: np.where((t > 10) & (t < 14), 14 - t, 0), []),
        (lambda t: np.interp(t, [10, 11, 12.5], [0, 1, 0]), []),
        (lambda t: np.interp(t, [10, 10.001, 13], [0, 1, 0]), []),
    ],
    ids=["loss", "two losses", "loss in a stall", "stall", "falling behind", "slow to catch up"],
)
def test_late_samples_are_a_loss_only_if_they_stay_late(lag, losses):
    watch, passed = LossWatch(1000), []
    due = 0.01005 * np.arange(1, 3001)  # by a clock that is 0.5 % slow
    for index, arrived in enumerate(due + lag(due)):
        passed += watch.add((np.full(10, index), False, arrived))
    assert [samples[0] for samples, *_ in passed] == list(range(3000))
    assert [samples[0] for samples, lost, _ in passed if lost] == losses


def test_a_stream_that_keeps_losing_samples_is_held_for_four_seconds_at_most():
    watch, passed = LossWatch(1000), 0
    for index in range(1000):
        passed += len(watch.add((np.zeros(10), False, 0.04 * index)))
        assert index - passed <= 101


def test_samples_lost_from_a_pipe_are_a_gap_and_an_outage_is_told_at_once(tmp_path):
    parts = pieces(np.r_[tone(50, 4000, 4.5), np.zeros(4000 * 30)])
    parts[120:150] = [None] * 30
    with running(
        "events", *RAW, "--start", "now", stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as process:
        feed(process.stdin.write, parts, 0.02)
        lines = [process.stdout.readline()]
        while b"no_signal" not in lines[-1]:
            lines.append(process.stdout.readline())
        now = time.time()
    *_, gap = (row for row in table(b"".join(lines).decode()) if row["event"] == "gap")
    outage = table(b"".join(lines).decode())[-1]
    assert float(gap["duration_s"]) == pytest.approx(0.65, abs=0.1)
    assert outage["duration_s"] == ""
    assert float(outage["time_s"]) == pytest.approx(4.55, abs=0.15)
    assert now - datetime.fromisoformat(outage["utc"]).timestamp() < 5


@pytest.mark.parametrize("hertz", [62.1, 63, 66, 56.4, 52])
def test_ieee_1547_s_trip_is_out_within_the_clearing_time(wav, hertz):
    latency = gridfreq.tracker(3840, nominal=60, profile="protection").latency()
    for when in 1 + np.arange(4) / 240:
        event = gridfreq.Waveform(frequency=60, magnitude=0.3, frequency_steps=[(when, hertz - 60)])
        rows = table(command("events", wav(event.samples(3840, 1.5), 3840)).stdout)
        (trip,) = (float(row["time_s"]) for row in rows if row["event"] == "trip")
        assert 0.08 < trip + latency - when <= 0.16


def test_a_preset_for_the_other_nominal(wav):
    assert (
        "is for 60 Hz, but the nominal is 50"
        in command("events", wav(), "--preset", "ieee1547").stderr
    )


def adc_lines(layout, count):
    counts = np.rint(512 + 300 * np.cos(2 * np.pi * 50.02 * np.arange(count) / 1000)).astype(int)
    return [
        layout.format(us=(2**32 - 10**6 + 1000 * n) % 2**32, adc=adc).encode() + b"\r\n"
        for n, adc in enumerate(counts)
    ]


@pytest.mark.parametrize(
    ("layout", "options"), [("{us},{adc}", ()), ("Volts:{adc}", ("--sample-rate", 1000))]
)
def test_text_on_standard_input(layout, options):
    lines = [b"boot\r\n", *adc_lines(layout, 20_000)]
    lines[9000:9100] = [b"WiFi lost\n", *lines[9000:9100] * bool(options)]
    result = command("track", "-", *options, input=b"".join(lines))
    rows = table(result.stdout.decode())
    assert column(rows) == pytest.approx(50.02, abs=0.02)
    assert len(rows) == 994 > len(column(rows)) > 950
    assert b"line 9001: 'WiFi lost'" in result.stderr


@pytest.mark.parametrize("is_raw", [False, True])
def test_a_serial_port_that_goes_and_comes_back(tmp_path, is_raw):
    port, log = tmp_path / "ttyUSB0", tmp_path / "log.csv"
    data = b"".join(adc_lines("{us},{adc}", 30_000))
    data = b"\1" + np.rint(tone(50.02, 1000, 30, 9000)).astype("<i2").tobytes() if is_raw else data
    size = len(data) // 1500
    options = ["--raw", "int16", "--sample-rate", 1000] * is_raw

    def plug_in():
        ours, theirs = pty.openpty()
        tty.setraw(theirs)
        port.unlink(missing_ok=True)
        port.symlink_to(os.ttyname(theirs))
        writer = open(ours, "wb", 0)  # noqa: SIM115
        lines = (
            [data[n : n + size] for n in range(0, len(data), size)]
            if is_raw
            else [
                b"".join(part) for part in np.array(data.splitlines(True), object).reshape(-1, 20)
            ]
        )
        feed(writer.write, lines, 0.02)
        return writer

    writer = plug_in()
    with running("track", f"serial:{port}", "--reconnect", "-o", log, *options) as process:
        wait_for(lambda: rows_in(log) > 100)
        writer.close()
        assert "is gone; waiting" in message(process, "gone")
        before, writer = rows_in(log), plug_in()
        wait_for(lambda: rows_in(log) > before + 100)
    writer.close()
    rows = table(log.read_text())
    assert column(rows) == pytest.approx(50.02, abs=0.02)
    assert "gap" in {row["status"] for row in rows}
    assert rows[-1]["status"] == "ok"


def test_the_first_lines_are_stamped_when_they_came_and_not_when_they_were_understood():
    ours, theirs = os.pipe()
    os.write(theirs, b"".join(adc_lines("{us},{adc}", 4200))[:60000])
    pipe = Pipe("pipe", ours, None, None, 1)
    read = time.time()
    pipe.stamp_with(Stamper(pipe.sample_rate))
    os.close(theirs)
    time.sleep(0.1)
    first = next(chunk for chunk in pipe.chunks([0]) if chunk.time)
    pipe.close()
    assert sum(first.time) + len(first.samples) / pipe.sample_rate < read + 0.01
