import { departureAfter, type Journey, startTime } from "./journey.js";

/**
 * The time to drive to at each point, given the fastest running time to it from the point before. At a stop that is
 * its latest arrival, brought forward if a later bound needs it, or else its share of the slack. No stop is hurried to
 * only to wait there.
 */
export function dueTimesFrom(journey: Journey, running: readonly number[]): number[] {
  const { points } = journey;
  const last = points.length - 1;
  const dwell = (i: number): number => (points[i].stop ? (points[i].minDwell ?? 0) : 0);

  // From the end back: the last time at each point that meets every bound, and the running time up to the one that sets it.
  const limit = points.map(() => points[last].latest ?? points[last].earliest ?? Infinity);
  const runningAfter = points.map(() => 0);
  for (let i = last - 1; i > 0; i--) {
    const needed = limit[i + 1] - running[i + 1] - dwell(i);
    limit[i] = Math.min(points[i].latest ?? Infinity, needed);
    runningAfter[i] = limit[i] < needed ? 0 : running[i + 1] + runningAfter[i + 1];
  }

  let [leaving, own] = [startTime(journey), 0];
  return points.map((point, i) => {
    const { earliest = -Infinity, latest, departure = -Infinity } = point;
    own += running[i];
    if (i === 0 || !(point.stop || i === last)) return latest ?? Infinity;
    const shared = leaving + own + ((limit[i] - leaving - own) * own) / (own + runningAfter[i]);
    const useful = Math.max(earliest, departure - dwell(i));
    const due = Math.min(Math.max(Math.min(latest ?? shared, limit[i]), useful), latest ?? Infinity);
    [leaving, own] = [departureAfter(point, due), 0];
    return due;
  });
}
