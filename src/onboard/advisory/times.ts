import { dueTimesFrom } from "../../model/deadlines.js";
import type { Journey } from "../../model/journey.js";
import type { JourneyIndex } from "../../tables/journey-index.js";
import type { Windows } from "../core/windows.js";
import { paceOf } from "./pace.js";

/** The time to drive to at each point of a journey on this journey index. */
export function dueTimes(journey: Journey, { legs, dynamics }: JourneyIndex): number[] {
  const running = legs.flatMap((leg) =>
    paceOf(leg, dynamics).pointTimes.map((time, i, times) => time - (times[i - 1] ?? 0)),
  );
  return dueTimesFrom(journey, [0, ...running]);
}

/**
 * Writes a journey's times into the windows of a journey index, which may have fewer points. Returns, for each point of the
 * journey, whether the journey index's tables see to its bounds.
 */
export function writeTimes(
  windows: Windows,
  journeyIndex: JourneyIndex,
  { points }: Journey,
  dues: readonly number[],
): boolean[] {
  const served = points.map((point, i) => i === 0 || (point.earliest === undefined && dues[i] === Infinity));
  let i = 0;
  for (const { leg, plan } of journeyIndex.legs) {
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
