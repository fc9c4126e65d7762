"""The true rate wins, and where it cannot the user is told once and nothing wrong is good."""

import json

import numpy as np
import pytest
from gnuradio import analog, blocks, filter, gr, gridfreq
from gnuradio.filter import firdes, pfb
from helpers import column, logged_by, rate_tag, stock_source, table, time_tag, tone

UTC = 1_800_000_000
RESAMPLERS = {
    "fir": lambda: filter.fir_filter_fff(10, firdes.low_pass(1, 48000, 1000, 1000)),
    "fft": lambda: filter.fft_filter_fff(10, firdes.low_pass(1, 48000, 1000, 1000)),
    "rational": lambda: filter.rational_resampler_fff(16, 147),
    "pfb": lambda: pfb.arb_resampler_fff(0.1088),
    "mmse": lambda: filter.mmse_resampler_ff(0, 9.1875),
    "keep": lambda: blocks.keep_one_in_n(4, 10),
}
MEASURES = {
    "tracker": lambda rate: [gridfreq.tracker(rate, nominal=60)],
    "chain": lambda rate: [gridfreq.ready_chain("qqf-wide", rate, nominal=60, phases=1)],
    "parts": lambda rate: [
        gridfreq.butterworth_bandpass(rate),
        gridfreq.izc(rate, nominal=60),
        gridfreq.one_pole(rate),
    ],
    "resampled": lambda rate: [
        gridfreq.resampler(rate, nominal=60),
        gridfreq.izc(rate, nominal=60),
    ],
}


