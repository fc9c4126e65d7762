id: gridfreq_opd
label: OPD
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
- id: cycles
  label: Length (cycles)
  dtype: int
  default: '1'
- id: at_crossings
  label: Only at Zero Crossings
  dtype: bool
  default: 'False'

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
- ${ "Length must be from 1 to 100" and 1 <= cycles <= 100 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.opd(${sample_rate}, nominal=${nominal}, cycles=${cycles},
        at_crossings=${at_crossings})
  callbacks:
  - set_cycles(${cycles})
  - set_at_crossings(${at_crossings})

documentation: |
  Orthogonal phasor decomposition (Asnin, Backmutsky and Sedlachek): the turn between samples of
  the cos and sin filters' outputs, corrected for their gains.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
