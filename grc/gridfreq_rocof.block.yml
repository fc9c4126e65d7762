id: gridfreq_rocof
label: ROCOF
category: '[Grid Frequency]/Smoothers'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: window
  label: Window (s)
  dtype: real
  default: '0.5'

inputs:
- label: Hz
  domain: stream
  dtype: float

outputs:
- label: Hz/s
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Window must hold from 1 to 4194304 samples" and 1 <= window * sample_rate <= 4194304 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.rocof(${sample_rate}, window=${window})
  callbacks:
  - set_window(${window})

documentation: |
  The mean rate of change of a frequency over a window. ENTSO-E's window is 0.5 s.

file_format: 1
