import { type Distribution, equallyLikely, momentsOf } from "../model/distribution.js";
import type { Train } from "../model/train.js";
import type { Quantity, Uncertainty } from "../model/uncertainty.js";
import { KMH } from "../model/units.js";

/** The train that always has the mean force, power, resistance, load and headwind of a distribution. */
export function meanTrain(train: Train, { local, run, load, headwindKmh }: Uncertainty): Train {
  const factor = (quantity: Quantity): number => 1 + meanOf(local?.[quantity]) + meanOf(run?.[quantity]);
  const [force, power, drag] = [factor("force"), factor("power"), factor("resistance")];
  const { maxForce, maxPower, curve } = train.traction;
  const { r0, r1, r2 } = train.resistance;
  const wind = meanOf(headwindKmh) * KMH;
  // A tabulated curve deviates as its envelope of peak force and peak power does.
  const deviation = (speed: number): number =>
    Math.min(force * maxForce, (power * maxPower) / speed) / Math.min(maxForce, maxPower / speed);
  return {
    ...train,
    mass: train.mass * (1 + meanOf(load)),
    traction: {
      maxForce: force * maxForce,
      maxPower: power * maxPower,
      curve: curve && { ...curve, values: curve.values.map((value, i) => value * deviation(curve.speeds[i])) },
    },
    resistance: { r0: drag * (r0 + r2 * wind * wind), r1: drag * (r1 + 2 * r2 * wind), r2: drag * r2 },
    tunnelDrag: train.tunnelDrag.map((row) => ({ ...row, coefficient: drag * row.coefficient })),
  };
}

function meanOf(distribution: Distribution | undefined): number {
  return momentsOf(equallyLikely(distribution)).mean;
}