class undeclared_decimator(gr.basic_block):
    """As users write them: it passes tags on, and does not tell its relative rate."""

    def __init__(self, factor):
        super().__init__("mine", [np.float32], [np.float32])
        self.factor = factor

    def forecast(self, count, ports):
        return [self.factor]

    def general_work(self, inputs, outputs):
        count = min(len(inputs[0]) // self.factor, len(outputs[0]))
        outputs[0][:count] = inputs[0][: count * self.factor : self.factor]
        self.consume_each(count * self.factor)
        return count


def assert_right(rows, hertz, seconds, nominal=50, settling=0.7):
    assert column(rows) == pytest.approx(hertz, abs=2e-3)
    assert len(column(rows)) > (seconds - settling) * nominal
    assert float(rows[-1]["time_s"]) == pytest.approx(seconds - 0.1, abs=0.1)


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("rate", [44100, 48192, 8000])
def test_a_tag_wins_over_the_setting(tmp_path, capfd, measure, rate):
    source = stock_source(tone(60.05, rate, 2), rate_tag(rate))
    assert_right(logged_by(tmp_path, source, *MEASURES[measure](48000)), 60.05, 2, 60)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("name", RESAMPLERS)
@pytest.mark.parametrize("stated", [4800, 48000])
def test_a_tag_is_scaled_through_a_stock_resampler(tmp_path, name, stated):
    source = stock_source(tone(50, 48192, 2), rate_tag(48192))
    assert_right(logged_by(tmp_path, source, RESAMPLERS[name](), gridfreq.tracker(stated)), 50, 2)


@pytest.mark.parametrize("n", [1, 7, 97])
def test_the_n_of_keep_one_in_n_is_counted_on_a_live_stream(tmp_path, n):
    source = gridfreq.test_signal(1000 * n, frequency=50.1, duration=0.6, realtime=True)
    assert_right(
        logged_by(tmp_path, source, blocks.keep_one_in_n(4, n), gridfreq.tracker(48000)),
        50.1,
        0.6,
        settling=0.4,
    )


def test_stock_sources_that_do_not_tag_are_asked(tmp_path, wav):
    file = blocks.wavfile_source(str(wav(tone(50.02, 44100, 2, 0.3), 44100)))
    assert_right(logged_by(tmp_path, file, gridfreq.tracker(48000)), 50.02, 2)
    wave = analog.sig_source_f(8000, analog.GR_COS_WAVE, 50.5, 1), blocks.head(4, 16000)
    assert_right(logged_by(tmp_path, *wave, gridfreq.izc(48000)), 50.5, 2)


def test_a_users_calibration_wins_over_a_header(tmp_path, wav):
    file = blocks.wavfile_source(str(wav(tone(50, 8008, 2, 0.3), 8000)))
    assert_right(
        logged_by(tmp_path, file, gridfreq.butterworth_lowpass(8000), gridfreq.tracker(8008)), 50, 2
    )


def test_our_sources_rate_survives_the_loss_of_its_tag(tmp_path):
    chain = gridfreq.test_signal(8000, duration=2), blocks.skiphead(4, 100), gridfreq.tracker(8800)
    assert_right(logged_by(tmp_path, *chain), 50, 2)


def test_one_default_rate_on_both_sides_of_a_decimator(tmp_path):
    chain = gridfreq.butterworth_lowpass(48000), RESAMPLERS["keep"](), gridfreq.izc(48000)
    assert_right(logged_by(tmp_path, stock_source(tone(50.1, 48000, 2)), *chain), 50.1, 2)


@pytest.mark.parametrize("make", [gridfreq.tracker, gridfreq.izc])
@pytest.mark.parametrize(("up", "down"), [(2, 1), (1, 10), (2, 3), (147, 160)])
@pytest.mark.parametrize("is_set", [False, True])
def test_a_default_rate_after_a_stock_resampler_with_nothing_to_go_by(
    tmp_path, capfd, make, up, down, is_set
):
    block = make(48000 * up / down if is_set else 48000)
    rows = logged_by(
        tmp_path, stock_source(tone(50.1, 48000, 4)), filter.rational_resampler_fff(up, down), block
    )
    assert ("ok" in {row["status"] for row in rows}) == is_set
    assert capfd.readouterr().err.count(f" to {48000 * up // down},") == (not is_set)


def test_a_source_that_is_added_to_the_mains_does_not_hide_its_rate(tmp_path):
    top, total = gr.top_block(), blocks.add_ff()
    tracker, sink = gridfreq.tracker(48000), blocks.vector_sink_f()
    top.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 1e-5), total, tracker, sink)
    top.connect(
        stock_source(tone(50.2, 44100, 1), rate_tag(44100)), RESAMPLERS["keep"](), (total, 1)
    )
    top.run()
    assert sink.data()[-1] == pytest.approx(50.2, abs=1e-3)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_rate_that_changes_while_running(tmp_path, measure):
    samples = np.r_[tone(60.2, 4800, 1.5), tone(60.2, 9600, 1.5, angle=2 * np.pi * 60.2 * 1.5)]
    source = stock_source(samples, rate_tag(4800), rate_tag(9600, 7200))
    rows = logged_by(tmp_path, source, *MEASURES[measure](4800))
    assert_right(rows, 60.2, 3, 60, settling=2)
    assert np.diff([float(row["time_s"]) for row in rows]) == pytest.approx(1 / 60, abs=2e-6)


@pytest.mark.parametrize("method", gridfreq.HARMONIC_METHODS)
@pytest.mark.parametrize("rate", [4000, 6420])
def test_harmonics_follow_the_true_rate(method, rate):
    top, block = gr.top_block(), gridfreq.harmonics_chain(method, 6400, orders=5)
    samples = tone(50.2, rate, 1) + tone(3 * 50.2, rate, 1, 0.1)
    sinks = blocks.vector_sink_f(6), blocks.vector_sink_f()
    wrapped = gridfreq.any_outputs(block)
    top.connect(stock_source(samples, rate_tag(rate)), wrapped, sinks[0])
    top.connect((wrapped, 3), sinks[1])
    top.run()
    assert sinks[0].data()[-3] == pytest.approx(0.1, abs=1e-3)
    assert sinks[1].data()[-1] == pytest.approx(50.2, abs=5e-3)


