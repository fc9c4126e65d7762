#!/usr/bin/env python3
"""Track a recording in a flowgraph with no display: track_recording.py INPUT OUTPUT.csv"""

import sys

from gnuradio import gr, gridfreq

source = gridfreq.recording_source(sys.argv[1])
tracker = gridfreq.tracker(
    source.sample_rate, nominal=source.nominal, phases=source.phases, clip_level=source.clip_level
)
log = gridfreq.csv_sink(sys.argv[2])

top = gr.top_block()
for phase in range(source.phases):
    top.connect((source, phase), (tracker, phase))
for port in range(5):
    top.connect((tracker, port), (log, port))

# Unlike top.run(), this ends cleanly on SIGTERM and raises a block's error.
gridfreq.run(top)
