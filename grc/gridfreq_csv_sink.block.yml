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
- label: reason
  domain: stream
  dtype: byte
  optional: true

asserts:
- ${ path != '' }
- ${ report_rate >= 0 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.csv_sink(${path}, format='${format}', append=${append}, daily=${daily},
        report_rate=${report_rate} or None)

documentation: |
  Logs reports: time_s, frequency_hz, rocof_hz_s, magnitude_rms, angle_rad, status and, if the
  start time is known, utc. Each row reaches the file as it arrives. - is standard output. Daily
  files have the UTC date in their names.

  Wiring unc adds the column uncertainty_hz. Wiring reason as well adds that column before it.

file_format: 1
