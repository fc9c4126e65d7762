id: gridfreq_pps_clock
label: PPS Clock
category: '[Grid Frequency]/Sources'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: wait
  label: Hold Back (s)
  dtype: real
  default: '1.1'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ phases }
- label: pulse
  domain: stream
  dtype: float

outputs:
- label: out
  domain: stream
  dtype: float
  multiplicity: ${ phases }
- id: clock
  domain: message
  optional: true

asserts:
- ${ "Sample Rate must be from 4000 to 1e7" and 4000 <= sample_rate <= 1e7 }
- ${ "Hold Back must be from 0 to 10" and 0 <= wait <= 10 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.pps_clock(${sample_rate}, phases=${phases}, wait=${wait})

documentation: |
  Puts signals on the time and rate of a GPS receiver's pulse a second, sampled by the same card.
  The whole second comes from the input's time tags, or else the system's clock, right to 0.4 s.
  Samples are held back until the next pulse shows that none were lost. The clock port gives the
  state and the time error, for a C37.118.2 Sink or a Web Sink.

file_format: 1
