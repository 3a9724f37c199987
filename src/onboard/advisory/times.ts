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
 * Writes a journey's times into the windows of a journey index, which may have other points. Returns, for each point of the
 * journey, whether the journey index's tables see to its bounds.
 */
export function writeTimes(
  windows: Windows,
  journeyIndex: JourneyIndex,
  { points }: Journey,
  dues: readonly number[],
): boolean[] {
  const served = points.map((point, i) => i === 0 || (point.earliest === undefined && dues[i] === Infinity));
  const indexes = new Map(points.map(({ position }, i) => [position, i]));
  for (const { leg, plan } of journeyIndex.legs) {
    for (const { point } of plan.goals) {
      const { position, stop } = leg.points[point];
      const i = indexes.get(position);
      if (i !== undefined && stop === points[i].stop) served[i] = true;
      windows.earliest[leg.firstIndex + point] = i === undefined ? -Infinity : (points[i].earliest ?? -Infinity);
      windows.latest[leg.firstIndex + point] = i === undefined ? Infinity : dues[i];
    }
  }
  return served;
}
