import { kineticOf, speedOf } from "../../core/model/kinetic.js";
import { Motion } from "../../core/model/motion.js";
import { protectionAt } from "../../core/model/speed-envelope.js";
import { TIME_TOLERANCE } from "../../core/tuning.js";
import { describeTime } from "../model/clock.js";
import { InfeasibleError } from "../model/errors.js";
import { departureAfter, describePoint, startTime, type TimingPoint } from "../model/journey.js";
import { describePlace } from "../model/posts.js";
import type { Scenario } from "../model/scenario.js";
import { NOMINAL } from "../model/uncertainty.js";
import { KMH } from "../model/units.js";
import { buildCourse, type Course } from "./course.js";
import { minTimePolicy } from "./min-time.js";
import { driveRun } from "./plants/ideal.js";
import type { RunOptions, RunResult } from "./run.js";

/** A bound that the nominal train cannot meet, and the nearest that it can. */
export interface WindowChange {
  /** The index of the timing point in the journey. */
  readonly point: number;
  readonly bound: "earliest" | "latest";
  readonly from: number;
  readonly to: number;
}

const SPEED_TOLERANCE = 0.01;
const fastestRuns = new WeakMap<Course, RunResult>();

/** The fastest run of the nominal train. Throws if no timetable could make the journey drivable. */
export function fastestRun(course: Course, record?: RunOptions["record"]): RunResult {
  const run = (!record && fastestRuns.get(course)) || driveFastest(course, record);
  fastestRuns.set(course, run);
  return run;
}

function driveFastest(course: Course, record: RunOptions["record"]): RunResult {
  const { leg, steps } = course.legs[0];
  const highest = speedOf(protectionAt(steps[0], leg.start));
  if (leg.startSpeed > highest + SPEED_TOLERANCE) {
    const cause =
      highest < steps[0].speedLimit ? "the train cannot stop or slow down in time" : "that is over the limit";
    throw new InfeasibleError(
      `the journey starts at ${describePoint(leg.origin)} at ${kmh(leg.startSpeed)}, but ${cause}: at most ${kmh(highest)} would do`,
    );
  }
  const run = driveRun(course, minTimePolicy(course), { record });
  if (run.stalledAt !== undefined) throw stallError(course, run.stalledAt);
  course.scenario.journey.points.forEach((point, i) => {
    if (run.speeds[i] >= (point.minSpeed ?? 0) - SPEED_TOLERANCE) return;
    throw new InfeasibleError(
      `the train passes ${describePoint(point)} at ${kmh(run.speeds[i])} at most, but must do ${kmh(point.minSpeed ?? 0)}`,
    );
  });
  return run;
}

function stallError({ legs, dynamics, scenario }: Course, position: number): InfeasibleError {
  const { leg, steps } = legs.find((candidate) => position < candidate.leg.end) ?? legs[legs.length - 1];
  const step = steps.find((candidate) => position < candidate.end) ?? steps[steps.length - 1];
  const what =
    position === leg.start
      ? `cannot start at ${describePoint(leg.origin)}`
      : `stalls at ${describePlace(scenario.track, position)}`;
  const [drag, traction] = [
    dynamics.drag(step, 0, NOMINAL),
    Math.min(dynamics.traction(step, 0, NOMINAL), step.forceLimit ?? Infinity),
  ].map((force) => (force / 1000).toFixed(0));
  return new InfeasibleError(
    `the train ${what}: ${drag} kN of gravity and resistance against ${traction} kN of traction`,
  );
}

function kmh(speed: number): string {
  return `${(speed / KMH).toFixed(1)} km/h`;
}

/** The soonest time at each timing point of a train that waits for every earliest bound and departure. */
export function soonestTimes(course: Course, fastest: RunResult = fastestRun(course)): number[] {
  const { journey } = course.scenario;
  const soonest = [startTime(journey)];
  const leaving = (i: number, time: number): number => {
    return i > 0 && journey.points[i].stop ? departureAfter(journey.points[i], time) : time;
  };
  for (let i = 1; i < journey.points.length; i++) {
    const running = fastest.times[i] - leaving(i - 1, fastest.times[i - 1]);
    soonest.push(Math.max(leaving(i - 1, soonest[i - 1]) + running, journey.points[i].earliest ?? -Infinity));
  }
  return soonest;
}

/** Earliest bounds that a moving start passes too soon even under full braking. */
function tooEarly({ legs: [{ leg, steps }], dynamics, scenario }: Course): WindowChange[] {
  const changes: WindowChange[] = [];
  const motion = new Motion(dynamics, NOMINAL);
  motion.place(leg.start, leg.startSpeed);
  motion.time = startTime(scenario.journey);
  for (const step of steps) {
    if (motion.kinetic <= kineticOf(SPEED_TOLERANCE) || !motion.step(step, step.end, "MB", 0)) break;
    const earliest = leg.points[step.point]?.earliest ?? -Infinity;
    if (motion.time >= earliest - TIME_TOLERANCE) continue;
    changes.push({ point: leg.firstIndex + step.point, bound: "earliest", from: earliest, to: motion.time });
  }
  return changes;
}

function withChanges(scenario: Scenario, changes: readonly WindowChange[]): Scenario {
  const points: TimingPoint[] = [...scenario.journey.points];
  for (const { point, bound, to } of changes) points[point] = { ...points[point], [bound]: to };
  return { ...scenario, journey: { ...scenario.journey, points } };
}

/** Widens the windows by the least that makes the journey drivable for the nominal train. */
export function relaxWindows(
  scenario: Scenario,
  course: Course = buildCourse(scenario),
): { scenario: Scenario; changes: WindowChange[] } {
  const fastest = fastestRun(course);
  const changes = tooEarly(course);
  soonestTimes({ ...course, scenario: withChanges(scenario, changes) }, fastest).forEach((time, point) => {
    const latest = scenario.journey.points[point].latest ?? Infinity;
    if (point > 0 && time > latest + TIME_TOLERANCE) changes.push({ point, bound: "latest", from: latest, to: time });
  });
  return { scenario: withChanges(scenario, changes), changes };
}

/** Throws an `InfeasibleError` that lists every window the nominal train must miss. */
export function assertDrivable(scenario: Scenario, course?: Course): void {
  const misses = relaxWindows(scenario, course).changes.map(({ point, bound, from, to }) => {
    const place = describePoint(scenario.journey.points[point]);
    const seconds = Number(Math.abs(to - from).toFixed(2));
    const due = describeTime(scenario.journey, from, 2);
    return bound === "latest"
      ? `the fastest run is ${seconds} s late at ${place} (due at ${due})`
      : `even under full braking the train is ${seconds} s early at ${place} (not before ${due})`;
  });
  if (misses.length > 0) throw new InfeasibleError(`the journey cannot be driven: ${misses.join("\n")}`);
}
