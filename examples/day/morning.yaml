name: A morning between Alder and Dale
description: Made-up times, with a train every five minutes each way.
track: ../feed/line.csv
train: unit.yaml
trains:
  - { name: Out, departure: "06:30", everyS: 300, until: "09:25", supplementPercent: 10, dwellS: 30 }
  - { name: Back, reverse: true, departure: "06:41", everyS: 300, until: "09:36", supplementPercent: 10, dwellS: 30 }
