id: gridfreq_moving_median
label: Moving Median
category: '[Grid Frequency]/Smoothers'
flags: [python]

parameters:
- id: length
  label: Length (samples)
  dtype: int
  default: '9'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Length must be from 1 to 100001" and 1 <= length <= 100001 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.moving_median(length=${length})
  callbacks:
  - set_length(${length})

documentation: |
  The median of the last values, without NaNs; NaN unless most are finite.

file_format: 1
