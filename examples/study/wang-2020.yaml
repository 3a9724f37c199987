# Section 6 of Wang et al. (2020): two journeys, three laws, 2,000 runs of each method.
# `paper` is their ADP, `ddp`, `static` and `fastest` stand for their three benchmarks, and `adp` is Coastline's default.
name: The experiments of Wang et al. (2020)
track: ../intercity/track.json
train: ../intercity/train.json
journey: [../intercity/journey.json, ../intercity/journey-window.json]
uncertainty: [symmetric, biased, wide]
method: [fastest, static, ddp, paper, adp]
runs: 2000
