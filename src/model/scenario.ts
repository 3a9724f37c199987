import type { Journey } from "./journey.js";
import type { Track } from "./track.js";
import type { Train } from "./train.js";

/** Plain data, so that it can be stored in a table file and sent to a thread. */
export interface Scenario {
  readonly track: Track;
  readonly train: Train;
  readonly journey: Journey;
}

/**
 * `wheel` is the work of traction. `net` is what the supply gives to traction, and to the auxiliaries while the train
 * runs, less what the regenerative brake returns.
 */
export type Objective = "wheel" | "net";

/** Of the drive alone, at its rated efficiencies. `Motion.netEnergy` also counts efficiency maps and auxiliaries. */
export function netEnergy(train: Train, tractionWork: number, regeneratedWork: number): number {
  return tractionWork / train.tractionEfficiency - regeneratedWork * train.regenerationEfficiency;
}

/** What a joule of traction costs, and what a joule of regenerative braking earns. */
export function energyRates(train: Train, objective: Objective): { traction: number; regeneration: number } {
  if (objective === "wheel") return { traction: 1, regeneration: 0 };
  return { traction: 1 / train.tractionEfficiency, regeneration: train.regenerationEfficiency };
}

/** What a joule of regenerative braking earns in joules of traction. Kept below 1, so that braking and powering in turn never pays. */
export function regenerationRateOf(train: Train, objective: Objective): number {
  const { traction, regeneration } = energyRates(train, objective);
  const regenerates = train.regenerativeBrake.maxForce > 0 && train.powerSource !== "diesel";
  return regenerates ? Math.min(regeneration / traction, 0.98) : 0;
}
