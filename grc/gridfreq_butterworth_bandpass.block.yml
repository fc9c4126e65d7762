id: gridfreq_butterworth_bandpass
label: Butterworth Band-pass
category: '[Grid Frequency]/Prefilters'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: low
  label: Low Edge (Hz)
  dtype: real
  default: '43.2'
- id: high
  label: High Edge (Hz)
  dtype: real
  default: '76.8'
- id: order
  label: Order
  dtype: int
  default: '4'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Low Edge must be under High Edge, and both between 0 and half the Sample Rate" and 0 < low <
  high < sample_rate / 2 }
- ${ "Order must be from 1 to 12" and 1 <= order <= 12 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.butterworth_bandpass(${sample_rate}, low=${low}, high=${high}, order=${order})
  callbacks:
  - set_band(${low}, ${high})
  - set_order(${order})

documentation: |
  The order is that of the low-pass prototype. The defaults are Kezunović's for 60 Hz. It runs in
  double precision, so it stays accurate at any rate. A NaN comes out as NaN and restarts the
  filter.

file_format: 1
