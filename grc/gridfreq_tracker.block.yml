id: gridfreq_tracker
label: Frequency Tracker
category: '[Grid Frequency]/Measure'
flags: [python]

parameters:
- id: input_type
  label: Input Type
  dtype: enum
  default: float
  options: [float, complex]
  option_labels: [Float, Complex (IQ)]
  hide: part
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: centre_frequency
  label: Centre Frequency (Hz)
  dtype: real
  default: '0'
  hide: ${ 'none' if input_type == 'complex' else 'all' }
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'
- id: profile
  label: Profile
  dtype: enum
  default: measurement
  options: [measurement, protection, record]
  option_labels: [Measurement (class M), Protection (class P), Record (for files)]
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
  dtype: ${ input_type }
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
- ${ "Sample Rate must be from 6 times Nominal to 1e7" and (nominal if input_type == 'complex' else
  6 * nominal) <= sample_rate <= 1e7 }
- ${ "Complex input is one phase" and (input_type == 'float' or phases == 1) }
- ${ "Centre Frequency must be within half the Sample Rate of Nominal" and (input_type == 'float'
  or abs(nominal - centre_frequency) <= sample_rate / 2) }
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
    gridfreq.any_outputs(gridfreq.tracker(${sample_rate}, nominal=${nominal},
        profile='${profile}', report_rate=${report_rate} or None, phases=${phases},
        clip_level=${clip_level},
        tolerance=${tolerance} or None, explain=${explain},
        hold_last_good=${hold_last_good},
        input_type='${input_type}',
        centre_frequency=${centre_frequency if input_type == 'complex' else 0}))
  callbacks:
  - set_tolerance(${tolerance} or None)
  - set_clip_level(${clip_level})
  - set_hold_last_good(${hold_last_good})
  - set_centre_frequency(${centre_frequency if input_type == 'complex' else 0})

documentation: |
  Measures frequency, ROCOF and the phasor from 0.2 to 2 times nominal, and flags every report
  that a jump, a dip or lost samples would spoil. Three phases give the positive sequence.
  Measurement has under seven cycles of latency, or seven reports if that is longer; protection
  has under two cycles. Record is for files: it measures up to a cycle from each break and each end,
  and reports in batches of 1000 cycles.

  Outputs, one item a report: frequency (Hz), ROCOF (Hz/s), RMS magnitude (input units), angle
  (rad, against a nominal cosine that peaks at time 0), status (0 is good; 1 settling, 2
  disturbed, 4 no signal, 8 gap, 16 clipped, 32 out of range, 64 uncertain) and unc, the
  uncertainty: the true frequency is within that many hertz in 99 reports of 100. A report is
  uncertain when that is over the tolerance, 0.05 Hz by default. Reason Output adds the number of
  the rule that flagged it. rx_time and rx_rate tags give the instants described, with all delay
  removed. Report Rate 0 is one a nominal cycle.

  An rx_time tag on the input puts the grid on the UTC second, and one that jumps is a gap.

  What is unknown is NaN, as in the first reports, and a stock IIR filter keeps a NaN for ever.
  Before one, turn on Hold Last Good: it gives the last good value instead, or at first the
  nominal, and leaves the status as it is.

  Complex input is IQ from a receiver tuned to Centre Frequency, at one sample a cycle or more.
  The line at the positive frequency is measured.

file_format: 1
