import { type Journey, startTime, type TimingPoint } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import { buildCourse } from "../../run/course.js";
import { soonestTimes } from "../../run/feasibility.js";
import { blockAt, type ClearingTimes, showsFrom } from "../../signalling/blocks.js";
import type { SignallingSystem } from "../../signalling/system.js";
import { withPoints } from "../timetable/running.js";

/**
 * The green wave of Wang's thesis: the journey with an earliest passing time at each signal, `margin` seconds after it
 * is predicted to show a clear line. Signals that the train cannot reach so soon are left out. Latest times stay as
 * they are, so the journey may need relaxing.
 */
export function greenWave(scenario: Scenario, system: SignallingSystem, clearsAt: ClearingTimes, margin = 0): Journey {
  const { track, journey } = scenario;
  const [origin, destination] = [journey.points[0], journey.points[journey.points.length - 1]];
  const points = new Map(journey.points.map((point) => [point.position, point]));
  const leaveAfter = (point: TimingPoint, time: number): void => {
    const planned = point.position === origin.position ? startTime(journey) : (point.departure ?? -Infinity);
    if (time > planned) points.set(point.position, { ...point, departure: time });
  };
  const own = blockAt(track, origin.position);
  leaveAfter(origin, origin.stop ? clearsAt(own) : showsFrom(track, system, clearsAt, own));

  const added = new Set<number>();
  for (const [signal, { position, name }] of (track.signals ?? []).entries()) {
    const earliest = showsFrom(track, system, clearsAt, signal) + margin;
    if (position < origin.position || position >= destination.position || earliest === -Infinity) continue;
    const point = points.get(position);
    if (point && (point.stop || position === origin.position)) {
      leaveAfter(point, earliest);
      continue;
    }
    if (!point) added.add(position);
    const bound = Math.max(earliest, point?.earliest ?? -Infinity);
    points.set(position, { position, name, stop: false, ...point, earliest: bound });
  }

  const all = [...points.values()].sort((a, b) => a.position - b.position);
  const soonest = soonestTimes(buildCourse(withPoints(scenario, all)));
  return { ...journey, points: all.filter((point, i) => !added.has(point.position) || soonest[i] === point.earliest) };
}
