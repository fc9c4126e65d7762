id: gridfreq_matched_filter
label: Matched Cos/Sin Filter
category: '[Grid Frequency]/Prefilters'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'
- id: cycles
  label: Length (cycles)
  dtype: int
  default: '1'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: cos
  domain: stream
  dtype: float
- label: sin
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ "Sample Rate must be from 4 times Nominal to 1e7" and 4 * nominal <= sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Length must be from 1 to 100" and 1 <= cycles <= 100 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.matched_filter(${sample_rate}, nominal=${nominal}, cycles=${cycles})
  callbacks:
  - set_cycles(${cycles})

documentation: |
  The cos and the sin FIR over whole nominal cycles, in exact quadrature, with unit gain at
  nominal. They give NaN until their window has filled, and while a NaN is in it.

file_format: 1
