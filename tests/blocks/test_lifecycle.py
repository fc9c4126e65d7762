"""No block hangs or crashes a flowgraph, however it is used."""

import gc
import time
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import analog, blocks, gr, gridfreq
from helpers import column, python, run_stock, table, tone, tracked, wire_reports


def test_blocks_need_no_reference_and_are_freed_afterwards(tmp_path):
    top, tracker = gr.top_block(), gridfreq.tracker(8000)
    top.connect(gridfreq.test_signal(8000, duration=1), tracker)
    sink = gridfreq.csv_sink(tmp_path / "log.csv")
    wire_reports(top, tracker, sink)
    sink = weakref.ref(sink)
    gridfreq.test_signal(8000)  # a new block is what frees the unused ones
    gc.collect()
    top.run()
    assert np.allclose(column(table((tmp_path / "log.csv").read_text())), 50)

    del top, tracker
    gridfreq.test_signal(8000)
    gc.collect()
    assert sink() is None


def test_python_may_exit_while_a_flowgraph_runs():
    result = python(
        "from gnuradio import gr, gridfreq\n"
        "top, tracker, sink = gr.top_block(), gridfreq.tracker(8000), "
        "gridfreq.csv_sink('/dev/null')\n"
        "top.connect(gridfreq.test_signal(8000), tracker)\n"
        "for port in range(5): top.connect((tracker, port), (sink, port))\n"
        "top.start()"
    )
    assert (result.returncode, result.stderr) == (0, "")


def test_an_error_in_a_block_ends_the_run_and_reaches_the_caller():
    with pytest.raises(ValueError, match="No space left"):
        gridfreq.run(tracked(tone(50, 800, 5), 800, gridfreq.csv_sink("/dev/full")))


def test_malformed_time_tags_are_ignored():
    values = (
        pmt.intern("noon"),
        pmt.make_tuple(pmt.from_long(-5), pmt.from_double(np.nan)),
        pmt.make_tuple(),
    )
    tags = [
        gr.python_to_tag(
            {"offset": 900, "key": pmt.intern(key), "value": value, "srcid": pmt.PMT_F}
        )
        for key in ("rx_time", "rx_rate")
        for value in values
    ]
    (*_, status, _), _ = run_stock(tone(50, 800, 3), gridfreq.tracker(800), tags)
    assert len(status) > 100
    assert not status[10:].any()


def test_a_log_continues_through_lock_and_unlock(tmp_path):
    top, tracker = gr.top_block(), gridfreq.tracker(800)
    top.connect(gridfreq.test_signal(800, duration=1, realtime=True), tracker)
    wire_reports(top, tracker, gridfreq.csv_sink(tmp_path / "log.csv"))
    top.start()
    time.sleep(0.4)
    top.lock()
    top.unlock()
    top.wait()
    times = [float(row["time_s"]) for row in table((tmp_path / "log.csv").read_text())]
    assert times == pytest.approx((np.arange(44) / 50).tolist())


def test_setters_are_safe_while_running():
    chain = (
        gridfreq.butterworth_lowpass(800),
        gridfreq.quantiser(),
        gridfreq.izc(800),
        gridfreq.moving_median(),
        gridfreq.moving_mean(),
        gridfreq.one_pole(800),
    )
    lowpass, quantiser, _, median, mean, pole = chain
    top, tracker, probe = gr.top_block(), gridfreq.tracker(800), blocks.probe_signal_f()
    top.connect(analog.sig_source_f(800, analog.GR_COS_WAVE, 50, 0.5), *chain, probe)
    top.connect(lowpass, tracker, blocks.null_sink(4))
    top.start()
    for step in range(1, 200):
        lowpass.set_cutoff(60 + step)
        quantiser.set_resolution(16, 1 + step % 2)
        median.set_length(step % 20 + 1)
        mean.set_length(step)
        pole.set_time_constant(step / 1000)
        tracker.set_clip_level(step % 2)
    wanted = pole.nitems_written(0) + 100_000
    while pole.nitems_written(0) < wanted:
        time.sleep(0.01)
    top.stop()
    top.wait()
    assert probe.level() == pytest.approx(50, abs=0.01)


def test_any_outputs_lets_middle_ports_stay_open():
    block, sink, top = (
        gridfreq.any_outputs(gridfreq.tracker(800)),
        blocks.vector_sink_b(),
        gr.top_block(),
    )
    block.set_clip_level(0.5)
    top.connect(blocks.vector_source_f(tone(50, 800, 1).tolist()), block)
    top.connect((block, 4), sink)
    top.run()
    assert sink.data()[-1] == gridfreq.Status.CLIPPED


@pytest.mark.parametrize("seed", range(12))
def test_arbitrary_input_crashes_nothing(seed):
    random = np.random.default_rng(seed)
    rate, phases = random.choice([400, 1000, 6400, 44100]), random.choice([1, 3])
    pieces = []
    for _ in range(12):
        piece = tone(
            random.uniform(5, 160),
            rate,
            random.uniform(0.01, 1.5),
            10 ** random.uniform(-30, 37),
            phases=3,
        )[:, :phases]
        pieces.append(
            piece * random.choice([1, 1, 1, 0, np.nan])
            + np.abs(piece).max()
            * random.choice([0, 0.01, 1])
            * random.standard_normal(piece.shape)
        )
    samples = np.concatenate(pieces)
    for method in gridfreq.METHODS:
        for options in ({"report_rate": 3}, {"profile": "protection"}):
            reports = gridfreq.track(samples, rate, nominal=50, method=method, **options)
            assert np.isfinite(reports["frequency"][reports["status"] == 0]).all()
    for method in gridfreq.HARMONIC_METHODS:
        spectra = gridfreq.harmonics(samples, rate, nominal=50, method=method)
        assert np.isfinite(spectra["thd"][spectra["status"] == 0]).all()
