name: A metro cycle with some play in its times
description: Made-up times, for `traffic --supply --retime`.
track: ../feed/line.csv
train: unit.yaml
cycleS: 300
adjust: { onTheWayS: 30, atEndsS: 30, roundToS: 2 }
maxDwellS: 60
trains:
  - { name: Out, departure: "07:00", supplementPercent: 10, dwellS: 30 }
  - { name: Back, reverse: true, departure: "07:00", supplementPercent: 10, dwellS: 30 }
