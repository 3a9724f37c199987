name: A late start and a narrow window
track: ../intercity/track.json
train: ../intercity/train.json
journey: ../intercity/journey-window.json
uncertainty: symmetric
windowS: [10, 60]
delayS: [0, 20, 40, 60, 80]
runs: 500
