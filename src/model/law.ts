/** A truncated normal law: `mean` and `sd` are those of the normal before it is cut. */
export interface NormalLaw {
  readonly mean: number;
  readonly sd: number;
  readonly min: number;
  readonly max: number;
}

/** Observed values, each as likely as the next. */
export interface EmpiricalLaw {
  readonly samples: readonly number[];
}

/** An exponential law with this mean before it is cut at `max`: the usual law of delays. */
export interface ExponentialLaw {
  readonly exponential: number;
  readonly max: number;
}

export type Law = NormalLaw | EmpiricalLaw | ExponentialLaw;

export interface Moments {
  readonly mean: number;
  readonly sd: number;
}

const SLICES = 2000;
const sliced = new WeakMap<Law, Float64Array>();
const NO_DEVIATION = new Float64Array(1);

/** The law as equally likely values, rising: a sampler and a quantile function, whatever the law's form. Do not change it. */
export function equallyLikely(law: Law | undefined): Float64Array {
  if (!law) return NO_DEVIATION;
  const values = sliced.get(law) ?? slice(law);
  sliced.set(law, values);
  return values;
}

function slice(law: Law): Float64Array {
  if ("samples" in law) return Float64Array.from(law.samples).sort();
  const shares = Float64Array.from({ length: SLICES }, (_, i) => (i + 0.5) / SLICES);
  if ("exponential" in law) return shares.map((share) => exponentialQuantile(law, share));
  const { mean, sd, min, max } = law;
  const peak = Math.min(Math.max(mean, min), max);
  const [low, high] = [Math.max(min, peak - 6 * sd), Math.min(max, peak + 6 * sd)];
  if (!(high > low)) return Float64Array.of(peak);
  const density = shares.map((share) => Math.exp(-0.5 * ((low + share * (high - low) - mean) / sd) ** 2));
  const total = density.reduce((sum, value) => sum + value);
  let [at, below] = [0, 0];
  return shares.map((share) => {
    while (below + density[at] < share * total) below += density[at++];
    return low + ((at + (share * total - below) / density[at]) * (high - low)) / SLICES;
  });
}

export function exponentialQuantile({ exponential: mean, max }: ExponentialLaw, share: number): number {
  return mean > 0 ? -mean * Math.log1p(share * Math.expm1(-max / mean)) : 0;
}

/** The least and the greatest value that the law gives, leaving aside far tails. */
export function rangeOf(law: Law | undefined): [number, number] {
  const values = equallyLikely(law);
  return [values[0], values[values.length - 1]];
}

export function momentsOf(values: Float64Array): Moments {
  if (values.every((value) => value === values[0])) return { mean: values[0], sd: 0 };
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return { mean, sd: Math.sqrt(values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / values.length) };
}
