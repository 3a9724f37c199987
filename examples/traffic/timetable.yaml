name: A timetable adjusted for energy
description: >
  After chapter 5 of Wang's thesis. The times, headway, dwells and rounding are those of Table 4.3 in Goverde and
  Scheepmaker. They do not give the track, so positions, signals and limits are invented.
track: parts/den-bosch-utrecht.csv
train: parts/regional.json
cycleS: 1800
headwayS: 120
adjust: { onTheWayS: 180, roundToS: 6 }
trains:
  - name: RE1
    maxDwellS: 60
    platforms: { Geldermalsen: "3", Utrecht: "3" }
    calls:
      - { at: Geldermalsen, departure: "08:07" }
      - { at: Culemborg, arrival: "08:12:30", departure: "08:13", dwellS: 30 }
      - { at: Houten Castellum, arrival: "08:18:30", departure: "08:19", dwellS: 30 }
      - { at: Houten, arrival: "08:22:30", departure: "08:23", dwellS: 30 }
      - { at: Lunetten, arrival: "08:26:30", departure: "08:27", dwellS: 30 }
      - { at: Utrecht, arrival: "08:32" }
  - name: RE2
    platforms: { Geldermalsen: "2", Utrecht: "2" }
    calls:
      - { at: Den Bosch, departure: "08:02" }
      - { at: Zaltbommel, arrival: "08:11:30", departure: "08:12", dwellS: 30 }
      - { at: Geldermalsen, arrival: "08:18", departure: "08:23", dwellS: 180 }
      - { at: Culemborg, arrival: "08:28:30", departure: "08:29", dwellS: 30 }
      - { at: Houten Castellum, arrival: "08:34:30", departure: "08:35", dwellS: 30 }
      - { at: Houten, arrival: "08:38:30", departure: "08:39", dwellS: 30 }
      - { at: Lunetten, arrival: "08:42:30", departure: "08:43", dwellS: 30 }
      - { at: Utrecht, arrival: "08:48" }
  - name: IC1
    train: ../intercity/train.json
    calls: [{ at: Den Bosch, departure: "08:09" }, { at: Utrecht, arrival: "08:37" }]
  - name: IC2
    train: ../intercity/train.json
    calls: [{ at: Den Bosch, departure: "08:23" }, { at: Utrecht, arrival: "08:51" }]
