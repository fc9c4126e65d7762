id: gridfreq_hum_tracker
label: Hum Tracker
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: nominal
  label: 'Nominal (Hz, 0: automatic)'
  dtype: real
  default: '0'
- id: delay
  label: Delay (s)
  dtype: real
  default: '60'
- id: report_rate
  label: Report Rate (1/s)
  dtype: real
  default: '1'
  hide: part
- id: tolerance
  label: 'Tolerance (Hz, 0: 0.05)'
  dtype: real
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: freq
  domain: stream
  dtype: float
  optional: true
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

asserts:
- ${ "Sample Rate must be from 280 to 1e6" and 280 <= sample_rate <= 1e6 }
- ${ "Nominal must be 0, 50 or 60" and nominal in (0, 50, 60) }
- ${ "Delay must be from 5 to 60" and 5 <= delay <= 60 }
- ${ "Report Rate must be from 0.01 to 120" and 0.01 <= report_rate <= 120 }
- ${ "Tolerance must be at least 0" and tolerance >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.hum_tracker(${sample_rate}, nominal=${nominal} or None, delay=${delay},
        report_rate=${report_rate}, tolerance=${tolerance} or None))

documentation: |
  Measures the grid's frequency from faint hum in a microphone's sound, using all its harmonics.
  The outputs are the Tracker's; the magnitude is the hum's RMS, and the angle is NaN. A report
  waits up to Delay for later sound: 60 s is the most accurate, and 6 s suits a display.

file_format: 1
