id: gridfreq_sound_card_source
label: Sound Card Source
category: '[Grid Frequency]/Sources'
flags: [python, throttle]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: device
  label: ALSA Device
  dtype: string
  default: default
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
  default: '0'
- id: clock_ppm
  label: Clock Error (ppm)
  dtype: real
  default: '0'
  hide: part
- id: measure_clock
  label: Measure Clock
  dtype: bool
  default: 'False'
  hide: part
- id: pps
  label: 'Pulse Channel (-1: none)'
  dtype: int
  default: '-1'
  hide: part
- id: reconnect
  label: Reconnect
  dtype: bool
  default: 'False'
  hide: part

outputs:
- label: out
  domain: stream
  dtype: float
  multiplicity: ${ phases }
- label: pulse
  domain: stream
  dtype: float
  multiplicity: ${ int(pps >= 0) }
  hide: ${ pps < 0 }
  optional: true

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "Channels must name one for each phase" and len(channels.split(',')) == phases }
- ${ "Clock Error must be within 5000 ppm" and abs(clock_ppm) <= 5000 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.sound_card_source(${sample_rate}, device=${device}, phases=${phases},
        channels=${channels}, clock_ppm=${clock_ppm}, measure_clock=${measure_clock},
        pps=${pps} if ${pps} >= 0 else None, reconnect=${reconnect})

documentation: |
  Never connect the mains to a sound card directly: use an isolating transformer and a divider.

  Captures from an ALSA device, such as hw:1,0, as shares of full scale, stamped with the system's
  time. An overrun becomes a gap. A card that lacks the rate is an error. Clock Error is how much
  too fast the card runs; Measure Clock finds that against the system's clock and corrects it.
  Pulse Channel adds an output for a PPS Clock. With Reconnect, a card that has gone is waited for.

file_format: 1
