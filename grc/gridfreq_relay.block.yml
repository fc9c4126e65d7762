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
  label: Report Rate if Untagged (1/s)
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
- label: mag
  domain: stream
  dtype: float
- label: angle
  domain: stream
  dtype: float
- label: status
  domain: stream
  dtype: byte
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
- ${ len(stages) > 0 or preset != 'none' }
- ${ block_below >= 0 }
- ${ 0.001 <= rocof_window <= 10 }
- ${ report_rate >= 0 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.relay(${stages}, preset=${ None if preset == 'none' else repr(str(preset)) },
        block_below=${block_below}, rocof_window=${rocof_window},
        report_rate=${report_rate} or None)
  callbacks:
  - set_block_below(${block_below})

documentation: |
  For study and monitoring; not a certified protection device. Feed it from the tracker's
  protection profile.

  Each stage is (kind, pickup, delay in s, hysteresis), where kind is 'under' or 'over' with a
  pickup in Hz, or 'rocof' with one in Hz/s. Delay and hysteresis may be left out (0 and 0.02).
  Nothing happens on a disturbed report. Without a signal, or under Block Below, all stages reset.
  A stage acts only on a report that is past its setting by more than the report's uncertainty. If
  unc is not wired, uncertainties over 10 mHz come as tags on the status.

  trip is 1 for each report in which a stage is tripped. events sends a dict for each pickup, trip
  and reset: event, stage, value, time and, if known, utc.

file_format: 1