@pytest.mark.parametrize(
    ("make", "rate"), [(gridfreq.qqf_small, 44100), (gridfreq.tracker, 250), (gridfreq.izc, 150)]
)
def test_a_rate_that_cannot_be_taken_is_named_once(tmp_path, capfd, make, rate):
    source = stock_source(tone(5, rate, 20), rate_tag(rate), rate_tag(rate, 100))
    rows = logged_by(tmp_path, source, make(4800))
    (message,) = capfd.readouterr().err.splitlines()
    assert all(word in message for word in (make.__name__, "4800", str(rate)))
    assert len(rows) > 20
    assert "ok" not in {row["status"] for row in rows}


@pytest.mark.parametrize("measure", ["tracker", "resampled", "chain"])
@pytest.mark.parametrize("true_rate", [44100, 48000])
def test_of_two_settings_neither_wins(tmp_path, capfd, measure, true_rate):
    chain = gridfreq.butterworth_lowpass(44100, cutoff=500), *MEASURES[measure](48000)
    rows = logged_by(tmp_path, stock_source(tone(60.05, true_rate, 1)), *chain)
    (message,) = capfd.readouterr().err.splitlines()
    assert "48000" in message and "44100" in message
    assert rows[-1]["status"] == ("ok" if true_rate == 48000 else "uncertain")


@pytest.mark.parametrize(
    ("factor", "stated", "status"), [(2, 2400, "ok"), (3, 2400, "uncertain"), (1, 2400, "ok")]
)
def test_a_tag_from_before_an_unseen_decimator(tmp_path, capfd, factor, stated, status):
    source = stock_source(tone(50, 4800, 2), rate_tag(4800))
    rows = logged_by(tmp_path, source, undeclared_decimator(factor), gridfreq.tracker(stated))
    assert rows[-1]["status"] == status
    assert capfd.readouterr().err.count("4800") == (factor > 1)


@pytest.mark.parametrize("name", RESAMPLERS)
@pytest.mark.parametrize("make", [gridfreq.tracker, gridfreq.izc])
def test_consistent_time_tags_through_a_stock_resampler_are_no_gap(tmp_path, name, make):
    tags = [time_tag(n, UTC + n // 48000, n % 48000 / 48000) for n in range(0, 96000, 4801)]
    source = stock_source(tone(50, 48000, 2), rate_tag(48000), *tags)
    rows = logged_by(tmp_path, source, RESAMPLERS[name](), make(48000))
    assert {row["status"] for row in rows[12:]} == {"ok"}


def test_rounded_tags_do_not_shake_the_angle_and_a_real_gap_is_still_seen(tmp_path):
    tags = [time_tag(n, UTC + n // 48000, n % 48000 / 48000) for n in range(0, 96000, 4801)]
    source = stock_source(tone(50, 48000, 3), *tags, time_tag(120_000, UTC + 2, 0.52))
    rows = logged_by(tmp_path, source, RESAMPLERS["keep"](), gridfreq.tracker(4800), ports=5)
    assert np.ptp(column(rows[:100], "angle_rad")) < 1e-4
    assert rows[125]["status"] == "gap"


@pytest.mark.parametrize("make", [gridfreq.tracker, gridfreq.izc])
@pytest.mark.parametrize("format", ["csv", "jsonl"])
def test_a_first_time_tag_in_mid_stream_dates_the_first_sample(tmp_path, make, format):
    top, path = gr.top_block(), tmp_path / "log"
    source = stock_source(tone(50.1, 800, 4), time_tag(1600, UTC, 0.005))
    top.connect(source, make(800), gridfreq.csv_sink(path, format=format))
    top.run(100)
    lines = path.read_text().splitlines()
    rows = table(path.read_text()) if format == "csv" else [*map(json.loads, lines)]
    times = np.array([float(row["time_s"]) for row in rows])
    assert times[0] == 0 and times[-1] == pytest.approx(3.9, abs=0.1)
    assert np.diff(times) == pytest.approx(0.02, abs=0.02)
    assert {row["status"] for row in rows[12:]} == {"ok"}
    for row in rows[0 if format == "csv" else 110 :]:
        since = np.datetime64(row["utc"][:-1]) - np.datetime64(UTC - 2, "s")
        assert since / np.timedelta64(1, "s") == pytest.approx(float(row["time_s"]) + 0.005)
    assert rows[-1]["utc"].endswith("0000Z")
