import { InputError } from "../src/model/errors.js";
import { departureAfter, describePoint, startTime } from "../src/model/journey.js";
import type { Course } from "../src/simulation/course.js";
import { fastestRun, soonestTimes } from "../src/simulation/feasibility.js";

/**
 * The time by which each leg is to arrive. That is its latest arrival, brought forward if a later bound needs it.
 * A stop with no latest arrival gets a share of the slack, in proportion to the fastest running times.
 */
export function dueTimes(course: Course): number[] {
  const { journey } = course.scenario;
  const { points } = journey;
  const fastest = fastestRun(course);
  const soonest = soonestTimes(course, fastest);
  const last = points.length - 1;
  const finalTime = points[last].latest ?? points[last].earliest;
  if (finalTime === undefined) {
    throw new InputError(
      `journey "${journey.name}" has no latest arrival at ${describePoint(points[last])}, so the least energy would take for ever; ` +
        "give one, or use --supplement or --running-time",
    );
  }
  const leave = (i: number, arrival: number): number =>
    i > 0 && points[i].stop ? departureAfter(points[i], arrival) : arrival;
  const running = points.map((_, i) => (i === 0 ? 0 : fastest.times[i] - leave(i - 1, fastest.times[i - 1])));
  const dwell = (i: number): number => (points[i].stop ? (points[i].minDwell ?? 0) : 0);

  // From the end back: the last time at each point that still meets every bound, and the running time up to the bound that sets it.
  const limit = points.map(() => finalTime);
  const runningAfter = points.map(() => 0);
  for (let i = last - 1; i > 0; i--) {
    const needed = limit[i + 1] - running[i + 1] - dwell(i);
    limit[i] = Math.min(points[i].latest ?? Infinity, needed);
    runningAfter[i] = limit[i] < needed ? 0 : running[i + 1] + runningAfter[i + 1];
  }

  let departure = startTime(journey);
  return course.legs.map(({ leg }) => {
    const i = leg.firstIndex + leg.points.length - 1;
    const { earliest = -Infinity, latest, departure: leaving = -Infinity } = points[i];
    const own = running.slice(leg.firstIndex, i + 1).reduce((sum, time) => sum + time);
    const shared = departure + own + ((limit[i] - departure - own) * own) / (own + runningAfter[i]);
    const wanted = latest !== undefined && latest <= limit[i] ? latest : Math.max(shared, earliest, leaving - dwell(i));
    const due = Math.min(Math.max(Math.min(wanted, limit[i]), soonest[i]), latest ?? Infinity);
    departure = leave(i, due);
    return due;
  });
}
