import numpy as np
import pmt
import pytest
from gnuradio import blocks, gridfreq
from gnuradio.gridfreq.conformance.field import disturbances
from gnuradio.gridfreq.conformance.setup import Setup
from gnuradio.gridfreq.logic.relay import Relay
from helpers import tracked
from hypothesis import given
from hypothesis import strategies as st

RATE = 3200


def run_relay(samples, *stages, nominal=50, **options):
    relay, trips, messages = (
        gridfreq.relay(stages, **options),
        blocks.vector_sink_b(),
        blocks.message_debug(),
    )
    top = tracked(samples, RATE, relay, profile="protection", nominal=nominal)
    top.connect(relay, trips)
    top.msg_connect(relay, "events", messages, "store")
    gridfreq.run(top)
    return [
        pmt.to_python(messages.get_message(n)) for n in range(messages.num_messages())
    ], np.array(trips.data())


def mains(seconds, **fields):
    return gridfreq.Waveform(**fields).samples(RATE, seconds)


@pytest.mark.parametrize("delay", np.arange(0, 0.02, 0.0037))
def test_picks_up_within_70_ms_of_the_yardstick_step(delay):
    """The input ends 70 ms after the step, so the latency is counted too."""
    samples = mains(1.07 + delay, frequency=49.02, frequency_steps=[(1 + delay, -0.04)])
    events, _ = run_relay(samples, ("under", 49.0, 1))
    assert [event["event"] for event in events] == ["pickup"]
    assert events[0]["time"] >= 1 + delay - 0.001


def test_pickup_delay_and_hysteresis():
    samples = mains(5, ramps=[(1, 2, -1), (3, 4, 1)])
    events, trips = run_relay(samples, gridfreq.Stage("under", 49.49, 0.3, 0.1, "stage 1"))
    assert [(event["event"], event["stage"]) for event in events] == [
        ("pickup", "stage 1"),
        ("trip", "stage 1"),
        ("reset", "stage 1"),
    ]
    assert [event["time"] for event in events] == pytest.approx([1.52, 1.82, 3.6])
    assert np.flatnonzero(trips).tolist() == list(range(91, 180))


@pytest.mark.parametrize(
    ("slope", "trips"), [(0.95, False), (-0.95, False), (1.1, True), (-1.1, True)]
)
def test_g99_loss_of_mains(slope, trips):
    events, _ = run_relay(
        mains(3.5, frequency=49.8 - slope, ramps=[(1, 3.1, slope)], snr_db=70), preset="g99"
    )
    assert any(event["event"] == "trip" for event in events) == trips


def test_ieee1547_trips_on_its_fast_stage_only():
    events, _ = run_relay(
        mains(2, frequency=60, frequency_steps=[(1, -3.6)]), nominal=60, preset="ieee1547"
    )
    (trip,) = (event for event in events if event["event"] == "trip")
    assert trip["stage"] == "under 56.5 Hz"
    assert 1.08 <= trip["time"] <= 1.16 - 2 / 60


def test_no_disturbance_trips_even_instantaneous_stages():
    setup = Setup(sample_rate=RATE)
    for _, _, _, over, fields in disturbances(setup, 0.6037):
        events, trips = run_relay(
            mains(over + 0.4, snr_db=70, **fields), ("under", 49.9), ("over", 50.1), ("rocof", 1.0)
        )
        assert events == []
        assert len(trips) > 40


def test_low_voltage_blocks():
    samples = mains(3, frequency=48, dips=[(1, 2, 0.3)])
    events, _ = run_relay(samples, ("under", 49, 0.2), block_below=0.5)
    assert [event["event"] for event in events] == ["pickup", "trip", "reset", "pickup", "trip"]
    assert events[2]["time"] == pytest.approx(1, abs=0.03)


@given(st.integers(1, 200))
def test_events_do_not_depend_on_how_reports_are_cut(size):
    reports = gridfreq.track(
        mains(6, phase_modulation=(1, 0.7), phase_steps=[(2.5, 1)]), RATE, profile="protection"
    )

    def events(size):
        relay = Relay([("under", 49.7, 0.1), ("rocof", 2, 0.05)])
        parts = [
            relay.add(reports[start : start + size], 50) for start in range(0, len(reports), size)
        ]
        return np.concatenate([trips for trips, _ in parts]).tolist(), [
            e for _, found in parts for e in found
        ]

    assert events(size) == events(len(reports))
    assert len(events(size)[1]) > 20


@pytest.mark.parametrize(
    "options",
    [{}, {"preset": "x"}, {"stages": [("sideways", 50)]}, {"stages": [("under", 49, -1)]}],
)
def test_impossible_settings(options):
    with pytest.raises(ValueError, match=r"needs stages|must be"):
        gridfreq.relay(**options)


@pytest.mark.parametrize("snr_db", [12, 22, 32, 40])
def test_noise_alone_never_trips(snr_db):
    events, trips = run_relay(
        mains(60, snr_db=snr_db), ("under", 49.95), ("over", 50.05), ("rocof", 1.0)
    )
    assert [event for event in events if event["event"] == "trip"] == []
    assert len(trips) > 2900


def test_a_large_event_trips_though_every_report_is_uncertain():
    samples = mains(3, ramps=[(1, 3, -4)], snr_db=25)
    assert gridfreq.track(samples, RATE, profile="protection")["status"].all()
    events, _ = run_relay(samples, ("under", 48, 0.1))
    assert [event["event"] for event in events] == ["pickup", "trip"]
    assert 1.5 < events[0]["time"] < 1.65  # 48 Hz is passed at 1.5 s
