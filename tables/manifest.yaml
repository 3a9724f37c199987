# coastline job tables/manifest.yaml --out tables
defaults:
  track: ../examples/intercity/track.json
  train: ../examples/intercity/train.json
  uncertainty: symmetric
entries:
  - name: intercity
    journey: ../examples/intercity/journey.json
  - name: intercity-window
    journey: ../examples/intercity/journey-window.json
