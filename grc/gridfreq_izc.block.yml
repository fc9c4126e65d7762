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
- ${ 4 * nominal <= sample_rate <= 1e7 }
- ${ 1 <= nominal <= 10000 }
- ${ 1 <= cycles <= 100 }

templates:
  imports: from gnuradio import gridfreq
  make: gridfreq.izc(${sample_rate}, nominal=${nominal}, cycles=${cycles})

documentation: |
  Integrated zero crossings (Asnin, Backmutsky and Sedlachek): the sin filter, then the time
  between interpolated crossings, held until the next.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
