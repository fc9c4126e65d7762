"""Sound cards through ALSA's file plug-in, pipes, signals and the clock."""

import contextlib
import os
import pty
import signal
import subprocess
import threading
import time
from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest
from gnuradio import gridfreq
from gnuradio.gridfreq.analysis import run_block
from gnuradio.gridfreq.sinks.writer import Collector
from gnuradio.gridfreq.sources.chunks import Chunk
from gnuradio.gridfreq.sources.formats.pcm import decode_pcm
from gnuradio.gridfreq.sources.live import sound_card
from gnuradio.gridfreq.sources.live.clock import Stamper
from helpers import GRIDFREQ, column, command, good, table, tone
from live_rig import rows_in, wait_for

FAKE = 'pcm.fake { type file slave.pcm null file "/dev/null" infile "%s" format raw }\n'


@contextlib.contextmanager
def card(folder, samples, *arguments, **streams):
    """`gridfreq track` on a card that delivers these samples in real time."""
    os.mkfifo(folder / "mains")
    (folder / ".asoundrc").write_text(FAKE % (folder / "mains"))
    data = np.clip(samples * 2**31, -(2**31), 2**31 - 1).astype("<i4")
    done = threading.Event()

    def feed():
        with contextlib.suppress(BrokenPipeError), open(folder / "mains", "wb", 0) as fifo:
            began = time.monotonic()
            for start in range(0, len(data), 480):
                time.sleep(max(began + start / 48000 - time.monotonic(), 0))
                fifo.write(data[start : start + 480].tobytes())
            done.wait()

    threading.Thread(target=feed, daemon=True).start()
    streams.setdefault("stderr", subprocess.PIPE)
    with subprocess.Popen(
        [*GRIDFREQ, "track", "audio:fake", "-o", folder / "log.csv", *arguments],
        env={**os.environ, "HOME": str(folder)},
        text=True,
        **streams,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
            done.set()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_loses_nothing_that_has_arrived(tmp_path, number):
    with card(tmp_path, tone(60.03, 48000, 2, 0.3)) as process:
        wait_for(lambda: rows_in(tmp_path / "log.csv") >= 112)  # two seconds, less the latency
        process.send_signal(number)
        assert process.wait(10) == (-9 if number == signal.SIGKILL else 0)
    rows = table((tmp_path / "log.csv").read_text())
    assert np.allclose(column(rows), 60.03, atol=1e-4, rtol=0)
    stamps = np.array([datetime.fromisoformat(row["utc"]).timestamp() for row in rows])
    assert abs(stamps[-1] - time.time()) < 15
    assert np.abs(stamps * 60 - np.rint(stamps * 60)).max() < 1e-4


def test_the_live_line_and_the_level_warnings(tmp_path):
    ours, theirs = pty.openpty()
    samples = np.r_[
        np.zeros((48000 * 2, 2)) + tone(50, 48000, 2, 0.003)[:, None] * [0, 1],
        tone(50, 48000, 1, 0.9)[:, None] * [0, 1],
    ]
    with card(tmp_path, samples, "--channels", "1", stderr=theirs):
        screen = b""
        while b"clipped" not in screen:
            screen += os.read(ours, 1000)
    assert b"50.0000 Hz" in screen
    assert b"level is low" in screen
    assert b"clipping" in screen


def test_a_vanished_card_ends_the_run_with_a_whole_file(tmp_path):
    with card(tmp_path, tone(50, 48000, 1.5, 0.3)) as process:
        assert process.wait(20) == 2
        assert "audio:fake: gave no samples for 5 s" in process.stderr.read()
    assert rows_in(tmp_path / "log.csv") >= 67


def test_a_card_that_lacks_the_rate_is_used_at_its_own(tmp_path):
    (tmp_path / "mains").write_bytes((tone(50.02, 48000, 20, 0.3) * 2**31).astype("<i4").tobytes())
    (tmp_path / ".asoundrc").write_text(FAKE % (tmp_path / "mains"))
    # ALSA's rates are whole numbers, which is the one way that its file plug-in can refuse one.
    result = command(
        "info", "audio:fake", "--sample-rate", 47999.7, env={**os.environ, "HOME": str(tmp_path)}
    )
    assert "gives 48000 samples/s, not the 47999.7 asked for" in result.stderr
    assert "48000 samples/s" in result.stdout


def test_an_unknown_card_is_one_line():
    result = command("track", "audio:no_such_card")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "arecord -L" in result.stderr


@pytest.mark.parametrize("jitter", ["uniform", "exponential", "normal"])
@pytest.mark.parametrize("is_told", [False, True])
def test_the_clock_is_found_within_a_ppm_despite_jitter_and_a_lost_buffer(jitter, is_told):
    random, ppm, rate, size, start = np.random.default_rng(9), 37.0, 1000, 10, 1.8e9 + 0.3
    numbers = np.delete(np.arange(90_000), 41_234)
    true_rate = rate * (1 + ppm * 1e-6)
    delays = {
        "uniform": random.uniform(0, 0.01, len(numbers)),
        "exponential": random.exponential(0.01, len(numbers)),
        "normal": np.abs(random.normal(0, 0.01, len(numbers))),
    }[jitter]
    arrivals = np.maximum.accumulate(start + (numbers + 1) * size / true_rate + delays)
    samples = np.cos(2 * np.pi * 50 * (numbers[:, None] * size + np.arange(size)) / true_rate)
    stamper, collector = Stamper(rate, measure=True), Collector(gridfreq.REPORT)
    tags = [
        stamper.stamp(size, arrived, is_told and number == 41_235)
        for number, arrived in zip(numbers.tolist(), arrivals.tolist(), strict=True)
    ]
    assert stamper.meter.ppm == pytest.approx(ppm, abs=1)

    edges = [index for index, tag in enumerate(tags) if tag != (None, None)] + [len(tags)]
    chunks = (Chunk(samples[a:b].reshape(-1, 1), *tags[a]) for a, b in pairwise(edges))
    run_block(chunks, 1, rate, gridfreq.tracker(rate), [collector], batch=4096)
    reports = collector.rows
    assert np.mean(reports["status"] == 0) > 0.995
    assert np.abs(good(reports)["frequency"][-500:] - 50).max() < 50e-6
    last_due = start + 900 / (1 + ppm * 1e-6) - gridfreq.tracker(rate).latency()
    assert -0.025 < sum(collector.origin) + reports["time"][-1] - last_due < 0.005


def test_a_stated_clock_error_is_corrected(wav):
    output = command("track", wav(tone(50, 8000 * (1 + 80e-6), 3, 0.3)), "--clock-ppm", 80).stdout
    assert np.allclose(column(table(output)), 50, atol=1e-4, rtol=0)


class HdaCard:
    """ALSA's calls for a card with 32 periods at most, and S24_LE alone."""

    least_buffer = period = buffer = 0

    def __getattr__(self, name):
        return (
            getattr(self, name.removeprefix("snd_pcm_hw_params_"))
            if name.endswith(("_time_min", "_time_near", "_format"))
            else lambda *_: 0
        )

    def set_format(self, _pcm, _wishes, code):
        return 0 if code == 6 else -22

    def set_buffer_time_min(self, _pcm, _wishes, time, _direction):
        self.least_buffer = time._obj.value

    def set_period_time_near(self, _pcm, _wishes, time, _direction):
        self.period = time._obj.value = max(time._obj.value, self.least_buffer // 32)
        return 0

    def set_buffer_time_near(self, _pcm, _wishes, time, _direction):
        self.buffer = min(time._obj.value, 32 * self.period)
        return 0


def test_a_card_with_few_periods_and_only_s24_le(monkeypatch):
    monkeypatch.setattr(sound_card, "_alsa", lambda card=HdaCard(): card)  # noqa: B008
    format = sound_card.SoundCard("hda").kind.split()[-1]
    assert sound_card._alsa().buffer >= 500_000
    assert decode_pcm(bytes.fromhex("0000c000 000040ff"), format, 1).ravel().tolist() == [-0.5, 0.5]
