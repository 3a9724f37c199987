import { dueTimesFrom } from "../model/deadlines.js";
import type { Journey } from "../model/journey.js";
import type { Route } from "../selector/route.js";
import type { Windows } from "../selector/windows.js";
import { paceOf } from "./pace.js";

/** The time to drive to at each point of a journey on this route. */
export function dueTimes(journey: Journey, { legs, dynamics }: Route): number[] {
  const running = legs.flatMap((leg) =>
    paceOf(leg, dynamics).pointTimes.map((time, i, times) => time - (times[i - 1] ?? 0)),
  );
  return dueTimesFrom(journey, [0, ...running]);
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
