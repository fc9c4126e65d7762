id: gridfreq_tracker_bank
label: Frequency Tracker Bank
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: channels
  label: Channels
  dtype: int
  default: '2'
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'
- id: profile
  label: Profile
  dtype: enum
  default: measurement
  options: [measurement, protection]
  option_labels: [Measurement (class M), Protection (class P)]
- id: report_rate
  label: Report Rate (1/s)
  dtype: real
  default: '0'
  hide: ${ 'none' if report_rate else 'part' }
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: clip_level
  label: 'Clip Level (0: off)'
  dtype: real
  default: '0'
  hide: part
- id: tolerance
  label: 'Tolerance (Hz, 0: default)'
  dtype: real
  default: '0'
  hide: part
- id: hold_last_good
  label: Hold Last Good (no NaN)
  dtype: bool
  default: 'False'
- id: explain
  label: Reason Output
  dtype: bool
  default: 'False'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
  vlen: ${ channels * phases }

outputs:
- label: freq
  domain: stream
  dtype: float
  vlen: ${ channels }
  optional: true
- label: rocof
  domain: stream
  dtype: float
  vlen: ${ channels }
  optional: true
- label: mag
  domain: stream
  dtype: float
  vlen: ${ channels }
  optional: true
- label: angle
  domain: stream
  dtype: float
  vlen: ${ channels }
  optional: true
- label: status
  domain: stream
  dtype: byte
  vlen: ${ channels }
  optional: true
- label: unc
  domain: stream
  dtype: float
  vlen: ${ channels }
  optional: true
- label: reason
  domain: stream
  dtype: byte
  vlen: ${ channels }
  optional: true
  hide: ${ not explain }

asserts:
- ${ "Sample Rate must be from 6 times Nominal to 1e7" and 6 * nominal <= sample_rate <= 1e7 }
- ${ "Channels must be from 1 to 4096" and 1 <= channels <= 4096 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Report Rate must be 0, or from 0.01 to Sample Rate" and (report_rate == 0 or 0.01 <=
  report_rate <= sample_rate) }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "Clip Level must be at least 0" and clip_level >= 0 }
- ${ "Tolerance must be 0, or from 1e-6 to 1e4" and (tolerance == 0 or 1e-6 <= tolerance <= 1e4) }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.any_outputs(gridfreq.tracker_bank(${sample_rate}, ${channels}, nominal=${nominal},
        profile='${profile}', report_rate=${report_rate} or None, phases=${phases},
        clip_level=${clip_level}, tolerance=${tolerance} or None, explain=${explain},
        hold_last_good=${hold_last_good}))
  callbacks:
  - set_tolerance(${tolerance} or None)
  - set_clip_level(${clip_level})
  - set_hold_last_good(${hold_last_good})

documentation: |
  A Frequency Tracker for each of up to 4096 channels that share a sample clock. Live, it costs far
  less than a block for each.

  The input is one stream of vectors, with each channel's phases in turn: A1 B1 C1 A2 B2 C2 for two
  three-phase channels. Streams to Vector makes it from separate streams, and Stream to Vector from
  an interleaved one. The outputs are the Frequency Tracker's, as vectors with a value for each
  channel. They wait for the slowest channel.

  To separate the channels for the sinks, put a Vector to Streams on each output that you use, with
  Num Streams equal to Channels. Its type is Byte for status and reason, and Float for the rest.

file_format: 1
