import numpy as np
import pytest
from gnuradio import blocks, gr, gridfreq
from gnuradio.gridfreq import _native
from helpers import column, rate_tag, run_stock, table, time_tag, tone

RATE, HERTZ = 4800, (49.7, 50.2, 20.0)


def signals(phases):
    """The last is slow, so its reports come later; the first is dead for a while."""
    channels = [tone(hertz, RATE, 3, phases=phases).reshape(-1, phases) for hertz in HERTZ]
    channels[0][RATE : RATE * 3 // 2] = 0
    return channels


def source(channels, tags=()):
    frames = np.hstack(channels)
    return blocks.vector_source_f(frames.ravel().tolist(), False, frames.shape[1], list(tags))


def banked(channels, tags=(), **options):
    top, count = gr.top_block(), len(channels)
    bank = gridfreq.tracker_bank(RATE, count, phases=channels[0].shape[1], **options)
    sinks = [(blocks.vector_sink_b if n == 4 else blocks.vector_sink_f)(count) for n in range(6)]
    top.connect(source(channels, tags), bank)
    for port, sink in enumerate(sinks):
        top.connect((bank, port), sink)
    top.run()
    return [np.reshape(sink.data(), (-1, count)) for sink in sinks]


@pytest.mark.parametrize("phases", [1, 3])
@pytest.mark.parametrize(
    "tags", [(), (time_tag(0, 10), time_tag(2 * RATE, 13)), (rate_tag(5000),), (rate_tag(4801),)]
)
def test_each_channel_is_as_from_a_tracker_of_its_own(phases, tags):
    channels, options = signals(phases), {"clip_level": 1.414, "tolerance": 1e-4}
    outputs = banked(channels, tags, hold_last_good=True, **options)
    assert len(outputs[0]) > 130
    for index, samples in enumerate(channels):
        own = gridfreq.tracker(RATE, phases=phases, hold_last_good=True, **options)
        for ours, theirs in zip(outputs, run_stock(samples, own, tags)[0], strict=True):
            np.testing.assert_array_equal(ours[:, index], theirs[: len(ours)])


def test_rows_stay_together_when_the_time_is_told_late():
    channels = signals(1)
    *_, angle, status, _ = banked(channels, [time_tag(RATE * 2, 1_800_000_000, 0.0137)])
    assert not status[-10:].any()
    # Each angle tells the instant of its report, within a turn.
    turns = angle[-1] / (2 * np.pi) + 50 * (0.0137 - 2)
    instants = np.arange(2.5, 3.1, 0.02) - 0.0137
    misfit = np.abs(np.sin(np.pi * (np.outer(instants, np.array(HERTZ) - 50) - turns))).max(axis=1)
    assert misfit.min() < 1e-3


@pytest.mark.parametrize("has_status", [True, False])
def test_a_channel_into_a_log(tmp_path, capfd, has_status):
    top, bank = gr.top_block(), gridfreq.tracker_bank(RATE, 3)
    top.connect(source(signals(1)), bank)
    logs = [gridfreq.csv_sink(tmp_path / f"{n}.csv") for n in range(3)]
    for port in range(5 if has_status else 1):
        split = blocks.vector_to_streams(1 if port == 4 else 4, 3)
        top.connect((bank, port), split)
        for index, log in enumerate(logs):
            top.connect((split, index), (log, port))
    gridfreq.run(top)
    for index, hertz in enumerate(HERTZ):
        rows = table((tmp_path / f"{index}.csv").read_text())
        assert column(rows) == pytest.approx(hertz, abs=1e-3)
        assert (rows[60]["time_s"], rows[60]["status"] == "ok") == (
            "1.200000",
            index > 0,
        )
    assert "".join(capfd.readouterr()) == ""


def test_a_dead_channel_does_not_block_the_relay_of_another():
    top, bank, split = gr.top_block(), gridfreq.tracker_bank(RATE), blocks.vector_to_streams(4, 2)
    relay, trips = gridfreq.relay([gridfreq.Stage("under", 49, 0.2)]), blocks.vector_sink_b()
    top.connect(source([np.zeros((2 * RATE, 1)), tone(48.5, RATE, 2)[:, None]]), bank, split)
    top.connect((split, 0), blocks.null_sink(4))
    top.connect((split, 1), gridfreq.moving_mean(length=5), relay, trips)
    gridfreq.run(top)
    assert np.count_nonzero(trips.data()) > 50


@pytest.mark.parametrize("rate", [RATE, 6400])
def test_joined_streams_that_tell_different_rates(capfd, rate):
    top, join, status = gr.top_block(), blocks.streams_to_vector(4, 2), blocks.vector_sink_b(2)
    bank = gridfreq.any_outputs(gridfreq.tracker_bank(RATE))
    for port, own in enumerate((RATE, rate)):
        top.connect(gridfreq.test_signal(own, frequency=49.9, duration=2), (join, port))
    top.connect(join, bank)
    top.connect((bank, 4), status)
    gridfreq.run(top)
    assert status.data()[-2:] == [0, 64 * (rate != RATE)]
    assert ("another channel" in capfd.readouterr().err) == (rate != RATE)


def test_its_setters_are_checked():
    bank = gridfreq.tracker_bank(RATE)
    bank.set_hold_last_good(hold_last_good=True)
    with pytest.raises(ValueError, match="tolerance must be"):
        bank.set_tolerance("a")


@pytest.mark.parametrize(
    ("options", "words"),
    [({"channels": 0}, "from 1 to 4096"), ({"profile": "record"}, "measurement, protection")],
)
def test_what_it_refuses(options, words):
    with pytest.raises(ValueError, match=words):
        gridfreq.tracker_bank(RATE, **options)


def test_the_c_plus_plus_block_refuses_the_record_profile_too():
    settings = _native.TrackerSettings(RATE, 50, "record", 50, 1, 0, None, False)
    with pytest.raises(ValueError, match="only the profiles"):
        _native.TrackerBank(settings, 2, False)
