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
- ${ 0 < sample_rate <= 1e7 }
- ${ 1 <= len(labels) <= 8 }
- ${ 0.001 <= seconds <= 1e6 }
- ${ least_span > 0 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.strip_chart(${sample_rate}, labels=${labels}, title=${title}, seconds=${seconds},
        least_span=${least_span})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |
  A scrolling chart of float streams, one for each label, that moves smoothly at any rate. For
  reports, Sample Rate is the report rate. NaN leaves a gap.

file_format: 1
