import seedrandom from "seedrandom";
import { type Distribution, exponentialQuantile } from "../model/distribution.js";
import { mt19937, ziggurat } from "./generators.js";

export interface Random {
  /** From 0 up to, but not including, 1. */
  uniform(): number;
  normal(): number;
  /** A source that must turn each of its values into exactly one draw does that itself. */
  draw?(distribution: Distribution): number;
}

/** An independent stream for each name under one seed, so that results do not depend on which thread draws what. */
export function randomStream(seed: number, name: string): Random {
  const seeds = seedrandom(`${seed}/${name}`);
  const generator = mt19937.factory({ seed: Array.from({ length: 4 }, () => seeds.int32() >>> 0 || 1) });
  // The package's declarations leave out this documented method of a factory's generator.
  const uniform = (generator as unknown as { normalized(): number }).normalized;
  return { uniform, normal: ziggurat.factory({ prng: uniform }) };
}

/** One draw. No distribution is no deviation. */
export function drawDeviation(distribution: Distribution | undefined, random: Random): number {
  return distribution ? samplerOf(distribution, random)() : 0;
}

/** For many draws from one distribution. */
export function samplerOf(distribution: Distribution | undefined, random: Random): () => number {
  if (!distribution) return () => 0;
  if (random.draw) return random.draw.bind(random, distribution);
  if ("samples" in distribution)
    return () => distribution.samples[Math.floor(random.uniform() * distribution.samples.length)];
  if ("exponential" in distribution) return () => exponentialQuantile(distribution, random.uniform());
  const { mean, sd, min, max } = distribution;
  if (sd === 0 || min === max) return () => Math.min(Math.max(mean, min), max);
  const nearest = Math.max(min - mean, mean - max, 0) / sd;
  // The normal would seldom land in a narrow or distant range, so there the proposal is uniform.
  const uniform = max - min < sd || nearest > 1;
  const [low, high] = [Math.max(min, Math.min(mean, max) - 6 * sd), Math.min(max, Math.max(mean, min) + 6 * sd)];
  return () => {
    for (;;) {
      const value = uniform ? low + (high - low) * random.uniform() : mean + sd * random.normal();
      const accepted = uniform
        ? random.uniform() < Math.exp(0.5 * (nearest ** 2 - ((value - mean) / sd) ** 2))
        : value >= min && value <= max;
      if (accepted) return value;
    }
  };
}
