"""lock(), unlock(), stop() and start() keep the time; errors belong to their flowgraph."""

import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import blocks, filter, gr, gridfreq
from helpers import column, ramp, stock_source, table, tone, tracked

RATE = 4800
SOURCES = {
    "ours": lambda: gridfreq.test_signal(RATE, frequency=49.5, ramps=[(0, 99, 0.1)], duration=20),
    "stock": lambda: stock_source(ramp(RATE, 20, slope=0.1)),
}
CHAINS = {
    "tracker": lambda: [gridfreq.tracker(RATE)],
    "decimated": lambda: [
        filter.fir_filter_fff(4, filter.firdes.low_pass(1, RATE, 300, 50)),
        gridfreq.tracker(RATE / 4),
    ],
    "chain": lambda: [gridfreq.ready_chain("izc", RATE)],
    "parts": lambda: [gridfreq.resampler(RATE), gridfreq.izc(800), gridfreq.moving_mean()],
}


class valve(gr.sync_block):
    """Lets so many samples through, while the buffer before it fills."""

    def __init__(self):
        super().__init__("valve", [np.float32], [np.float32])
        self.left = 0

    def work(self, inputs, outputs):
        count = min(self.left, len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        self.left -= count
        time.sleep(0 if count else 0.001)
        return count

    def let(self, count):
        self.left += count
        while self.left:
            time.sleep(0.001)


def relock(top):
    top.lock()
    top.unlock()


def restart(top):
    top.stop()
    top.wait()
    top.start()


@pytest.mark.parametrize("interrupt", [relock, restart])
@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("source", SOURCES)
def test_what_is_dropped_is_a_gap_and_moves_no_time(tmp_path, source, chain, interrupt):
    top, gate, path = gr.top_block(), valve(), tmp_path / "log.csv"
    first = SOURCES[source]()
    for setter in (first.set_min_output_buffer, first.set_max_output_buffer):
        setter(0, 16384)
    first.set_min_noutput_items(1)
    top.connect(first, gate, *CHAINS[chain](), gridfreq.csv_sink(path))
    top.start()
    gate.let(2 * RATE)
    interrupt(top)
    gate.left = 10**9
    top.wait()
    rows = table(path.read_text())
    assert "gap" in {row["status"] for row in rows}
    assert float(rows[-1]["time_s"]) == pytest.approx(19.9, abs=0.1)
    assert len(column(rows)) > 700
    lag = 0.024 * (chain == "decimated")  # the stock filter's own
    assert column(rows) == pytest.approx(49.5 + 0.1 * (column(rows, "time_s") - lag), abs=5e-4)


@pytest.mark.parametrize("interrupt", [relock, restart])
def test_a_busy_flowgraph_loses_no_report(tmp_path, interrupt):
    top, path = gr.top_block(), tmp_path / "log.csv"
    top.connect(
        gridfreq.test_signal(48000, frequency=50.1, duration=100),
        gridfreq.tracker(48000),
        gridfreq.csv_sink(path),
    )
    top.start()
    for _ in range(5):
        time.sleep(0.01)
        interrupt(top)
    top.wait()
    rows = table(path.read_text())
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.arange(len(rows)) / 50)
    assert len(rows) > 4990
    assert {row["status"] for row in rows[12:]} == {"ok"}


def test_three_resampled_phases_stay_in_step(tmp_path):
    top, path = gr.top_block(), tmp_path / "log.csv"
    source, chain = (
        gridfreq.test_signal(RATE, phases=3, duration=300),
        gridfreq.ready_chain("phasor-rotation", RATE, phases=3),
    )
    sink = gridfreq.csv_sink(path)
    for port in range(3):
        top.connect((source, port), (chain, port))
        top.connect((chain, port), (sink, port))
    top.start()
    time.sleep(0.05)
    relock(top)
    top.wait()
    assert column(table(path.read_text())[-100:], "magnitude_rms") == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("make", [gridfreq.tracker, gridfreq.izc])
def test_a_sink_that_is_connected_meanwhile_logs(tmp_path, make):
    top, block = gr.top_block(), make(800)
    top.connect(
        gridfreq.test_signal(800, frequency=50.2, duration=0.8, realtime=True),
        block,
        blocks.null_sink(4),
    )
    top.start()
    time.sleep(0.3)
    top.lock()
    top.connect(block, gridfreq.csv_sink(tmp_path / "log.csv"))
    top.unlock()
    top.wait()
    assert column(table((tmp_path / "log.csv").read_text())) == pytest.approx(50.2, abs=1e-3)


def failing():
    return tracked(tone(50, 800, 5), 800, gridfreq.csv_sink("/dev/full"))


def test_another_flowgraph_neither_hides_nor_takes_an_error(capfd):
    plain, watched = failing(), failing()
    gridfreq.track(tone(50, 800, 1), 800)
    plain.run()
    assert "No space left" in capfd.readouterr().err
    with pytest.raises(ValueError, match="No space left"):
        gridfreq.run(watched)
    assert capfd.readouterr().err == ""


def test_an_error_is_raised_in_the_thread_that_runs():
    with ThreadPoolExecutor() as pool, pytest.raises(ValueError, match="No space left"):
        pool.submit(gridfreq.run, failing()).result()
