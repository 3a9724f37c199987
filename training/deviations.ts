import { type Factors, type Law, QUANTITIES, type Quantity, type Uncertainty } from "../src/model/uncertainty.js";
import type { Deviations, Moments } from "../src/tables/tables.js";

const SLICES = 2000;
/** Tables are learnt for these lasting deviations of resistance, in standard deviations from their mean. */
const CONDITIONS = [-2, -1, 0, 1, 2];

/** The law as `count` equally likely values, rising: the trainer's sampler, whatever the law's form. */
export function equallyLikely(law: Law | undefined, count: number = SLICES): Float64Array {
  const values = new Float64Array(count);
  if (!law) return values;
  const { mean, sd, min, max } = law;
  const peak = Math.min(Math.max(mean, min), max);
  const [low, high] = [Math.max(min, peak - 6 * sd), Math.min(max, peak + 6 * sd)];
  if (!(high > low)) return values.fill(peak);
  const step = (high - low) / SLICES;
  const density = Float64Array.from({ length: SLICES }, (_, i) =>
    Math.exp(-0.5 * ((low + (i + 0.5) * step - mean) / sd) ** 2),
  );
  const total = density.reduce((sum, value) => sum + value);
  let [slice, below] = [0, 0];
  return values.map((_, i) => {
    const wanted = ((i + 0.5) / count) * total;
    while (below + density[slice] < wanted) below += density[slice++];
    return low + (slice + (wanted - below) / density[slice]) * step;
  });
}

export function momentsOf(values: Float64Array): Moments {
  if (values.every((value) => value === values[0])) return { mean: values[0], sd: 0 };
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return { mean, sd: Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length) };
}

export function byQuantity<Value>(make: (quantity: Quantity) => Value): Record<Quantity, Value> {
  return Object.fromEntries(QUANTITIES.map((quantity) => [quantity, make(quantity)])) as Record<Quantity, Value>;
}

export function deviationsOf({ local, run }: Uncertainty): Deviations {
  return {
    cellLength: local?.length ?? 250,
    local: byQuantity((quantity) => momentsOf(equallyLikely(local?.[quantity]))),
    lasting: byQuantity((quantity) => momentsOf(equallyLikely(run?.[quantity]))),
  };
}

export function conditionsOf({ lasting: { resistance } }: Deviations): number[] {
  return resistance.sd > 0 ? CONDITIONS.map((z) => resistance.mean + z * resistance.sd) : [resistance.mean];
}

export function meanFactors({ local, lasting }: Deviations): Factors {
  return byQuantity((quantity) => 1 + local[quantity].mean + lasting[quantity].mean);
}

/** The weakest traction and the highest resistance that the law allows, leaving aside tails beyond 3 sd. */
export function worstFactors({ local, run }: Uncertainty): Factors {
  return byQuantity((quantity) => {
    const worst = (law?: Law): number => equallyLikely(law).at(quantity === "resistance" ? -2 : 1) as number;
    return 1 + worst(local?.[quantity]) + worst(run?.[quantity]);
  });
}
