id: gridfreq_test_signal
label: Test Signal
category: '[Grid Frequency]/Sources'
flags: [python, throttle]

parameters:
- id: sample_rate
  label: Sample Rate (S/s)
  dtype: real
  default: samp_rate
- id: frequency
  label: Frequency (Hz)
  dtype: real
  default: '50'
- id: magnitude
  label: Magnitude (RMS)
  dtype: real
  default: '1'
- id: angle
  label: Angle (rad)
  dtype: real
  default: '0'
  hide: part
- id: phases
  label: Phases
  dtype: int
  default: '1'
  options: ['1', '3']
  option_labels: [One, Three]
  hide: part
- id: duration
  label: 'Duration (s, 0: endless)'
  dtype: real
  default: '0'
  hide: ${ 'none' if duration else 'part' }
- id: realtime
  label: Real Time
  dtype: bool
  default: 'True'
- id: ramps
  label: Ramps [(start, stop, Hz/s)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: frequency_steps
  label: Frequency Steps [(s, Hz)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: phase_steps
  label: Phase Steps [(s, rad)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: magnitude_steps
  label: Magnitude Steps [(s, factor)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: dips
  label: Dips [(start, stop, share left)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: lost_phase
  label: Phase C Lost [(start, stop)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: slips
  label: Lost Time [(s, seconds)]
  dtype: raw
  default: '[]'
  category: Events
  hide: part
- id: amplitude_modulation
  label: Amplitude Modulation (depth, Hz)
  dtype: raw
  default: (0, 0)
  category: Events
  hide: part
- id: phase_modulation
  label: Phase Modulation (rad, Hz)
  dtype: raw
  default: (0, 0)
  category: Events
  hide: part
- id: harmonics
  label: 'Harmonics {order: share}'
  dtype: raw
  default: '{}'
  category: Distortion
  hide: part
- id: interharmonics
  label: 'Interharmonics {Hz: share}'
  dtype: raw
  default: '{}'
  category: Distortion
  hide: part
- id: dc
  label: DC (share of peak)
  dtype: real
  default: '0'
  category: Distortion
  hide: part
- id: snr_db
  label: Noise (dB down, or None)
  dtype: raw
  default: None
  category: Distortion
  hide: part
- id: seed
  label: Seed
  dtype: int
  default: '0'
  category: Distortion
  hide: part

outputs:
- label: out
  domain: stream
  dtype: float
  multiplicity: ${ phases }
- label: true Hz
  domain: stream
  dtype: float
  optional: true

asserts:
- ${ "Sample Rate must be over 0 and at most 1e7" and 0 < sample_rate <= 1e7 }
- ${ "Frequency must be over 0 and at most half the Sample Rate" and 0 < frequency <= sample_rate /
  2 }
- ${ "Magnitude must be at least 0" and magnitude >= 0 }
- ${ "Phases must be 1 or 3" and phases in (1, 3) }
- ${ "Duration must be at least 0" and duration >= 0 }
- ${ "Seed must be at least 0" and seed >= 0 }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.test_signal(${sample_rate}, frequency=${frequency}, magnitude=${magnitude},
        angle=${angle}, phases=${phases}, duration=${duration} or None, realtime=${realtime},
        ramps=${ramps}, frequency_steps=${frequency_steps}, phase_steps=${phase_steps},
        magnitude_steps=${magnitude_steps}, dips=${dips}, lost_phase=${lost_phase},
        slips=${slips}, amplitude_modulation=${amplitude_modulation},
        phase_modulation=${phase_modulation}, harmonics=${harmonics},
        interharmonics=${interharmonics}, dc=${dc}, snr_db=${snr_db}, seed=${seed})
  callbacks:
  - set('frequency', ${frequency})
  - set('magnitude', ${magnitude})
  - set('angle', ${angle})
  - set('amplitude_modulation', ${amplitude_modulation})
  - set('phase_modulation', ${phase_modulation})
  - set('harmonics', ${harmonics})
  - set('interharmonics', ${interharmonics})
  - set('dc', ${dc})
  - set('snr_db', ${snr_db})
  - set('ramps', ${ramps})
  - set('frequency_steps', ${frequency_steps})
  - set('phase_steps', ${phase_steps})
  - set('magnitude_steps', ${magnitude_steps})
  - set('dips', ${dips})
  - set('lost_phase', ${lost_phase})
  - set('slips', ${slips})

documentation: |
  Mains with known faults, on one or three phases, and its true frequency for each sample. Times
  are seconds from the start, and shares are of the fundamental. A change of frequency while
  running keeps the phase.

  Real Time paces the output in steps of 4 ms, so the flowgraph needs no throttle.

file_format: 1
