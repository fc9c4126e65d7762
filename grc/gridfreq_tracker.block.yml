id: gridfreq_tracker
label: Frequency Tracker
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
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
- id: explain
  label: Reason Output
  dtype: bool
  default: 'False'
  hide: part

inputs:
- label: in
  domain: stream
  dtype: float
  multiplicity: ${ phases }

outputs:
- label: freq
  domain: stream
  dtype: float
  optional: true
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
- label: reason
  domain: stream
  dtype: byte
  optional: true
  hide: ${ not explain }

asserts:
- ${ 6 * nominal <= sample_rate <= 1e7 }
- ${ 1 <= nominal <= 10000 }
- ${ report_rate == 0 or 0.01 <= report_rate <= sample_rate }
- ${ phases in (1, 3) }
- ${ clip_level >= 0 }
- ${ tolerance == 0 or 1e-6 <= tolerance <= 1e4 }

templates:
  imports: from gnuradio import gridfreq
  make: |-
    gridfreq.any_outputs(gridfreq.tracker(${sample_rate}, nominal=${nominal},
        profile='${profile}', report_rate=${report_rate} or None, phases=${phases},
        clip_level=${clip_level},
        tolerance=${tolerance} or None, explain=${explain}))
  callbacks:
  - set_tolerance(${tolerance} or None)
  - set_clip_level(${clip_level})

documentation: |
  Measures frequency, ROCOF and the phasor from 0.2 to 2 times nominal, and flags every report
  that a jump, a dip or lost samples would spoil. Three phases give the positive sequence.
  Measurement has under seven cycles of latency, or seven reports if that is longer; protection has
  under two cycles.

  Outputs, one item a report: frequency (Hz), ROCOF (Hz/s), RMS magnitude (input units), angle
  (rad, against a nominal cosine that peaks at time 0), status (0 is good; 1 settling, 2 disturbed,
  4 no signal, 8 gap, 16 clipped, 32 out of range, 64 uncertain) and unc, the uncertainty: the true
  frequency is within that many hertz in 99 reports of 100. A report is uncertain when that is over
  the tolerance, 0.05 Hz by default. Reason Output adds the number of the rule that flagged it.
  What is unknown is NaN. rx_time and rx_rate tags give the instants described, with all delay
  removed. Report Rate 0 is one a nominal
  cycle.

  An rx_time tag on the input puts the grid on the UTC second, and one that jumps is a gap.

file_format: 1
