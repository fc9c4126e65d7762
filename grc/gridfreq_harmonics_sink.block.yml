id: gridfreq_harmonics_sink
label: Harmonics Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: spectra.csv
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
- id: orders
  label: Highest Order
  dtype: int
  default: '50'

inputs:
- label: rms
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
- label: phase
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
  optional: true
- label: thd
  domain: stream
  dtype: float
  optional: true
- label: freq
  domain: stream
  dtype: float
  optional: true
- label: status
  domain: stream
  dtype: byte
  optional: true
- label: inter
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
  optional: true

asserts:
- ${ "Choose a File" and path != '' }
- ${ "Highest Order must be from 1 to 100" and 1 <= orders <= 100 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.harmonics_sink(${path}, orders=${orders}, format='${format}', append=${append},
        daily=${daily}),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})

documentation: |
  Logs a harmonics block, one row a window: time_s, frequency_hz, thd, status, and h<k>_rms and
  h<k>_rad for each order. Only rms must be wired; the status then comes by itself. Wiring inter
  adds ih<k>_rms. Highest Order is that of the block before.

file_format: 1
