// One sample path of the double pass: forward through a whole journey under the real policy, then back along it.

import { Schedule } from "../../core/lookup/schedule.js";
import type { Motion } from "../../core/model/motion.js";
import type { Stage } from "../../core/model/speed-envelope.js";
import type { IndexedLeg } from "../../core/tables/journey-tables.js";
import { Situation } from "../../core/tables/situation.js";
import type { TimingPointTables } from "../../core/tables/tables.js";
import type { Advice } from "../../src/model/policy.js";
import { Tracker } from "../../src/onboard/selector/tracker.js";
import { sweptValue } from "../../src/onboard/selector/values.js";
import type { Course } from "../../src/run/course.js";
import type { RunResult } from "../../src/run/run.js";
import type { Draws } from "../../src/simulation/draws.js";
import { Operator } from "../../src/simulation/operator.js";
import { driveOnce, type PolicyMaker, policyMaker } from "../../src/simulation/trials.js";
import { windowsOf } from "../../src/tables/journey-index.js";
import type { Tables } from "../../src/tables/tables.js";
import { controlVariates } from "./deviations.js";

/** What one path says of one leg. Energies are in J and times in s. */
export interface LegObservation {
  readonly departure: number;
  readonly wheel: number;
  /** At each checkpoint: the regenerated work to go, and the wheel energy to go beyond the swept value. */
  readonly regenerated: number[];
  readonly wheelCorrection: number[];
  /** By timing point: the time beyond what the policy meant, and NaN where the path says nothing. Likewise the time before it. */
  readonly overshoots: number[];
  readonly undershoots: number[];
  /** The arrival less the time aimed at, or NaN if that was out of reach. */
  readonly arrivalOffset: number;
  /** The control variates of the energies. */
  readonly controls: number[];
}

export interface PathObservation {
  readonly run: RunResult;
  /** Empty after a stall. */
  readonly legs: LegObservation[];
}

interface Checkpoint {
  readonly position: number;
  readonly speed: number;
  readonly time: number;
  readonly wheel: number;
  readonly regenerated: number;
}

/** Values are learnt at the start of so many equal parts of a leg, and at its end. Their corrections are smooth. */
export const PARTS = 8;
/** A latest time is within reach if full effort beats it by this many standard deviations. */
const IN_REACH = 3;

export function checkpointsOf({ start, end }: { start: number; end: number }): number[] {
  return Array.from({ length: PARTS + 1 }, (_, i) => start + ((end - start) * i) / PARTS);
}

export function samplePath(tables: Tables, course: Course, disturbance: Draws): PathObservation {
  const reader = new Tracker(tables);
  const { legs } = reader.journeyIndex;
  const checkpoints = legs.map((): Checkpoint[] => []);
  const places = legs.map(checkpointsOf);
  let [number, pulled] = [0, 0];
  const regeneratedBefore = legs.map(() => 0);
  const record = ({ position, speed, time, tractionWork, regeneratedWork }: Motion, step: Stage): void => {
    if (step.start >= legs[number].end) number++;
    const seen = checkpoints[number];
    if (tractionWork > pulled) [pulled, regeneratedBefore[number]] = [tractionWork, regeneratedWork];
    const checkpoint = (): Checkpoint => ({ position, speed, time, wheel: tractionWork, regenerated: regeneratedWork });
    while (seen.length < PARTS && (seen.length === 0 || position >= places[number][seen.length]))
      seen.push(checkpoint());
    // The last record of a leg is its arrival.
    if (seen.length >= PARTS && step.end >= places[number][PARTS - 1]) seen[PARTS] = checkpoint();
  };
  const promised = legs.map(() => Number.NaN);
  const run = driveOnce(course, watched(tables, course, promised), { disturbance, record }, true);
  if (run.stalledAt !== undefined) return { run, legs: [] };
  const controlsOf = controlVariates(tables.uncertainty, tables.scenario);
  const observations = legs.map((leg, i) => {
    const seen = goBack(tables, reader, leg, checkpoints[i], run, promised[i]);
    // Values are read on the frontier, which lies before the last braking, so that belongs to the last checkpoint too.
    seen.regenerated[PARTS] = Math.min(
      seen.regenerated[PARTS - 1],
      (checkpoints[i].at(-1) as Checkpoint).regenerated - regeneratedBefore[i],
    );
    return { ...seen, controls: controlsOf(disturbance.lastingOn(i)) };
  });
  return { run, legs: observations };
}

