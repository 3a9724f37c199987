import type { Motion } from "../../src/model/motion.js";
import type { Advice } from "../../src/model/policy.js";
import type { Scenario } from "../../src/model/scenario.js";
import type { Stage } from "../../src/model/speed-envelope.js";
import { KMH } from "../../src/model/units.js";
import type { Course } from "../../src/run/course.js";
import type { RunOptions } from "../../src/run/run.js";
import { type PolicyName, RUNS_IN_BLOCK, type Sampling } from "../../src/simulation/sampling.js";
import { courseUnder, driveOnce, driveRuns, policyMaker } from "../../src/simulation/trials.js";
import type { Tables } from "../../src/tables/tables.js";
import type { Curve } from "./journey-charts.js";
import type { RegimeSpan } from "./line-charts.js";

/** About as many places along the journey as a wide chart has pixels. */
const PLACES = 1000;
/** The share of runs below a band, and above it. */
const TAIL = 0.05;

export interface Driven {
  readonly tables: Tables;
  readonly policy: PolicyName;
  /** That of the tables, with the vehicle that is driven. */
  readonly scenario: Scenario;
}

export interface Spread {
  readonly positionM: number;
  readonly speedKmh: readonly [number, number];
  readonly timeS: readonly [number, number];
  /** The row that leaves a stop shares its position with the one that arrives. */
  readonly leaving: boolean;
}

export interface NominalRun {
  readonly rows: Curve["rows"];
  readonly regimes: readonly RegimeSpan[];
}

/** Picks the moments of a run that are worth drawing, the same in every run: every few steps, and each timing point. */
function sampler({ legs }: Course): (motion: Motion, step: Stage) => boolean {
  const every = Math.ceil(legs.reduce((count, { steps }) => count + steps.length, 0) / PLACES);
  const picked = new Set(
    legs.flatMap(({ steps }) => steps.filter((_, i) => i % every === 0 || steps[i - 1].point >= 0)),
  );
  return ({ position }, step) => (position === step.start ? picked.has(step) : position === step.end);
}

/** The undisturbed run of a policy. Traction that has reached its target counts as a hold. */
export function nominalRun({ tables, policy, scenario }: Driven, delay = 0): NominalRun {
  const course = courseUnder(scenario, {});
  const picks = sampler(course);
  const rows: Curve["rows"][number][] = [];
  const regimes: { -readonly [key in keyof RegimeSpan]: RegimeSpan[key] }[] = [];
  const record = (motion: Motion, step: Stage, advice: Advice): void => {
    const { position, time, speed } = motion;
    const regime = advice.regime === "MT" && advice.targetSpeed < speed + 0.01 ? "SH" : advice.regime;
    const last = regimes.at(-1);
    if (last?.regime === regime) last.toM = step.end;
    else regimes.push({ regime, fromM: step.start, toM: step.end });
    if (picks(motion, step)) rows.push({ positionM: position, timeS: time, speedKmh: speed / KMH });
  };
  driveOnce(course, policyMaker(policy, tables, course), { delay, record });
  return { rows, regimes };
}

/** Where the middle 90% of the first `runs` runs of a study lie. */
export function bandOf({ tables, policy, scenario }: Driven, sampling: Sampling, runs: number): Spread[] {
  const course = courseUnder(scenario, sampling.uncertainty);
  const [picks, makePolicy] = [sampler(course), policyMaker(policy, tables, course)];
  const places = new Map<string, { positionM: number; leaving: boolean; speeds: number[]; times: number[] }>();
  const record: RunOptions["record"] = (motion, step) => {
    if (!picks(motion, step)) return;
    const leaving = motion.position === step.start;
    const key = `${motion.position} ${leaving}`;
    const place = places.get(key) ?? { positionM: motion.position, leaving, speeds: [], times: [] };
    place.speeds.push(motion.speed / KMH);
    place.times.push(motion.time);
    places.set(key, place);
  };
  for (let first = 0; first < runs; first += RUNS_IN_BLOCK) {
    driveRuns(course, makePolicy, sampling, [first, Math.min(first + RUNS_IN_BLOCK, runs)], record);
  }
  return [...places.values()].map(({ speeds, times, ...place }) => ({
    ...place,
    speedKmh: middle(speeds),
    timeS: middle(times),
  }));
}

function middle(values: readonly number[]): [number, number] {
  const sorted = Float64Array.from(values).sort();
  const outside = Math.floor(TAIL * sorted.length);
  return [sorted[outside], sorted[sorted.length - 1 - outside]];
}
