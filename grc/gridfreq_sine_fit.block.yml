id: gridfreq_sine_fit
label: Sine Fit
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
- id: window
  label: 'Window (samples, 0: quarter cycle)'
  dtype: int
  default: '0'
- id: iterations
  label: Iterations
  dtype: int
  default: '3'

inputs:
- label: in
  domain: stream
  dtype: float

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
- ${ "Sample Rate must be from 6 times Nominal to 1e7" and 6 * nominal <= sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Window must be 0, or from 4 to 100000" and (window == 0 or 4 <= window <= 100000) }
- ${ "Iterations must be from 1 to 50" and 1 <= iterations <= 50 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.sine_fit(${sample_rate}, nominal=${nominal},
        window=${window} or None, iterations=${iterations}))
  callbacks:
  - set_window(${window} or None)
  - set_iterations(${iterations})

documentation: |
  Micheletti's Gauss-Newton fit. It also gives the RMS magnitude and the angle (rad) at its
  window's centre. The frequency holds while a short window is far from a crest.

  Samples in, hertz out. It gives NaN until its window has filled, while there is no signal and
  while a NaN is in its window, and then recovers.

file_format: 1
