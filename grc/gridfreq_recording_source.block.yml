id: gridfreq_recording_source
label: Recording Source
category: '[Grid Frequency]/Sources'
flags: [python, throttle]

parameters:
- id: path
  label: File
  dtype: file_open
  default: ''
- id: output_rate
  label: Output Rate (S/s)
  dtype: real
  default: samp_rate
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: channels
  label: Channels
  dtype: string
  default: ''
  hide: ${ 'none' if channels else 'part' }
- id: realtime
  label: Real Time
  dtype: bool
  default: 'False'
- id: sample_rate
  label: 'File''s Rate (S/s, 0: as stated)'
  dtype: real
  default: '0'
  hide: part
- id: raw
  label: Raw Format
  dtype: enum
  default: none
  options: [none, int16, float32, uint8, int24, int32, float64]
  hide: part
- id: channel_count
  label: Raw Channels
  dtype: int
  default: '1'
  hide: ${ 'all' if raw == 'none' else 'part' }
- id: clock_ppm
  label: Clock Error (ppm)
  dtype: real
  default: '0'
  hide: part

outputs:
- label: out
  domain: stream
  dtype: float
  multiplicity: ${ phases }

asserts:
- ${ "Choose a File" and path != '' }
- ${ "Output Rate must be over 0 and at most 1e7" and 0 < output_rate <= 1e7 }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "File's Rate must be at least 0" and sample_rate >= 0 }
- ${ "Raw Channels must be at least 1" and channel_count >= 1 }
- ${ "Clock Error must be within 5000 ppm" and abs(clock_ppm) <= 5000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.at_rate(gridfreq.recording_source(${path}, phases=${phases},
        channels=${channels}, realtime=${realtime}, sample_rate=${sample_rate} or None,
        raw=${ None if raw == 'none' else repr(str(raw)) }, channel_count=${channel_count},
        clock_ppm=${clock_ppm}), ${output_rate})

documentation: |
  Reads WAV, FLAC, RF64, COMTRADE (.cfg or .cff), CSV and other text tables, or raw samples; - is
  standard input. Samples come in the file's units, or as shares of full scale, with rx_time and
  rx_rate tags. They are resampled to Output Rate if the file has another.

  Channels is one name or number, or three with commas between. Left empty, it is the first live
  three-phase set of voltages, else the best single one.

file_format: 1