/** Notes, for each stop, the arrival that the tables promised a controller as it began its last braking. */
function watched(tables: Tables, course: Course, promised: number[]): PolicyMaker {
  const makePolicy = policyMaker("tables", tables, course);
  if (tables.scenario.train.vehicle?.driver) return makePolicy;
  return (disturbance) => {
    const operator = makePolicy(disturbance);
    if (!(operator instanceof Operator)) return operator;
    const { now, journeyIndex, windows, estimator } = operator.tracker;
    const schedule = new Schedule(journeyIndex, windows, estimator);
    let noted: IndexedLeg | undefined;
    operator.hastened = true;
    return {
      rest: (most, clear) => operator.rest(most, clear),
      drive(fix): Advice {
        const command = operator.drive(fix);
        if (noted !== now.leg && operator.brakesToStop) {
          noted = now.leg;
          schedule.moveTo(now, now.index, now.position, now.speed, -Infinity);
          promised[noted.number] = now.time + schedule.fastestTime(noted.destination(), now.speed);
        }
        return command;
      },
    };
  };
}

function goBack(
  tables: Tables,
  reader: Tracker,
  leg: IndexedLeg,
  seen: readonly Checkpoint[],
  { times }: RunResult,
  promised: number,
): Omit<LegObservation, "controls"> {
  const { windows, journeyIndex, estimator } = reader;
  const [first, end] = [seen[0], seen[seen.length - 1]];
  windows.aimFrom(leg, first.time);
  const [regenerated, wheelCorrection] = [Array(PARTS + 1).fill(0), Array(PARTS + 1).fill(0)];
  for (let i = seen.length - 2; i >= 0; i--) {
    const { position, speed, time, wheel } = seen[i];
    const place = Math.min(Math.max(position, leg.start), leg.end);
    regenerated[i] = end.regenerated - seen[i].regenerated;
    // Before any values are stored there is nothing to correct.
    if (tables.plan.learnt)
      wheelCorrection[i] = end.wheel - wheel - sweptValue(tables, reader, leg, place, speed, time).wheel;
  }
  const schedule = new Schedule(journeyIndex, windowsOf(journeyIndex), estimator);
  schedule.moveTo(new Situation(journeyIndex, leg.number), 0, leg.start, leg.startSpeed, -Infinity);
  const { timingPoints } = leg.plan;
  const aimOf = ({ point }: TimingPointTables): number =>
    windows.latest[leg.firstPoint + point] - windows.reserve[leg.firstPoint + point];
  const inReach = timingPoints.every(
    (timingPoint) =>
      timingPoint.first > 0 ||
      first.time + schedule.fastestTime(timingPoint, leg.startSpeed) + IN_REACH * schedule.fastestSd <=
        aimOf(timingPoint),
  );
  const overshoots = timingPoints.map((timingPoint, g) => {
    const [time, aim] = [times[leg.firstPoint + timingPoint.point], aimOf(timingPoint)];
    if (g === timingPoints.length - 1 && !Number.isNaN(promised))
      return time - (inReach ? Math.min(promised, aim) : promised);
    if (!inReach || aim === Infinity) return Number.NaN;
    // A driver scatters on both sides of the aim, whereas a selector or controller only ever keeps to it or fails to.
    return tables.scenario.train.vehicle?.driver && g === timingPoints.length - 1
      ? time - aim
      : Math.max(0, time - aim);
  });
  const undershoots = timingPoints.map(({ point }) => {
    const index = leg.firstPoint + point;
    return Math.max(0, windows.earliest[index] + windows.earlyReserve[index] - times[index]);
  });
  const arrivalOffset = inReach ? times[leg.lastPoint] - aimOf(leg.destination()) : Number.NaN;
  return {
    departure: first.time,
    wheel: end.wheel - first.wheel,
    regenerated,
    wheelCorrection,
    overshoots,
    undershoots,
    arrivalOffset,
  };
}
