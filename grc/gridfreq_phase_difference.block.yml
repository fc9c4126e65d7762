id: gridfreq_phase_difference
label: Phase Difference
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

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.phase_difference(${sample_rate}, nominal=${nominal})

documentation: |
  The angle between successive DFT phasors (Park and others, eq. 4). It ripples by as much as the
  deviation from nominal.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
