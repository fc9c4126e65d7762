id: gridfreq_dft_phasor
label: DFT Phasor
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
- label: out
  domain: stream
  dtype: complex

asserts:
- ${ "Sample Rate must be a multiple of Nominal. Put a Cycle Resampler in front, and enter its
  output rate" and abs(round(sample_rate / (nominal)) * nominal - sample_rate) < 1e-9 * sample_rate
  }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.dft_phasor(${sample_rate}, nominal=${nominal})

documentation: |
  The recursive one-cycle DFT: an RMS phasor against a nominal cosine that peaks at sample 0. It
  never drifts. The rate is a multiple of nominal. It gives NaN until its window has filled, and
  while a NaN is in it.

file_format: 1
