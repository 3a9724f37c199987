import { roundPosition, withStretches } from "../model/direction.js";
import { InfeasibleError, InputError } from "../model/errors.js";
import { departureAfter, describePoint, describePosition, startTime, type TimingPoint } from "../model/journey.js";
import { listed } from "../model/names.js";
import type { Scenario } from "../model/scenario.js";
import { attempt } from "../numerics/attempt.js";
import { timesBetween } from "../planning/timetable/running.js";
import { buildCourse } from "../run/course.js";
import { fastestRun, relaxWindows } from "../run/feasibility.js";
import { warn } from "../warnings.js";

// What a timetable leaves open until the train is known: where its head stops, and which aims it can keep.

/** An aim is kept if this share of the running time is to spare, so that a run in poor conditions meets it too. */
const RESERVE = 0.03;
/** s. A train that aims at the start of its window keeps this much of it, since a narrower one is met by braking and powering in turn. */
const EARLY_WINDOW = 10;

/** The highest speed that the timetable gives is the train's top speed, and any lower one a restriction. */
export function withTimetableSpeed(scenario: Scenario): Scenario {
  const { track, train, journey } = scenario;
  const stretches = journey.points.slice(1).map(({ position: end, fit }, i) => {
    const { position } = journey.points[i];
    return { position, length: roundPosition(end - position), speed: fit?.topSpeed ?? Infinity, headOnly: true };
  });
  if (stretches.every(({ speed }) => speed === Infinity)) return scenario;
  if (!stretches.every(({ speed }) => speed > 0))
    throw new InputError("the timetable gives the train a top speed that is not above 0");
  const highest = train.formations ? Infinity : stretches.reduce((most, { speed }) => Math.max(most, speed), 0);
  return {
    track: withStretches(track, { restrictions: stretches.filter(({ speed }) => speed < highest) }),
    train: { ...train, topSpeed: Math.min(train.topSpeed, highest) },
    journey,
  };
}

/** Moves each timing point to where the head of this train is, and with it the track's stop. */
export function withHeadPositions(scenario: Scenario): Scenario {
  const { track, train, journey } = scenario;
  const moved = new Map<number, number>();
  const points = journey.points.map((point): TimingPoint => {
    if (!point.fit) return point;
    const { offset = 0, alignment = 0, markers } = point.fit;
    const marker = markers?.find(({ shortest, longest }) => train.length >= shortest && train.length <= longest);
    if (markers && !marker)
      throw new InputError(
        `${describePoint(point)} has no stopping place for a train of ${describePosition(train.length)}`,
      );
    if (alignment > 0 && train.length === 0)
      warn(`${describePoint(point)} is for the middle or the rear of the train, but the train has no length`);
    const position = roundPosition(point.position + (marker?.offset ?? 0) + offset + alignment * train.length);
    if (position === point.position) return point;
    moved.set(point.position, position);
    return { ...point, position, post: undefined };
  });
  if (moved.size === 0) return scenario;
  points.forEach((point, i) => {
    if (point.position <= points[i - 1]?.position)
      throw new InputError(
        `with its offset and alignment, ${describePoint(point)} no longer lies beyond ${describePoint(points[i - 1])}`,
      );
  });
  const stops = track.stops
    .map((stop) => ({ ...stop, position: moved.get(stop.position) ?? stop.position }))
    .sort((a, b) => a.position - b.position);
  const [first, last] = [points[0].position, points[points.length - 1].position];
  if (first < stops[0].position) stops.unshift({ position: first });
  if (last > stops[stops.length - 1].position) stops.push({ position: last });
  if (first < track.speedLimits[0].position)
    warn(`${describePoint(points[0])} lies before the track, whose first limit is taken to hold there`);
  return { train, track: { ...track, stops }, journey: { ...journey, points } };
}

/** Makes a window of each aim that the train can keep, and gives up the others. No point has a `fit` afterwards. */
export function withAimsSettled(scenario: Scenario): Scenario {
  const given = scenario.journey.points;
  if (!given.some((point) => point.fit)) return scenario;
  const points = given.map(({ fit, ...point }): TimingPoint => point);
  const settled = { ...scenario, journey: { ...scenario.journey, points } };
  const aims = given.map((point, i) => i > 0 && point.fit?.aim === true);
  const running = given.some(({ fit }) => fit?.aim || fit?.early) ? runningTimes(settled) : undefined;
  if (!running) return settled;

  const lost = new Set<number>();
  const giveUp = (i: number, bound: "earliest" | "latest", time?: number): void => {
    points[i] = { ...points[i], [bound]: time };
    lost.add(i);
  };
  const last = points.length - 1;
  if (!points[0].stop)
    for (const { point, bound } of relaxWindows(settled).changes)
      if (aims[point] && bound === "earliest") giveUp(point, bound);
  // Only the times that bind can make an aim too soon.
  for (let [i, time] = [1, startTime(scenario.journey)]; i <= last; i++) {
    const { earliest = -Infinity, latest = Infinity, stop } = points[i];
    time += running[i];
    if (!aims[i]) time = Math.max(Math.min(time, latest), earliest);
    else if (time > latest) giveUp(i, "latest", i === last ? Math.ceil(time) : undefined);
    if (stop) time = departureAfter(points[i], time);
  }
  // No aim may hold the train back until it misses a later time.
  for (let [i, deadline] = [last, Infinity]; i > 0; i--) {
    const { earliest = -Infinity, latest = Infinity, minDwell = 0 } = points[i];
    if (aims[i] && earliest > deadline) {
      giveUp(i, "earliest");
      giveUp(i, "latest");
    }
    deadline = Math.min(deadline - minDwell, latest) - running[i];
  }
  // An early aim must be in reach even of a train that came to the stop before at its latest time.
  for (let [i, time] = [1, startTime(scenario.journey)]; i <= last; i++) {
    const { earliest, latest = Infinity } = points[i];
    time = Math.max(time + running[i], earliest ?? -Infinity);
    if (given[i].fit?.early && earliest !== undefined)
      points[i] = { ...points[i], latest: Math.min(latest, Math.max(Math.ceil(time), earliest + EARLY_WINDOW)) };
    if (points[i].stop) time = departureAfter(points[i], points[i].latest ?? time);
  }
  if (lost.size > 0) {
    const names = [...lost].sort((a, b) => a - b).map((i) => describePoint(points[i]));
    warn(`a planned passing time is an aim, and the train cannot keep it with time in hand at ${listed(names)}`);
  }
  return settled;
}

/** To each timing point from the one before, with the reserve. There are none if the train cannot run at all. */
function runningTimes(scenario: Scenario): number[] | undefined {
  // The command that drives the scenario says why.
  const run = attempt(() => fastestRun(buildCourse(scenario)), InfeasibleError);
  return run && timesBetween(scenario.journey, run.times).map((time) => (1 + RESERVE) * time);
}
