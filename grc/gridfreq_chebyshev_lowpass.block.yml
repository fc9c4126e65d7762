id: gridfreq_chebyshev_lowpass
label: Chebyshev Low-pass
category: '[Grid Frequency]/Prefilters'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: cutoff
  label: Cut-off (Hz)
  dtype: real
  default: '53'
- id: order
  label: Order
  dtype: int
  default: '4'
- id: ripple_db
  label: Ripple (dB)
  dtype: real
  default: '0.5'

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
- ${ "Cut-off must be over 0 and under half the Sample Rate" and 0 < cutoff < sample_rate / 2 }
- ${ "Order must be from 1 to 12" and 1 <= order <= 12 }
- ${ "Ripple must be from 0.001 to 6" and 0.001 <= ripple_db <= 6 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.chebyshev_lowpass(${sample_rate}, cutoff=${cutoff}, order=${order},
        ripple_db=${ripple_db})
  callbacks:
  - set_cutoff(${cutoff})
  - set_order(${order})
  - set_ripple_db(${ripple_db})

documentation: |
  Type I, with its ripple up to the cut-off. The defaults suit Micheletti's sine fit at 50 Hz. It
  runs in double precision, so it stays accurate at any rate. A NaN comes out as NaN and restarts
  the filter.

file_format: 1
