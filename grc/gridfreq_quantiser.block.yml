id: gridfreq_quantiser
label: A/D Quantiser
category: '[Grid Frequency]/Prefilters'
flags: [python]

parameters:
- id: bits
  label: Bits
  dtype: int
  default: '12'
- id: full_scale
  label: Full Scale (peak)
  dtype: real
  default: '1'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float

asserts:
- ${ "Bits must be from 2 to 24" and 2 <= bits <= 24 }
- ${ "Full Scale must be over 0" and full_scale > 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.quantiser(bits=${bits}, full_scale=${full_scale})
  callbacks:
  - set_resolution(${bits}, ${full_scale})

documentation: |
  Rounds to a two's-complement converter's steps, and clips at its full scale.

file_format: 1
