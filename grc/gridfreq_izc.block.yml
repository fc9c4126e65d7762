id: gridfreq_izc
label: IZC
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
  make: gridfreq.izc(${sample_rate}, nominal=${nominal}, cycles=${cycles})
  callbacks:
  - set_cycles(${cycles})

documentation: |
  Integrated zero crossings (Asnin, Backmutsky and Sedlachek): the sin filter, then the time
  between interpolated crossings, held until the next.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
