import { findRoot } from "../../numerics/roots.js";
import type { LegCurve } from "./leg-curve.js";
import { LEAST_SUPPLEMENT, sum } from "./running.js";

export interface BoundedLeg {
  readonly curve: Pick<LegCurve, "fastest" | "runIn" | "costOf" | "timeAt" | "distanceTo">;
  readonly least: number;
  readonly most: number;
}

/** The search ends when every leg has been solved this close to its time: in s, and as a share of its supplement. */
const SETTLED = 0.1;
const SETTLED_SHARE = 0.02;
const MOST_ROUNDS = 40;

/**
 * The running times of least energy that add up to `total`, which the bounds must allow. Energy is convex in time, so
 * these are the times at which a second is worth the same on every leg that is not at a bound.
 */
export function shareTime(legs: readonly BoundedLeg[], total: number): number[] {
  if (legs.length === 1) return [total];
  if (total <= sum(legs.map((leg) => leg.least)) + 1e-6) return legs.map((leg) => leg.least);
  const stretch = total / sum(legs.map(({ curve }) => curve.fastest.time));
  for (const { curve } of legs) curve.runIn(Math.max(curve.fastest.time * stretch, curve.fastest.time + 2 * SETTLED));
  let times = atOnePrice(legs, total);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const unsettled = legs.flatMap(({ curve }, i) => {
      const near = Math.max(LEAST_SUPPLEMENT, Math.min(SETTLED, SETTLED_SHARE * (times[i] - curve.fastest.time)));
      return curve.distanceTo(times[i]) > near ? i : [];
    });
    if (unsettled.length === 0) break;
    for (const i of unsettled) legs[i].curve.runIn(times[i]);
    times = atOnePrice(legs, total);
  }
  return times;
}

/** As `shareTime`, but only as far as the solutions so far tell. Where the bounds do not allow the total, the nearest of them. */
export function atOnePrice(legs: readonly BoundedLeg[], total: number): number[] {
  if (total <= sum(legs.map((leg) => leg.least)) + 1e-6) return legs.map((leg) => leg.least);
  if (legs.length === 1) return [total];
  const timesAt = (cheapness: number): number[] =>
    legs.map(({ curve, least, most }) => Math.min(most, Math.max(least, curve.timeAt(cheapness))));
  // Cheapness is minus the logarithm of a price in J/s, so this range holds every price there can be.
  if (sum(timesAt(60)) <= total) return timesAt(60);
  if (sum(timesAt(-60)) >= total) return timesAt(-60);
  return timesAt(findRoot((cheapness) => sum(timesAt(cheapness)) - total, -60, 60, { x: 1e-13 }).above.x);
}

/**
 * The best whole multiples of `unit`, which the bounds and the total must be too. For convex costs, a plan is the best
 * of all once no unit can move from one leg to another for gain.
 */
export function roundShares(legs: readonly BoundedLeg[], times: readonly number[], unit: number): number[] {
  const counts = times.map((time) => Math.floor(time / unit + 1e-6));
  const change = (i: number, by: number): number => {
    const { curve, least, most } = legs[i];
    const time = (counts[i] + by) * unit;
    return time < least - 1e-6 || time > most + 1e-6 ? Infinity : curve.costOf(time) - curve.costOf(counts[i] * unit);
  };
  const best = (by: number, except = -1): { leg: number; change: number } =>
    legs
      .map((_, leg) => ({ leg, change: leg === except ? Infinity : change(leg, by) }))
      .reduce((a, b) => (b.change < a.change ? b : a));
  for (let spare = Math.round(sum(times) / unit) - sum(counts); spare > 0; spare--) counts[best(1).leg]++;
  // Every move lowers the cost by a joule or more, so this ends.
  while (legs.length > 1) {
    const taker = best(1);
    const giver = best(-1, taker.leg);
    if (!(taker.change + giver.change < -1)) break;
    counts[taker.leg]++;
    counts[giver.leg]--;
  }
  return counts.map((count) => count * unit);
}
