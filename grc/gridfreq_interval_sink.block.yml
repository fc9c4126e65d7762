id: gridfreq_interval_sink
label: Interval Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: intervals.csv
- id: format
  label: Format
  dtype: enum
  default: csv
  options: [csv, jsonl]
  option_labels: [CSV, JSON Lines]
  hide: part
- id: append
  label: Append
  dtype: bool
  default: 'False'
  hide: part
- id: daily
  label: New File Each Day
  dtype: bool
  default: 'False'
  hide: part

inputs:
- label: mean
  domain: stream
  dtype: float
- label: min
  domain: stream
  dtype: float
  optional: true
- label: max
  domain: stream
  dtype: float
  optional: true
- label: mag
  domain: stream
  dtype: float
  optional: true
- label: good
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

asserts:
- ${ "Choose a File" and path != '' }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.interval_sink(${path}, format='${format}', append=${append},
        daily=${daily}),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})

documentation: |
  Logs Interval Mean: time_s, frequency_hz, frequency_min_hz, frequency_max_hz, magnitude_rms,
  good_share, status and, if the start time is known, utc. Only mean must be wired; the status
  then comes by itself. Wiring unc adds uncertainty_hz.

file_format: 1
