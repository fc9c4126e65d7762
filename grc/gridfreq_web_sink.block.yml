id: gridfreq_web_sink
label: Web Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: host
  label: Listen On
  dtype: string
  default: 127.0.0.1
- id: port
  label: Port
  dtype: int
  default: '8050'
- id: station
  label: Station
  dtype: string
  default: gridfreq
- id: report_rate
  label: 'Report Rate (1/s, 0: automatic)'
  dtype: real
  default: '0'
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
- id: clock
  domain: message
  optional: true

asserts:
- ${ "Port must be from 0 to 65535" and 0 <= port <= 65535 }
- ${ "Report Rate must be at least 0" and report_rate >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.web_sink(host=${host}, port=${port}, station=${station},
        report_rate=${report_rate} or None),
        ${[n for n, port in enumerate(id._param.parent.sinks) if port.domain == "stream" and list(port.connections(enabled=True))]})

documentation: |
  Serves a live page with the frequency, its trend and events; the newest report at /api/latest; and
  Prometheus metrics at /metrics. There is no authentication: listen on another address than
  127.0.0.1 only in a network that you trust.

  Only freq must be wired. A PPS Clock on the clock port is shown too.

file_format: 1
