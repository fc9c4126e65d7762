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
- ${ "Sample Rate must be a multiple of Samples a Cycle times Nominal. Put a Cycle Resampler in
  front, and enter its output rate" and abs(round(sample_rate / (samples_per_cycle * nominal)) *
  samples_per_cycle * nominal - sample_rate) < 1e-9 * sample_rate }
- ${ "Numerator must be a square matrix" and len(numerator) >= 2 }
- ${ "Denominator must be a square matrix" and len(denominator) >= 2 }
- ${ "Samples a Cycle must be at least 4" and samples_per_cycle >= 4 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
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
