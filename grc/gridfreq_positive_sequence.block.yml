id: gridfreq_positive_sequence
label: Positive Sequence
category: '[Grid Frequency]/Estimators'
flags: [python]

inputs:
- label: A
  domain: stream
  dtype: complex
- label: B
  domain: stream
  dtype: complex
- label: C
  domain: stream
  dtype: complex

outputs:
- label: out
  domain: stream
  dtype: complex

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.positive_sequence()

documentation: |
  (A + aB + a²C) / 3 of three phasor streams, with a = exp(2πj/3).

file_format: 1
