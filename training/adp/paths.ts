// One sample path of the double pass: forward through a whole journey under the real policy, then back along it.
import type { Motion } from "../../src/model/motion.js";
import type { Advice } from "../../src/model/policy.js";
import type { Stage } from "../../src/model/speed-envelope.js";
import { Autopilot } from "../../src/onboard/control/autopilot.js";
import { Pilot } from "../../src/onboard/core/pilot.js";
import { Schedule } from "../../src/onboard/core/schedule.js";
import { sweptValue } from "../../src/onboard/core/values.js";
import { Windows } from "../../src/onboard/core/windows.js";
import { Situation } from "../../src/onboard/estimation/situation.js";
import type { Course } from "../../src/run/course.js";
import type { RunResult } from "../../src/run/run.js";
import type { Operator } from "../../src/run/vehicle-run.js";
import type { Draws } from "../../src/simulation/draws.js";
import { driveOnce, hastened, type PolicyMaker, policyMaker } from "../../src/simulation/trials.js";
import type { IndexedLeg } from "../../src/tables/journey-index.js";
import type { Goal, Tables } from "../../src/tables/tables.js";
import { controlVariates } from "./deviations.js";

/** What one path says of one leg. Energies are in J and times in s. */
export interface LegObservation {
  readonly departure: number;
  readonly wheel: number;
  /** At each checkpoint: the regenerated work to go, and the wheel energy to go beyond the swept value. */
  readonly regenerated: number[];
  readonly wheelCorrection: number[];
  /** By goal: the time beyond what the policy meant, and NaN where the path says nothing. Likewise the time before it. */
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
  const reader = new Pilot(tables);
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
    const autopilot = makePolicy(disturbance);
    if (!(autopilot instanceof Autopilot)) return autopilot;
    const { now, journeyIndex, windows, estimator } = autopilot.pilot;
    const schedule = new Schedule(tables.plan, journeyIndex.dynamics, windows, estimator);
    const operator = hastened(autopilot, course) as Operator;
    let noted: IndexedLeg | undefined;
    return {
      rest: (most) => operator.rest?.(most) ?? 1,
      command(position, speed, time, relocated): Advice & { effort: number } {
        const command = operator.command(position, speed, time, relocated);
        if (noted !== now.leg && command.regime === "MB" && command.targetSpeed === 0 && speed > 0) {
          noted = now.leg;
          schedule.moveTo(now, now.index, now.position, now.speed, -Infinity);
          promised[noted.number] = now.time + schedule.fastestTime(noted.plan.goals.at(-1) as Goal, now.speed);
        }
        return command;
      },
    };
  };
}

function goBack(
  tables: Tables,
  reader: Pilot,
  leg: IndexedLeg,
  seen: readonly Checkpoint[],
  { times }: RunResult,
  promised: number,
): Omit<LegObservation, "controls"> {
  const { windows, journeyIndex, estimator } = reader;
  const [first, end] = [seen[0], seen[seen.length - 1]];
  windows.aimFrom(leg.number, first.time);
  const [regenerated, wheelCorrection] = [Array(PARTS + 1).fill(0), Array(PARTS + 1).fill(0)];
  for (let i = seen.length - 2; i >= 0; i--) {
    const { position, speed, time, wheel } = seen[i];
    const place = Math.min(Math.max(position, leg.start), leg.end);
    regenerated[i] = end.regenerated - seen[i].regenerated;
    // Before any values are stored there is nothing to correct.
    if (tables.plan.learnt)
      wheelCorrection[i] = end.wheel - wheel - sweptValue(tables, reader, leg, place, speed, time).wheel;
  }
  const schedule = new Schedule(tables.plan, journeyIndex.dynamics, new Windows(journeyIndex), estimator);
  schedule.moveTo(new Situation(leg), 0, leg.start, leg.leg.startSpeed, -Infinity);
  const { goals } = leg.plan;
  const aimOf = ({ point }: Goal): number =>
    windows.latest[leg.leg.firstIndex + point] - windows.reserve[leg.leg.firstIndex + point];
  const inReach = goals.every(
    (goal) =>
      goal.first > 0 ||
      first.time + schedule.fastestTime(goal, leg.leg.startSpeed) + IN_REACH * schedule.fastestSd <= aimOf(goal),
  );
  const overshoots = goals.map((goal, g) => {
    const [time, aim] = [times[leg.leg.firstIndex + goal.point], aimOf(goal)];
    if (g === goals.length - 1 && !Number.isNaN(promised)) return time - (inReach ? Math.min(promised, aim) : promised);
    if (!inReach || aim === Infinity) return Number.NaN;
    // A driver scatters on both sides of the aim, whereas a selector or controller only ever keeps to it or fails to.
    return tables.scenario.train.vehicle?.driver && g === goals.length - 1 ? time - aim : Math.max(0, time - aim);
  });
  const undershoots = goals.map(({ point }) => {
    const index = leg.leg.firstIndex + point;
    return Math.max(0, windows.earliest[index] + windows.earlyReserve[index] - times[index]);
  });
  const arrivalOffset = inReach ? times[leg.lastPoint] - aimOf(goals[goals.length - 1]) : Number.NaN;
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
