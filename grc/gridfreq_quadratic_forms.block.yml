id: gridfreq_quadratic_forms
label: Quadratic Forms
category: '[Grid Frequency]/Estimators'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: numerator
  label: Numerator
  dtype: raw
  default: '[[0, 0, 1, 0, -0.5], [0, -1, 0, 0, 0], [0, 0, 0.5, 0, 0], [0] * 5, [0] * 5]'
  hide: part
- id: denominator
  label: Denominator
  dtype: raw
  default: '[[0, 0, 2], [0, -2, 0], [0, 0, 0]]'
  hide: part
- id: samples_per_cycle
  label: Samples a Cycle
  dtype: int
  default: '8'
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'
- id: correction
  label: Correction
  dtype: enum
  default: none
  options: [none, series, arcsine]

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: Hz
  domain: stream
  dtype: float

asserts:
- ${ sample_rate > 0 and abs(sample_rate / (samples_per_cycle * nominal) - round(sample_rate / (samples_per_cycle
  * nominal))) < 1e-9 }
- ${ len(numerator) >= 2 }
- ${ len(denominator) >= 2 }
- ${ samples_per_cycle >= 4 }
- ${ 1 <= nominal <= 10000 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.quadratic_forms(${sample_rate}, ${numerator}, ${denominator},
        samples_per_cycle=${samples_per_cycle}, nominal=${nominal},
        correction='${correction}')

documentation: |
  Kezunović's quotient of two quadratic forms of the last samples, for any square matrices, such
  as forms.numerator and forms.denominator of a Quadratic Forms Design. The rate is a multiple of
  the design's. The corrections are for a quotient that equals sin(2Δ)/2.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
