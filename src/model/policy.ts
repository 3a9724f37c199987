import type { Regime } from "./dynamics.js";

export interface Advice {
  regime: Regime;
  /** m/s. `MT`, `RB` and `MB` run to this speed and then hold it. Under `SH` it is the speed held, and under `CO` the limit. */
  targetSpeed: number;
}

/** Drives one run. It may keep state between calls. Position in m, speed in m/s, time in s on the journey's clock. */
export interface Policy {
  select(position: number, speed: number, time: number): Advice;
}
