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
  label: 'Report Rate (1/s, 0: nominal)'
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

asserts:
- ${ nominal in (50, 60) }
- ${ report_rate >= 0 }
- ${ 0 <= port <= 65535 }
- ${ 1 <= id_code <= 65534 }
- ${ 0 <= time_error <= 10 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.pmu_sink(nominal=${nominal}, report_rate=${report_rate} or None, host=${host},
        port=${port}, id_code=${id_code}, station=${station}, phasor_name=${phasor_name},
        time_error=${time_error} or None)

documentation: |
  Serves reports to phasor data concentrators as IEEE C37.118.2, over TCP and UDP on one port, in
  floating point. The protocol has no authentication: listen on another address than 127.0.0.1
  only in a network that you trust. Time Error is a bound on the time stamps' error; without it
  they are marked unreliable.

file_format: 1
