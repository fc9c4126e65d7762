id: gridfreq_qqf_wide
label: QQF Off-nominal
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
- id: correction
  label: Correction
  dtype: enum
  default: arcsine
  options: [arcsine, series, none]

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: Hz
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be a multiple of 8 times Nominal. Put a Cycle Resampler in front, and enter
  its output rate" and abs(round(sample_rate / (8 * nominal)) * 8 * nominal - sample_rate) < 1e-9 *
  sample_rate }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.qqf_wide(${sample_rate}, nominal=${nominal}, correction='${correction}')

documentation: |
  Kezunović's eq. 18: 5 taps at 8 samples a cycle, or a multiple of that rate. It needs a
  prefilter.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
