id: gridfreq_moving_mean
label: Moving Mean
category: '[Grid Frequency]/Smoothers'
flags: [python]

parameters:
- id: length
  label: Length (samples)
  dtype: int
  default: '8'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Length must be from 1 to 4194304" and 1 <= length <= 4194304 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.moving_mean(length=${length})
  callbacks:
  - set_length(${length})

documentation: |
  The mean of the last values; NaN while one of them is. It never drifts.

file_format: 1
