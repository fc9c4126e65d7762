id: variable_gridfreq_forms
label: Quadratic Forms Design
category: '[Grid Frequency]/Estimators'
flags: [show_id, python]

parameters:
- id: window
  label: Window (samples)
  dtype: int
  default: '9'
- id: samples_per_cycle
  label: Samples a Cycle
  dtype: int
  default: '8'
- id: order
  label: Taylor Order
  dtype: int
  default: '2'
- id: reject
  label: Reject (times nominal)
  dtype: raw
  default: '[0, 3]'
- id: numerator
  label: Numerator Pattern
  dtype: raw
  default: None
  hide: part
- id: denominator
  label: Denominator Pattern
  dtype: raw
  default: None
  hide: part
- id: pinned
  label: 'Pinned {name: value}'
  dtype: raw
  default: None
  hide: part

value: ${ gridfreq.design_quadratic_forms(window, samples_per_cycle, order=order, reject=reject, numerator=numerator,
  denominator=denominator, pinned=pinned) }

asserts:
- ${ "Window must be from 3 to 32" and 3 <= window <= 32 }
- ${ "Samples a Cycle must be at least 4" and samples_per_cycle >= 4 }
- ${ "Taylor Order must be from 1 to 8" and 1 <= order <= 8 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  var_make: |-
    self.${id} = ${id} = gridfreq.design_quadratic_forms(${window}, ${samples_per_cycle}, order=${order},
        reject=${reject}, numerator=${numerator}, denominator=${denominator},
        pinned=${pinned})

documentation: |
  A variable that holds matrices from Kezunović's design procedure: .numerator, .denominator and
  .samples_per_cycle. Reject 0 for DC, 3 for the third harmonic, 0.5 for a subharmonic. A pattern
  names the elements that may be non-zero, as in {'a': (0, 2), 'b': (0, 3)}; None allows all.
  Freedom that is left goes to the least noise.

file_format: 1
