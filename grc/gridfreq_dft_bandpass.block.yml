id: gridfreq_dft_bandpass
label: DFT Band-pass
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

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be from 4 times Nominal to 1e7" and 4 * nominal <= sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.dft_bandpass(${sample_rate}, nominal=${nominal})

documentation: |
  Kamwa and Grondin's FIR: one cycle of cosine, with unit gain at nominal and zeros on DC and
  every harmonic. It gives NaN until its window has filled, and while a NaN is in it.

file_format: 1
