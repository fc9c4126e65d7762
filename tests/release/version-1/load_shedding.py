#!/usr/bin/env python3
"""Under-frequency load shedding on an island that loses a fifth of its generation.

The relay's trips change the load, and so the frequency that it sees next. The run is therefore
repeated, each time with one more trip fed back, until no new stage trips.
"""

import numpy as np
import pmt
from gnuradio import blocks, gr, gridfreq

SAMPLE_RATE, SECONDS = 1600, 12
INERTIA, LOAD_DAMPING, LOSS, BREAKER_TIME, SHED = 5, 1.5, 0.2, 0.08, 0.11
STAGES = [gridfreq.Stage("under", hertz, delay=0.1) for hertz in (49.0, 48.7, 48.4, 48.1)]


def island(trip_times):
    """The swing equation's frequency and voltage."""
    time = np.arange(SECONDS * SAMPLE_RATE) / SAMPLE_RATE
    surplus = -LOSS * (time >= 1) + sum(SHED * (time >= t + BREAKER_TIME) for t in trip_times)
    slip = np.zeros(len(time))
    for n in range(1, len(time)):
        change = (surplus[n] - LOAD_DAMPING * slip[n - 1]) / (2 * INERTIA)
        slip[n] = slip[n - 1] + change / SAMPLE_RATE
    frequency = 50 * (1 + slip)
    return frequency, np.cos(2 * np.pi * np.cumsum(frequency) / SAMPLE_RATE)


def trips_on(voltage):
    """The first trip of each stage."""
    top = gr.top_block()
    tracker = gridfreq.tracker(SAMPLE_RATE, profile="protection")
    relay, messages = gridfreq.relay(STAGES), blocks.message_debug()
    top.connect(blocks.vector_source_f(voltage.tolist()), tracker)
    for port in range(5):
        top.connect((tracker, port), (relay, port))
    top.msg_connect(relay, "events", messages, "store")
    gridfreq.run(top)
    events = [pmt.to_python(messages.get_message(n)) for n in range(messages.num_messages())]
    return {event["stage"]: event["time"] for event in reversed(events) if event["event"] == "trip"}


shed = {}
while True:
    frequency, voltage = island(shed.values())
    new = {stage: time for stage, time in trips_on(voltage).items() if stage not in shed}
    if not new:
        break
    stage = min(new, key=new.get)
    shed[stage] = new[stage]
    print(f"{new[stage]:5.2f} s: '{stage}' sheds {SHED:.0%} of the load")
print(f"lowest frequency {frequency.min():.2f} Hz; {frequency[-1]:.2f} Hz after {SECONDS} s")
