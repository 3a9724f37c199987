import type { Train } from "../model/train.js";
import type { Law, Quantity, Uncertainty } from "../model/uncertainty.js";

const SLICES = 1000;

/** The train that always has the mean deviations of a law. */
export function meanTrain(train: Train, { local, run }: Uncertainty): Train {
  const factor = (quantity: Quantity): number => 1 + meanOf(local?.[quantity]) + meanOf(run?.[quantity]);
  const [force, power, drag] = [factor("force"), factor("power"), factor("resistance")];
  const { maxForce, maxPower, curve } = train.traction;
  const { r0, r1, r2 } = train.resistance;
  // A tabulated curve deviates as its envelope of peak force and peak power does.
  const deviation = (speed: number): number =>
    Math.min(force * maxForce, (power * maxPower) / speed) / Math.min(maxForce, maxPower / speed);
  return {
    ...train,
    traction: {
      maxForce: force * maxForce,
      maxPower: power * maxPower,
      curve: curve && { ...curve, values: curve.values.map((value, i) => value * deviation(curve.speeds[i])) },
    },
    resistance: { r0: drag * r0, r1: drag * r1, r2: drag * r2 },
    tunnelDrag: train.tunnelDrag.map((row) => ({ ...row, coefficient: drag * row.coefficient })),
  };
}

/** By quadrature, which holds even for a law that is cut far out in its tail. */
function meanOf(law: Law | undefined): number {
  if (!law) return 0;
  const { mean, sd, min, max } = law;
  const peak = Math.min(Math.max(mean, min), max);
  const [low, high] = [Math.max(min, peak - 6 * sd), Math.min(max, peak + 6 * sd)];
  if (!(high > low)) return peak;
  let [total, moment] = [0, 0];
  for (let i = 0.5; i < SLICES; i++) {
    const value = low + (i / SLICES) * (high - low);
    const density = Math.exp(((peak - mean) ** 2 - (value - mean) ** 2) / (2 * sd * sd));
    total += density;
    moment += density * value;
  }
  return moment / total;
}
