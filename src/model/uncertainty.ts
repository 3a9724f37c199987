/** A truncated normal law of a relative deviation: `mean` and `sd` are those of the normal before it is cut. */
export interface Law {
  readonly mean: number;
  readonly sd: number;
  readonly min: number;
  readonly max: number;
}

export const QUANTITIES = ["force", "power", "resistance"] as const;
export type Quantity = (typeof QUANTITIES)[number];
export type Laws = { readonly [quantity in Quantity]?: Law };

/** Maximum force, maximum power and running resistance are each multiplied by 1 + run + local. */
export interface Uncertainty {
  /** Drawn afresh for every `length` metres from the track's origin. */
  readonly local?: Laws & { readonly length: number };
  /** Drawn once for a run. */
  readonly run?: Laws;
}

/** The multipliers in force at one place of one run. */
export type Factors = { [quantity in Quantity]: number };

export const NOMINAL: Readonly<Factors> = { force: 1, power: 1, resistance: 1 };

function law(mean: number, sd: number, min: number, max: number): Law {
  return { mean, sd, min, max };
}

function laws(traction: Law, resistance: Law): Laws {
  return { force: traction, power: traction, resistance };
}

const SYMMETRIC = { length: 250, ...laws(law(0, 0.04, -0.1, 0.1), law(0, 0.1, -0.25, 0.25)) };

/** `symmetric`, `biased` and `wide` have the shapes of W1 to W3 in Wang et al. (2020). The figures measure no real fleet. */
export const PRESETS = {
  none: {},
  symmetric: { local: SYMMETRIC },
  biased: { local: { length: 250, ...laws(law(-0.05, 0.04, -0.15, 0.05), law(0.1, 0.1, -0.15, 0.35)) } },
  wide: { local: { length: 250, ...laws(law(0, 0.08, -0.2, 0.2), law(0, 0.2, -0.5, 0.5)) } },
  weather: { local: SYMMETRIC, run: laws(law(0, 0.03, -0.075, 0.075), law(0, 0.15, -0.4, 0.4)) },
} as const satisfies Record<string, Uncertainty>;

export type PresetName = keyof typeof PRESETS;

export function isPresetName(name: string): name is PresetName {
  return Object.hasOwn(PRESETS, name);
}

/** True if every run is the same. */
export function isCertain({ local, run }: Uncertainty): boolean {
  const fixed = (one?: Law): boolean => !one || one.sd === 0 || one.min === one.max;
  return QUANTITIES.every((quantity) => fixed(local?.[quantity]) && fixed(run?.[quantity]));
}
