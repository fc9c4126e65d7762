id: gridfreq_interpolated_dft_harmonics
label: Interpolated DFT Harmonics
category: '[Grid Frequency]/Harmonics'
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
- id: orders
  label: Highest Order
  dtype: int
  default: '50'
- id: cycles
  label: Length (cycles)
  dtype: int
  default: '10'
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: clip_level
  label: 'Clip Level (0: off)'
  dtype: real
  default: '0'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ phases }

outputs:
- label: rms
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
  optional: true
- label: phase
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
  optional: true
- label: thd
  domain: stream
  dtype: float
  optional: true
- label: freq
  domain: stream
  dtype: float
  optional: true
- label: status
  domain: stream
  dtype: byte
  optional: true
- label: inter
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }
  optional: true

asserts:
- ${ "Sample Rate must be from 6 times Nominal to 1e7" and 6 * nominal <= sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Highest Order must be from 1 to 100" and 1 <= orders <= 100 }
- ${ "Length must be from 4 to 100" and 4 <= cycles <= 100 }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "Clip Level must be at least 0" and clip_level >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.interpolated_dft_harmonics(${sample_rate},
        nominal=${nominal}, orders=${orders}, cycles=${cycles}, phases=${phases},
        clip_level=${clip_level}))
  callbacks:
  - set_clip_level(${clip_level})

documentation: |
  A Hann window of fixed length, interpolated between bins. It needs no frequency.

  Outputs, one item a window: RMS by order (order 0 is DC), phase by order (rad), THD (a ratio),
  frequency (Hz), status as the tracker's, and interharmonic subgroups (IEC only). Orders at or
  above Nyquist are NaN. Each item has an rx_time tag for its window's centre.

file_format: 1
