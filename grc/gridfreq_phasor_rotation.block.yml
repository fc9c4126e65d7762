id: gridfreq_phasor_rotation
label: Phasor Rotation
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
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: mode
  label: Mode
  dtype: enum
  default: sample
  options: [sample, timed]
  option_labels: [Each sample, Time half a radian]
- id: time_limit
  label: Time Limit (s)
  dtype: real
  default: '1'
  hide: ${ 'none' if mode == 'timed' else 'all' }

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ phases }

outputs:
- label: Hz
  domain: stream
  dtype: float
  optional: true
- label: mag
  domain: stream
  dtype: float
  optional: true
- label: angle
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ "Sample Rate must be a multiple of Nominal. Put a Cycle Resampler in front, and enter its
  output rate" and abs(round(sample_rate / (nominal)) * nominal - sample_rate) < 1e-9 * sample_rate
  }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "Time Limit must be from one cycle to 3600" and 1 / nominal <= time_limit <= 3600 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.phasor_rotation(${sample_rate}, nominal=${nominal},
        phases=${phases}, mode='${mode}', time_limit=${time_limit}))
  callbacks:
  - set_time_limit(${time_limit})

documentation: |
  Frequency from the turning of the DFT phasor, with its RMS magnitude and angle (rad). Three
  phases use the positive sequence, which has no ripple. The timed mode averages the last four
  times that the phasor took to turn half a radian, each at most Time Limit.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
