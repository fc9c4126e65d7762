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
  label: 'Report Rate (1/s, 0: automatic)'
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
- ${ "Interval must be from 0.001 to 1e7" and 0.001 <= length <= 1e7 }
- ${ "Report Rate must be at least 0" and report_rate >= 0 }
- ${ "Tolerance must be 0, or from 1e-6 to 1e4" and (tolerance == 0 or 1e-6 <= tolerance <= 1e4) }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.interval(length=${length},
        report_rate=${report_rate} or None, tolerance=${tolerance} or None),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})
  callbacks:
  - set_tolerance(${tolerance} or None)
  - set_length(${length})

documentation: |
  IEC 61000-4-30's frequency: the cycles in each interval of the clock over its length. A glitch
  is bridged and does not move the mean.

  Outputs, one item an interval: mean, minimum and maximum (Hz), RMS magnitude, the share of good
  reports, the flags of all reports, and the mean's uncertainty (Hz). An interval is uncertain by
  that and not by its reports. Each item has an rx_time tag for its interval's start. Interval Sink logs them.

  Only freq must be wired. From the tracker, the status then comes by itself. From an estimator or
  a smoother it takes one mean a nominal cycle, or Report Rate of them a second, with the delay
  removed; NaN is flagged, but nothing watches for jumps. Report Rate is also the rate of a stream
  that does not tell its own.

file_format: 1
