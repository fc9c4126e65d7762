id: gridfreq_strip_chart
label: Qt Strip Chart
category: '[Grid Frequency]/Sinks'
flags: [python, need_qt_gui]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: labels
  label: Labels
  dtype: raw
  default: '['''']'
  hide: part
- id: title
  label: Axis Title
  dtype: string
  default: frequency (Hz)
- id: seconds
  label: Span (s)
  dtype: real
  default: '30'
- id: least_span
  label: Least Axis Range
  dtype: real
  default: '0.02'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ len(labels) }

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Labels must be a list of 1 to 8 texts" and 1 <= len(labels) <= 8 }
- ${ "Span must be from 0.001 to 1e6" and 0.001 <= seconds <= 1e6 }
- ${ "Least Axis Range must be over 0" and least_span > 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.strip_chart(${sample_rate}, labels=${labels}, title=${title}, seconds=${seconds},
        least_span=${least_span})
    ${gui_hint() % ('self.%s.widget' % id)}
  callbacks:
  - set_seconds(${seconds})
  - set_least_span(${least_span})

documentation: |
  A scrolling chart of float streams, one for each label, that moves smoothly at any rate. Sample
  Rate serves only if the input does not tell its own. NaN leaves a gap.

  For an input from the tracker, a ready chain, an interval or a harmonics block, flagged spans
  are shaded and a frequency has its uncertainty as a band, with no further wires.

file_format: 1
