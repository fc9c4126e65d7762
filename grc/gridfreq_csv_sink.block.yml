id: gridfreq_csv_sink
label: CSV Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: reports.csv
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
- label: reason
  domain: stream
  dtype: byte
  optional: true

asserts:
- ${ "Choose a File" and path != '' }
- ${ "Report Rate must be at least 0" and report_rate >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.csv_sink(${path}, format='${format}', append=${append}, daily=${daily},
        report_rate=${report_rate} or None),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})

documentation: |
  Logs reports: time_s, frequency_hz, rocof_hz_s, magnitude_rms, angle_rad, status and, if the
  start time is known, utc. Each row reaches the file as it arrives. - is standard output. Daily
  files have the UTC date in their names.

  Wiring unc adds the column uncertainty_hz. Wiring reason adds that column before it.

  Only freq must be wired. From the tracker, the status then comes by itself. From an estimator or
  a smoother it takes one mean a nominal cycle, or Report Rate of them a second, with the delay
  removed; NaN is flagged, but nothing watches for jumps. Report Rate is also the rate of a stream
  that does not tell its own.

file_format: 1
