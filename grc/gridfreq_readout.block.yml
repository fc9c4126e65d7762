id: gridfreq_readout
label: Qt Frequency Read-out
category: '[Grid Frequency]/Sinks'
flags: [python, need_qt_gui]

parameters:
- id: unit
  label: Magnitude Unit
  dtype: string
  default: V
- id: report_rate
  label: Report Rate if Untagged (1/s)
  dtype: real
  default: '0'
  hide: part
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  hide: part

inputs:
- label: freq
  domain: stream
  dtype: float
- label: rocof
  domain: stream
  dtype: float
- label: mag
  domain: stream
  dtype: float
- label: angle
  domain: stream
  dtype: float
- label: status
  domain: stream
  dtype: byte
- label: unc
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ report_rate >= 0 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.readout(unit=${unit}, report_rate=${report_rate} or None)
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |
  The newest report in large figures, with a lamp for its status. A flag stays lit for a second.
  With unc wired it shows the uncertainty too.

file_format: 1
