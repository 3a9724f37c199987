# Made-up figures: the preset "symmetric" for resistance, with late starts and dwells that overrun.
local:
  length: 250
  resistance: { mean: 0, sd: 0.1, min: -0.25, max: 0.25 }
departureDelay: { exponential: 60, max: 600 }
dwellDelay: { exponential: 12, max: 120 }
