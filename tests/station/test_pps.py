"""Time and rate from a pulse a second."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq.reports import Instant
from gnuradio.gridfreq.sources.chunk_source import chunk_source
from gnuradio.gridfreq.sources.chunks import Chunk
from helpers import column, command, table
from pulses import HERTZ, RATE, card_samples, lateness

START = "--start", "2026-01-31T12:00:00.62Z"  # 0.32 s late


def tracked(wav, samples, *options):
    result = command("track", wav(samples, RATE, subtype="PCM_24"), "--pps", 1, *START, *options)
    assert result.returncode == 0, result.stderr
    rows = table(result.stdout)
    return [row for row in rows if row["status"] == "ok"], len(rows), result.stderr


@pytest.mark.parametrize(
    ("width", "sign", "wait"),
    [
        (0.1, 1, 1.1),
        (0.1, -1, 0),
        (0.002, -1, 1.1),
        (3e-4, 1, 1.1),
        (1e-4, 1, 1.1),
        (1e-5, 1, 1.1),
        (1e-5, -1, 0),
    ],
)
def test_angles_within_a_microsecond(wav, width, sign, wait):
    samples = card_samples(50, width, sign, missing=(9, 31), false=(12.4, 27.999, 31.3))
    rows, count, _ = tracked(wav, samples, "--pps-wait", wait)
    time, late = lateness(rows)
    assert len(rows) > count - 10
    assert np.abs(late[time > 20]).max() < 1e-6
    assert column(rows)[time > 20].mean() == pytest.approx(HERTZ, abs=1e-5)


@pytest.mark.parametrize("lost", [1, 500, 30_000])
def test_lost_samples_leave_no_good_row_with_a_wrong_angle(wav, lost):
    samples = np.delete(card_samples(20), slice(10 * RATE, 10 * RATE + lost), axis=0)
    rows, count, _ = tracked(wav, samples)
    assert np.abs(lateness(rows)[1]).max() < 1e-6
    assert len(rows) > count - 130


def test_the_block_holds_over_with_an_error_that_grows(tmp_path):
    samples = card_samples(50, missing=range(15, 40), rate=16000)
    top, clock, messages = gr.top_block(), gridfreq.pps_clock(16000), blocks.message_debug()
    source = chunk_source([Chunk(samples, Instant(1769860800, 0.1))], 2, 16000)
    tracker, sink = gridfreq.tracker(16000), gridfreq.csv_sink(tmp_path / "a.csv")
    top.connect(source, clock, tracker)
    top.connect((source, 1), (clock, 1))
    top.msg_connect(clock, "clock", messages, "store")
    for port in range(5):
        top.connect((tracker, port), (sink, port))
    gridfreq.run(top)
    time, late = lateness(
        [r for r in table((tmp_path / "a.csv").read_text()) if r["status"] == "ok"]
    )
    states = [pmt.to_python(messages.get_message(n)) for n in range(messages.num_messages())]
    bounds = [state["time_error"] for state in states if state["state"] == "holdover"]
    assert len(bounds) >= 20
    assert (np.diff(bounds) > 0).all()
    assert 1e-6 < np.abs(late).max() < bounds[-1] < 2e-5
    assert (states[-1]["state"], states[-1]["ppm"]) == ("locked", pytest.approx(37.5, abs=0.1))
    assert time[-1] > 50
    assert np.abs(late[time > 43]).max() < 1e-6


def test_no_pulse_is_said_and_the_frequency_still_measured(wav):
    rows, count, messages = tracked(wav, card_samples(12, missing=range(99)), "--uncertainty")
    assert "found no pulse a second" in messages
    assert len(rows) > count - 10
    assert (np.abs(column(rows) - HERTZ) < column(rows, "uncertainty_hz")).all()


def test_calibration(wav):
    rows, *_ = tracked(wav, card_samples(6), "--scale", 650, "--phase-offset", 1.8)
    assert column(rows, "magnitude_rms") == pytest.approx(325 / np.sqrt(2), rel=1e-4)
    assert lateness(rows)[1] == pytest.approx(1e-4, abs=1e-6)


def test_a_scaled_input_still_clips(wav):
    samples = np.clip(1.2 * np.cos(np.arange(16000) * np.pi / 80), -1, 1)
    assert table(command("track", wav(samples), "--scale", 333.3).stdout)[-1]["status"] == "clipped"


def test_the_pulse_needs_a_channel_of_its_own(wav):
    assert "different channels" in command("track", wav(), "--pps", 0).stderr


def test_a_filter_that_is_not_of_linear_phase(wav):
    time, late = lateness(tracked(wav, card_samples(12, lopsided=True))[0])
    assert np.abs(late[time > 5]).max() < 5e-7


@pytest.mark.parametrize("false", [(10.4, 11.4), (10.4, 11.4, 12.4)])
def test_false_pulses_in_holdover_do_not_change_the_second(wav, false):
    time, late = lateness(tracked(wav, card_samples(26, missing=range(8, 17), false=false))[0])
    assert np.abs(late[time > (0 if len(false) == 2 else 17.5)]).max() < 2e-6


def test_samples_lost_before_the_lock(wav):
    rows, *_ = tracked(wav, np.delete(card_samples(8), slice(RATE, RATE + 100), axis=0))
    assert np.abs(lateness(rows)[1]).max() < 1e-6
