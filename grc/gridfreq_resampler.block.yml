id: gridfreq_resampler
label: Cycle Resampler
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
- id: samples_per_cycle
  label: Samples a Cycle
  dtype: int
  default: '16'
- id: clip_level
  label: 'Clip Level (0: off)'
  dtype: real
  default: '0'
  hide: part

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
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Samples a Cycle must be from 4 to 4096" and 4 <= samples_per_cycle <= 4096 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.resampler(${sample_rate}, nominal=${nominal},
        samples_per_cycle=${samples_per_cycle}, clip_level=${clip_level})
  callbacks:
  - set_clip_level(${clip_level})

documentation: |
  From any rate to a whole number of samples a nominal cycle. Output k is the input at k / output
  rate exactly, and time tags are carried across. The gain is flat to 0.3 of the lower rate.
  A sample that reaches Clip Level leaves a tag, by which a tracker further on reports clipped.

file_format: 1
