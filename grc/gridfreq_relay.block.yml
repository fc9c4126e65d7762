id: gridfreq_relay
label: Frequency Relay
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: stages
  label: Stages
  dtype: raw
  default: '[(''under'', 49.0, 0.2)]'
- id: preset
  label: Add Preset
  dtype: enum
  default: none
  options: [none, ieee1547, g99]
  option_labels: [None, IEEE 1547 (60 Hz), G99 (50 Hz)]
- id: block_below
  label: Block Below (RMS)
  dtype: real
  default: '0'
- id: rocof_window
  label: ROCOF Window (s)
  dtype: real
  default: '0.1'
  hide: part
- id: report_rate
  label: 'Report Rate (1/s, 0: automatic)'
  dtype: real
  default: '0'
  hide: part

inputs:
- label: freq
  domain: stream
  dtype: float
- label: rocof
  domain: stream
  dtype: float
  optional: true
- label: mag
  domain: stream
  dtype: float
  optional: true
- label: angle
  domain: stream
  dtype: float
  optional: true
- label: status
  domain: stream
  dtype: byte
  optional: true
- label: unc
  domain: stream
  dtype: float
  optional: true

outputs:
- label: trip
  domain: stream
  dtype: byte
  optional: true
- id: events
  domain: message
  optional: true

asserts:
- ${ "Give Stages or a preset" and (len(stages) > 0 or preset != 'none') }
- ${ "Block Below must be at least 0" and block_below >= 0 }
- ${ "ROCOF Window must be from 0.001 to 10" and 0.001 <= rocof_window <= 10 }
- ${ "Report Rate must be at least 0" and report_rate >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.relay(${stages}, preset=${ None if preset == 'none' else repr(str(preset)) },
        block_below=${block_below}, rocof_window=${rocof_window},
        report_rate=${report_rate} or None),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})
  callbacks:
  - set_block_below(${block_below})
  - set_stages(${stages})
  - set_rocof_window(${rocof_window})

documentation: |
  For study and monitoring; not a certified protection device. Feed it from the tracker's
  protection profile.

  Each stage is (kind, pickup, delay in s, hysteresis), where kind is 'under' or 'over' with a
  pickup in Hz, or 'rocof' with one in Hz/s. Delay and hysteresis may be left out (0 and 0.02).
  Nothing happens on a disturbed report. Without a signal, or under Block Below, all stages reset.
  A stage acts only on a report that is past its setting by more than the report's uncertainty.

  trip is 1 for each report in which a stage is tripped. events sends a dict for each pickup, trip
  and reset: event, stage, value, time and, if known, utc.

  Only freq must be wired. From the tracker, the status then comes by itself. From an estimator or
  a smoother it takes one mean a nominal cycle, or Report Rate of them a second, with the delay
  removed; NaN is flagged, but nothing watches for jumps. Report Rate is also the rate of a stream
  that does not tell its own.

file_format: 1
