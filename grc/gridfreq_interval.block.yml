id: gridfreq_interval
label: Interval Mean
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: length
  label: Interval (s)
  dtype: real
  default: '10'
- id: report_rate
  label: Report Rate if Untagged (1/s)
  dtype: real
  default: '0'
  hide: part
- id: tolerance
  label: 'Tolerance (Hz, 0: default)'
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
- label: mean
  domain: stream
  dtype: float
  optional: true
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
- ${ 0.001 <= length <= 1e7 }
- ${ report_rate >= 0 }
- ${ tolerance == 0 or 1e-6 <= tolerance <= 1e4 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.any_outputs(gridfreq.interval(length=${length},
        report_rate=${report_rate} or None, tolerance=${tolerance} or None))
  callbacks:
  - set_tolerance(${tolerance} or None)

documentation: |
  IEC 61000-4-30's frequency: the cycles in each interval of the clock over its length. A glitch
  is bridged and does not move the mean.

  Outputs, one item an interval: mean, minimum and maximum (Hz), RMS magnitude, the share of good
  reports, the flags of all reports, and the mean's uncertainty (Hz). An interval is uncertain by
  that and not by its reports. Without the unc input each report counts as uncertain by at least
  10 mHz. Each item has an rx_time tag for its interval's start.

file_format: 1
