import { departureAfter, type Journey, startTime } from "../model/journey.js";
import type { Route } from "../selector/route.js";
import type { Windows } from "../selector/windows.js";
import { paceOf } from "./pace.js";

/**
 * The time to drive to at each point of a journey on this route, by the trainer's rule: a stop's latest arrival, brought
 * forward if a later bound needs it, or else its share of the slack. No stop is hurried to only to wait there.
 */
export function dueTimes(journey: Journey, { legs, dynamics }: Route): number[] {
  const { points } = journey;
  const last = points.length - 1;
  const running = [0];
  for (const leg of legs)
    running.push(...paceOf(leg, dynamics).pointTimes.map((time, i, times) => time - (times[i - 1] ?? 0)));
  const dwell = (i: number): number => (points[i].stop ? (points[i].minDwell ?? 0) : 0);

  // From the end back: the last time at each point that meets every bound, and the running time up to the one that sets it.
  const limit = points.map(() => points[last].latest ?? points[last].earliest ?? Infinity);
  const runningAfter = points.map(() => 0);
  for (let i = last - 1; i > 0; i--) {
    const needed = limit[i + 1] - running[i + 1] - dwell(i);
    limit[i] = Math.min(points[i].latest ?? Infinity, needed);
    runningAfter[i] = limit[i] < needed ? 0 : running[i + 1] + runningAfter[i + 1];
  }

  const dues = points.map((point) => point.latest ?? Infinity);
  let leaving = startTime(journey);
  for (const leg of legs) {
    const i = leg.lastPoint;
    const { earliest = -Infinity, latest, departure = -Infinity } = points[i];
    const own = paceOf(leg, dynamics).pointTimes.at(-1) as number;
    const shared = leaving + own + ((limit[i] - leaving - own) * own) / (own + runningAfter[i]);
    const useful = Math.max(earliest, departure - dwell(i));
    dues[i] = Math.min(Math.max(Math.min(latest ?? shared, limit[i]), useful), dues[i]);
    leaving = departureAfter(points[i], dues[i]);
  }
  return dues;
}

/**
 * Writes a journey's times into the windows of a route, which may have fewer points. Returns, for each point of the
 * journey, whether the route's tables see to its bounds.
 */
export function writeTimes(windows: Windows, route: Route, { points }: Journey, dues: readonly number[]): boolean[] {
  const served = points.map((point, i) => i === 0 || (point.earliest === undefined && dues[i] === Infinity));
  let i = 0;
  for (const { leg, plan } of route.legs) {
    for (const { point } of plan.goals) {
      const { position, stop } = leg.points[point];
      while (points[i].position < position) i++;
      served[i] = stop === points[i].stop;
      windows.earliest[leg.firstIndex + point] = points[i].earliest ?? -Infinity;
      windows.latest[leg.firstIndex + point] = dues[i];
    }
  }
  return served;
}
