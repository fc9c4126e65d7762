id: gridfreq_pmu_sink
label: C37.118.2 Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'
- id: report_rate
  label: 'Report Rate (1/s, 0: automatic)'
  dtype: real
  default: '0'
- id: host
  label: Listen On
  dtype: string
  default: 127.0.0.1
- id: port
  label: Port
  dtype: int
  default: '4712'
- id: id_code
  label: ID Code
  dtype: int
  default: '1'
- id: station
  label: Station
  dtype: string
  default: gridfreq
  hide: part
- id: phasor_name
  label: Phasor Name
  dtype: string
  default: V1
  hide: part
- id: time_error
  label: 'Time Error (s, 0: unknown)'
  dtype: real
  default: '0'
  hide: part
- id: is_current
  label: Phasor Is a Current
  dtype: bool
  default: 'False'
  hide: part
- id: sends_disturbed
  label: Send Disturbed as Usable
  dtype: bool
  default: 'False'
  hide: part
- id: udp_to
  label: Unasked UDP to (host, port)
  dtype: raw
  default: None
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
- id: clock
  domain: message
  optional: true

asserts:
- ${ "Nominal must be 50 or 60" and nominal in (50, 60) }
- ${ "Report Rate must be at least 0" and report_rate >= 0 }
- ${ "Port must be from 0 to 65535" and 0 <= port <= 65535 }
- ${ "ID Code must be from 1 to 65534" and 1 <= id_code <= 65534 }
- ${ "Time Error must be from 0 to 10" and 0 <= time_error <= 10 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_inputs(gridfreq.pmu_sink(nominal=${nominal}, report_rate=${report_rate} or None, host=${host},
        port=${port}, id_code=${id_code}, station=${station}, phasor_name=${phasor_name},
        time_error=${time_error} or None, is_current=${is_current},
        sends_disturbed=${sends_disturbed}, udp_to=${udp_to}),
        ${[n for n, port in enumerate(id._param.parent.sinks) if port.domain == "stream" and list(port.connections(enabled=True))]})

documentation: |
  Serves reports to phasor data concentrators as IEEE C37.118.2, over TCP and UDP on one port, in
  floating point. The protocol has no authentication: listen on another address than 127.0.0.1
  only in a network that you trust. Time Error is a bound on the time stamps' error; without it
  they are marked unreliable. A PPS Clock on the clock port sets it.

  Only freq must be wired. From the tracker, the status then comes by itself. From an estimator or
  a smoother it takes one mean a nominal cycle, or Report Rate of them a second, with the delay
  removed; NaN is flagged, but nothing watches for jumps. Report Rate is also the rate of a stream
  that does not tell its own.

file_format: 1
