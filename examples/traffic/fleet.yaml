name: A fleet with clearance times
description: >
  The Glasgow to Edinburgh shuttle of Howlett, Pudney and Albrecht, with their data. A train passes a signal only a
  minute after the one ahead has left the signal two further on. Each kWh here is one J/kg in their paper.
track: parts/glasgow-edinburgh.csv
train: parts/class-385.json
cycleS: 3600
signalling: { setupS: 0, sightS: 0, releaseS: 0, clearBeyondStops: true }
bufferS: 60
interference:
  timingNoise:
    deviationS: 30
    overS: 3120
    correctedAt: [Lenzie, Croy, Falkirk, Polmont, Linlithgow, Haymarket]
trains:
  - name: T1
    calls:
      - { at: Glasgow, departure: 0 }
      - { at: Croy, dwellS: 60 }
      - { at: Falkirk, dwellS: 60 }
      - { at: Haymarket, dwellS: 60 }
      - { at: Edinburgh, arrival: 3180, platform: 1 }
  - name: T2
    calls:
      - { at: Glasgow, departure: 900 }
      - { at: Falkirk, dwellS: 60 }
      - { at: Polmont, dwellS: 60 }
      - { at: Linlithgow, dwellS: 60 }
      - { at: Haymarket, dwellS: 60 }
      - { at: Edinburgh, arrival: 4140, platform: 2 }
  - name: T3
    calls:
      - { at: Glasgow, departure: 1800 }
      - { at: Croy, dwellS: 60 }
      - { at: Falkirk, dwellS: 60 }
      - { at: Haymarket, dwellS: 60 }
      - { at: Edinburgh, arrival: 4860, platform: 3 }
  - name: T4
    calls:
      - { at: Glasgow, departure: 2700 }
      - { at: Falkirk, dwellS: 60 }
      - { at: Polmont, dwellS: 60 }
      - { at: Linlithgow, dwellS: 60 }
      - { at: Haymarket, dwellS: 60 }
      - { at: Edinburgh, arrival: 5820, platform: 4 }
