id: gridfreq_event_sink
label: Event Sink
category: '[Grid Frequency]/Sinks'
flags: [python]

parameters:
- id: path
  label: File
  dtype: file_save
  default: events.csv
- id: format
  label: Format
  dtype: enum
  default: csv
  options: [csv, jsonl]
  option_labels: [CSV, JSON Lines]
  hide: part
- id: append
  label: Append
  dtype: bool
  default: 'False'
  hide: part
- id: daily
  label: New File Each Day
  dtype: bool
  default: 'False'
  hide: part

inputs:
- id: events
  domain: message

asserts:
- ${ "Choose a File" and path != '' }

templates:
  imports: |-
    from gnuradio import gridfreq
    gridfreq.brief_errors()
  make: |-
    gridfreq.event_sink(${path}, format='${format}', append=${append},
        daily=${daily})

documentation: |
  Logs the events of Frequency Relay: time_s, event (pickup, trip or reset), stage, value (Hz or
  Hz/s), an empty duration_s and, if the start time is known, utc.

file_format: 1
