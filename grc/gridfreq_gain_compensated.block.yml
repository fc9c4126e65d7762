id: gridfreq_gain_compensated
label: Gain Compensated
category: '[Grid Frequency]/Estimators'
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
- id: pool
  label: 'Pool (samples, 0: half a cycle)'
  dtype: int
  default: '0'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: Hz
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be from 4 times Nominal to 1e7" and 4 * nominal <= sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Pool must be 0, or at least 2" and (pool == 0 or pool >= 2) }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.gain_compensated(${sample_rate}, nominal=${nominal}, pool=${pool} or None)
  callbacks:
  - set_pool(${pool} or None)

documentation: |
  Frequency from the ratio of the cos and sin filters' gains (Park and others, eq. 13). The
  formula is 0/0 four times a cycle, so its two sides are summed over a pool of samples.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
