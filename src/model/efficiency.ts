import { blend, interpolate, shareOf } from "../numerics/interpolation.js";
import { intervalAt } from "../numerics/search.js";
import type { EfficiencyMap, Train } from "./train.js";

/** Bilinear within the map, and level beyond its edges. */
function efficiencyAt({ speeds, loads, values }: EfficiencyMap, speed: number, load: number): number {
  const i = intervalAt(speeds, speed);
  const below = interpolate(loads, values[i], load);
  if (speeds.length === 1) return below;
  return blend(below, interpolate(loads, values[i + 1], load), shareOf(speeds[i], speeds[i + 1], speed));
}

/** What the supply gives for a joule of traction at the wheel. */
export function drawnPerJoule(train: Train, speed: number, load: number): number {
  return 1 / (train.tractionMap ? efficiencyAt(train.tractionMap, speed, load) : train.tractionEfficiency);
}

/** What the drive gives back for a joule of regenerative braking at the wheel. */
export function returnedPerJoule(train: Train, speed: number, load: number): number {
  return train.regenerationMap ? efficiencyAt(train.regenerationMap, speed, load) : train.regenerationEfficiency;
}
