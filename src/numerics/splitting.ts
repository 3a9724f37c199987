// Subset simulation (Au and Beck, 2001): a small chance as a product of larger ones, each found from the worst samples of the last.
import { RunningMoments } from "./statistics.js";

export interface SplittingResult {
  readonly chance: number;
  /** The chance of the last level, from which the last samples came. */
  readonly searchedTo: number;
  readonly evaluations: number;
}

interface Particle {
  readonly inputs: Float64Array;
  readonly score: number;
}

/** One in this many samples goes on to the next level, where it starts a chain of as many. */
const CHAIN = 5;
/** The search ends below this chance. */
const LEAST_CHANCE = 1e-9;
/** The size of a move is steered towards this share of accepted moves. */
const ACCEPTED = 0.4;

/** The chance that `score` of so many standard normal inputs is above `threshold`. The score should rise steadily towards that. */
export function splitChance(
  score: (inputs: Float64Array) => number,
  dimensions: number,
  threshold: number,
  size: number,
  normal: () => number,
): SplittingResult {
  const particle = (inputs: Float64Array): Particle => ({ inputs, score: score(inputs) });
  let particles = Array.from({ length: size }, () => particle(Float64Array.from({ length: dimensions }, normal)));
  let [chance, evaluations, move] = [1, size, 0.6];
  for (;;) {
    particles.sort((a, b) => b.score - a.score);
    const level = particles[Math.floor(size / CHAIN)].score;
    const seeds = particles.filter((each) => each.score > level);
    if (level >= threshold || seeds.length === 0 || chance < LEAST_CHANCE) break;
    chance *= seeds.length / size;
    let accepted = 0;
    particles = [];
    // A Crank-Nicolson move keeps the normal distribution, so it is accepted whenever it stays above the level.
    const keep = Math.sqrt(1 - move * move);
    for (let i = 0; i < size; i++) {
      const at = i % seeds.length;
      const moved = particle(seeds[at].inputs.map((value) => keep * value + move * normal()));
      if (moved.score > level) [seeds[at], accepted] = [moved, accepted + 1];
      particles.push(seeds[at]);
    }
    evaluations += size;
    move = Math.min(0.95, move * Math.exp(1.5 * (accepted / size - ACCEPTED) - 0.1));
  }
  const hits = particles.filter((each) => each.score > threshold);
  return { chance: (chance * hits.length) / size, searchedTo: chance, evaluations };
}

export interface PooledChance {
  readonly chance: number;
  /** From the spread between the independent estimates, at 95%. */
  readonly interval: [number, number];
  /** False if a few of the estimates decide the mean, so that the interval cannot be trusted. */
  readonly reliable: boolean;
}

/** Student's 97.5% point for about two dozen estimates. */
const T95 = 2.07;
const MOST_RELATIVE_ERROR = 0.35;

export function poolChances(results: readonly SplittingResult[]): PooledChance {
  const moments = new RunningMoments();
  for (const { chance } of results) moments.add(chance);
  const { mean } = moments;
  if (mean === 0) return { chance: 0, interval: [0, 1], reliable: false };
  const error = moments.sd / Math.sqrt(results.length) / mean;
  // The estimates are skewed, so the interval is drawn on a logarithmic scale, and leans upwards.
  const interval: [number, number] = [
    mean * Math.exp(-T95 * error),
    Math.min(1, mean * Math.exp(T95 * error * (1 + error))),
  ];
  const found = results.filter(({ chance }) => chance > 0).length;
  return { chance: mean, interval, reliable: error <= MOST_RELATIVE_ERROR && found > results.length / 2 };
}
