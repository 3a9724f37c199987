# Section 6 of Wang et al. (2020): two journeys, three laws, 2,000 runs of each method.
# `paper` is their ADP, and `paper-ddp`, `static` and `fastest` are their three benchmarks. `ddp` and `adp` are Coastline's.
name: The experiments of Wang et al. (2020)
track: ../intercity/track.json
train: ../intercity/train.json
journey: [../intercity/journey.json, ../intercity/journey-window.json]
uncertainty: [symmetric, biased, wide]
method: [fastest, static, paper-ddp, paper, ddp, adp]
runs: 2000
