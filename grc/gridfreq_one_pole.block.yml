id: gridfreq_one_pole
label: One Pole
category: '[Grid Frequency]/Smoothers'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: time_constant
  label: Time Constant (s)
  dtype: real
  default: '0.02'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Time Constant must be over 0" and time_constant > 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.one_pole(${sample_rate}, time_constant=${time_constant})
  callbacks:
  - set_time_constant(${time_constant})

documentation: |
  A first-order lag. It starts from its first input, and again after a NaN.

file_format: 1
