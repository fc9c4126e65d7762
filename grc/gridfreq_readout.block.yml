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
  label: 'Report Rate (1/s, 0: automatic)'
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
  optional: true
- label: mag
  domain: stream
  dtype: float
  optional: true
- label: angle
  domain: stream
  dtype: float
  optional: true
- label: status
  domain: stream
  dtype: byte
  optional: true
- label: unc
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ "Report Rate must be at least 0" and report_rate >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.readout(unit=${unit}, report_rate=${report_rate} or None),
        ${[n for n, port in enumerate(id._param.parent.sinks) if list(port.connections(enabled=True))]})
    ${gui_hint() % ('self.%s.widget' % id)}

documentation: |
  The newest report in large figures, with a lamp for its status. A flag stays lit for a second.
  It shows the uncertainty too.

  Only freq must be wired. From the tracker, the status then comes by itself. From an estimator or
  a smoother it takes one mean a nominal cycle, or Report Rate of them a second, with the delay
  removed; NaN is flagged, but nothing watches for jumps. Report Rate is also the rate of a stream
  that does not tell its own.

file_format: 1
