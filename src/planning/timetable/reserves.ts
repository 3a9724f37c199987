// The running time that each leg must keep, so that full effort meets a risk over the whole journey.

import { InfeasibleError } from "../../model/errors.js";
import { normalQuantile } from "../../numerics/normal.js";
import { RunningMoments } from "../../numerics/statistics.js";
import { type FullEffort, MOST_RUNS } from "./full-effort.js";
import { describeLeg } from "./leg-bounds.js";

/** How times are shared, given the reserve of each leg: the least time that the risk asks of it. */
export interface Sharer {
  /** The least time of each leg by its other bounds, and how far rounding may lift a leg above its reserve. */
  readonly least: readonly number[];
  readonly unit: number;
  /** From the solutions so far, with no new solve. Where the reserves do not fit, the least times that keep them. */
  estimate(reserves: readonly number[]): number[];
  /** Throws an `InfeasibleError` where the reserves do not fit. */
  solve(reserves: readonly number[]): number[];
  lateShare(times: readonly number[]): number;
}

/** A sample can tell whether a risk is met if it should hold this many late runs. */
const FEWEST_LATE = 10;
/** Each pass lets a leg count on the slack that the pass before has left to those ahead of it. */
const PASSES = 4;
const BISECTIONS = 10;
/** Solving and rounding move the times a little. If that misses the risk, the chance at each stop falls by this factor. */
const TIGHTENING = 0.9;

/**
 * The times of least energy at which full effort meets the risk, with the reserves that they keep. Every stop that is
 * counted may be late with the same chance, the largest with which the journey as a whole meets the risk.
 * With `mayAddRuns`, the sample grows until it can tell. Throws an `InfeasibleError` if the time does not suffice.
 */
export function timesWithin(
  risk: number,
  effort: FullEffort,
  sharer: Sharer,
  mayAddRuns: boolean,
): { times: number[]; reserves: number[] } {
  const none = effort.legs.map(() => -Infinity);
  const free = sharer.solve(none);
  // This chance is enough even if no two stops are ever late in one run.
  const safe = effort.rule.count === "runs" ? risk / effort.legs.length : risk;
  const canTell = (): boolean => effort.certain || risk * effort.runs >= FEWEST_LATE - 1e-9;
  if (!canTell()) {
    const reserves = reservesAt(safe, effort, sharer, extrapolatedTime);
    if (reserves.every((time, i) => time <= free[i])) return { times: free, reserves: none };
    if (!mayAddRuns || FEWEST_LATE / risk > MOST_RUNS) return { times: sharer.solve(reserves), reserves };
    effort.driveUpTo(Math.ceil(FEWEST_LATE / risk));
  }
  if (sharer.lateShare(free) <= risk) return { times: free, reserves: none };

  let [meets, misses] = [safe, 1];
  for (let i = 0; i < BISECTIONS; i++) {
    const chance = Math.sqrt(meets * misses);
    if (sharer.lateShare(sharer.estimate(reservesAt(chance, effort, sharer, sampledTime))) <= risk) meets = chance;
    else misses = chance;
  }
  for (let chance = meets; ; chance *= TIGHTENING) {
    const reserves = reservesAt(chance, effort, sharer, sampledTime);
    const times = sharer.solve(reserves);
    if (sharer.lateShare(times) <= risk || chance * effort.runs < 1) return { times, reserves };
  }
}

/** The time that each leg needs for its arrival to be late with no more than this chance. */
function reservesAt(chance: number, effort: FullEffort, sharer: Sharer, timeAt: typeof sampledTime): number[] {
  const { legs, rule } = effort;
  let reserves = legs.map(() => -Infinity);
  // What each leg will get whatever its own reserve. At first that is only what its other bounds ask.
  let assured = sharer.least;
  for (let pass = 0; pass < PASSES; pass++) {
    reserves = [];
    effort.eachLeg((needed, i) => {
      const counted = rule.count !== "last-arrivals" || i === legs.length - 1;
      reserves[i] = counted ? timeAt(needed.toSorted(), chance) - rule.graceS : -Infinity;
      if (reserves[i] === Infinity)
        throw new InfeasibleError(`under this distribution the train stalls on ${describeLeg(legs[i])}`);
      return Math.max(reserves[i], assured[i]);
    });
    const times = sharer.estimate(reserves);
    assured = times.map((time, i) => (time > reserves[i] + sharer.unit ? time : sharer.least[i]));
  }
  return reserves;
}

/** The time that this share of the sorted times exceeds. */
function sampledTime(sorted: Float64Array, chance: number): number {
  return sorted[Math.max(0, sorted.length - 1 - Math.floor(chance * sorted.length + 1e-9))];
}

/** For a chance too small for the sample: the larger of its own quantile and that of a normal distribution corrected for skew (Cornish and Fisher). */
function extrapolatedTime(sorted: Float64Array, chance: number): number {
  const [finished, moments] = [sorted.filter(Number.isFinite), new RunningMoments()];
  for (const time of finished) moments.add(time);
  const { mean, sd, count } = moments;
  const skew = sd > 1e-6 ? Math.max(0, finished.reduce((sum, time) => sum + ((time - mean) / sd) ** 3, 0) / count) : 0;
  const score = -normalQuantile(chance);
  return Math.max(sampledTime(sorted, chance), mean + sd * (score + (skew * (score ** 2 - 1)) / 6));
}
