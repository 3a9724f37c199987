# Three paths crossed with two laws give six table files, such as outbound-weather.tables.
defaults:
  track: ../intercity/track.json
  train: ../intercity/train.json
  uncertainty: [symmetric, weather]
entries:
  - name: outbound
    journey: ../intercity/journey.json
  - name: return
    reverse: true
    supplementPercent: 8
  - name: outbound-works
    supplementPercent: 8
    risk: 0.01
    restrictions:
      - { from: 20000, to: 21500, speedKmh: 60 }
