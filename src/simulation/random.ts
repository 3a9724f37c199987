import seedrandom from "seedrandom";
import { type Distribution, exponentialQuantile, type NormalDistribution } from "../model/distribution.js";
import { Twister, Ziggurat } from "../numerics/twister.js";

export interface Random {
  /** From 0 up to, but not including, 1. */
  uniform(): number;
  normal(): number;
  /** Fills a list with independent draws. */
  fill(values: Float64Array, distribution: Distribution): void;
}

/** An independent stream for each name under one seed, so that results do not depend on which thread draws what. */
export function randomStream(seed: number, name: string): Random {
  const seeds = seedrandom(`${seed}/${name}`);
  const twister = new Twister(Array.from({ length: 4 }, () => seeds.int32() >>> 0 || 1));
  const ziggurat = new Ziggurat(twister);
  return {
    uniform: () => twister.uniform(),
    normal: () => ziggurat.normal(),
    fill(values, distribution): void {
      if ("sd" in distribution) fillNormal(values, distribution, twister, ziggurat);
      else for (let i = 0; i < values.length; i++) values[i] = valueAt(distribution, twister.uniform());
    },
  };
}

const ONE = new Float64Array(1);

/** One draw. No distribution is no deviation. */
export function drawDeviation(distribution: Distribution | undefined, random: Random): number {
  if (!distribution) return 0;
  random.fill(ONE, distribution);
  return ONE[0];
}

function valueAt(distribution: Exclude<Distribution, NormalDistribution>, share: number): number {
  return "samples" in distribution
    ? distribution.samples[Math.floor(share * distribution.samples.length)]
    : exponentialQuantile(distribution, share);
}

function fillNormal(
  values: Float64Array,
  { mean, sd, min, max }: NormalDistribution,
  twister: Twister,
  ziggurat: Ziggurat,
): void {
  const nearest = Math.max(min - mean, mean - max, 0) / sd;
  if (sd === 0 || min === max) values.fill(Math.min(Math.max(mean, min), max));
  else if (max - min >= sd && nearest <= 1) {
    for (let i = 0; i < values.length; ) {
      const value = mean + sd * ziggurat.normal();
      if (value >= min && value <= max) values[i++] = value;
    }
  } else {
    // The normal would seldom land in a narrow or distant range, so there the proposal is uniform.
    const [low, high] = [Math.max(min, Math.min(mean, max) - 6 * sd), Math.min(max, Math.max(mean, min) + 6 * sd)];
    for (let i = 0; i < values.length; ) {
      const value = low + (high - low) * twister.uniform();
      if (twister.uniform() < Math.exp(0.5 * (nearest ** 2 - ((value - mean) / sd) ** 2))) values[i++] = value;
    }
  }
}
