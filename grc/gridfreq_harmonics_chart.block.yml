id: gridfreq_harmonics_chart
label: Qt Harmonics Chart
category: '[Grid Frequency]/Sinks'
flags: [python, need_qt_gui]

parameters:
- id: orders
  label: Highest Order
  dtype: int
  default: '50'
- id: least_span
  label: Least Axis Range (%)
  dtype: real
  default: '2'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: rms
  domain: stream
  dtype: float
  vlen: ${ orders + 1 }

asserts:
- ${ "Highest Order must be from 1 to 100" and 1 <= orders <= 100 }
- ${ "Least Axis Range must be over 0" and least_span > 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.harmonics_chart(orders=${orders}, least_span=${least_span})
    ${gui_hint() % ('self.%s.widget' % id)}
  callbacks:
  - set_least_span(${least_span})

documentation: |
  The newest spectrum as bars in per cent of the fundamental, with its THD. A flagged spectrum is
  grey, under the name of its flag. Highest Order is that of the block before.

file_format: 1
