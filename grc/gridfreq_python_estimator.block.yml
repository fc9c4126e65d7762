id: gridfreq_python_estimator
label: Python Estimator
category: '[Grid Frequency]/Estimators'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: class_name
  label: Class
  dtype: string
  default: ''
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: nominal
  label: Nominal (Hz)
  dtype: real
  default: '50'

inputs:
- label: in
  domain: stream
  dtype: float

outputs:
- label: Hz
  domain: stream
  dtype: float

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Nominal must be from 1 to 10000" and 1 <= nominal <= 10000 }
- ${ "Choose a File" and path != '' }
- ${ "Class must be the name of a class in the file" and class_name.isidentifier() }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: gridfreq.load_estimator(${path}, ${class_name})(${sample_rate}, nominal=${nominal})

documentation: |
  An estimator of your own, in NumPy. File is a Python file, and Class a subclass of
  gridfreq.python_estimator in it that sets window and defines estimate(self, x).
  examples/my_estimator.py is one.

  Samples in, hertz out. It gives NaN until its window has filled, and while a NaN is in it. It
  runs at the input's rate; most formulas want a Cycle Resampler in front.

file_format: 1
