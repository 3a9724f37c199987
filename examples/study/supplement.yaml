name: How much supplement buys 99.9% punctuality?
track: ../intercity/track.json
train: ../intercity/train.json
uncertainty: weather
departureDelay: { exponential: 10, max: 60 }
supplementPercent: [1, 2, 3, 5, 8]
punctuality: 99.9%
