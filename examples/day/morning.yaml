name: A morning between Arnhem and Nijmegen
description: Made-up times, with a train every six minutes.
track: ../timetable/line.csv
train: unit.yaml
trains:
  - { name: S1, departure: "07:00", supplementPercent: 8, dwellS: 30 }
  - { name: S2, departure: "07:06", supplementPercent: 8, dwellS: 30 }
  - { name: S3, departure: "07:12", supplementPercent: 8, dwellS: 30 }
  - { name: S4, departure: "07:18", supplementPercent: 8, dwellS: 30 }
  - { name: S5, departure: "07:24", supplementPercent: 8, dwellS: 30 }
  - { name: S6, departure: "07:30", supplementPercent: 8, dwellS: 30 }
