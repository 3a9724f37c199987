import type { Motion } from "../../core/model/motion.js";
import type { Stage } from "../../core/model/speed-envelope.js";
import type { Advice } from "../../src/model/policy.js";
import type { Scenario } from "../../src/model/scenario.js";
import { KMH } from "../../src/model/units.js";
import type { Course } from "../../src/run/course.js";
import type { RunOptions } from "../../src/run/run.js";
import type { PolicyName, Sampling } from "../../src/simulation/sampling.js";
import { courseUnder, driveOnce, driveRuns, policyMaker } from "../../src/simulation/trials.js";
import type { Tables } from "../../src/tables/tables.js";
import type { Curve } from "./journey-charts.js";
import type { RegimeSpan } from "./line-charts.js";

/** About as many places along the journey as a wide chart has pixels. */
const PLACES = 1000;
/** The share of runs below a band, and above it. */
const TAIL = 0.05;
/** m/s */
const WALKING_PACE = 1;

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

interface Moment {
  readonly positionM: number;
  readonly leaving: boolean;
  readonly timeS: number;
  readonly speedKmh: number;
}

/** Picks the moments of a run that are worth drawing, at the same places in every run: every few steps, and each timing point. */
function sampler({ legs }: Course): (motion: Motion, step: Stage) => Moment | undefined {
  const every = Math.ceil(legs.reduce((count, { steps }) => count + steps.length, 0) / PLACES);
  const picked = new Set(
    legs.flatMap(({ steps }) => steps.filter((_, i) => i % every === 0 || steps[i - 1].point >= 0)),
  );
  const lasts = new Set(legs.map(({ steps }) => steps[steps.length - 1]));
  let before: Stage | undefined;
  return ({ position, speed, time }, step) => {
    const leaving = step !== before;
    before = leaving ? step : undefined;
    if (!(leaving ? picked : lasts).has(step)) return undefined;
    // A vehicle is seen only once in a cycle, so it is already a little past the place.
    const positionM = leaving ? step.start : step.end;
    const past = speed > WALKING_PACE ? (position - positionM) / speed : 0;
    return { positionM, leaving, timeS: time - past, speedKmh: speed / KMH };
  };
}

/** The undisturbed run of a policy. Traction that has reached its target counts as a hold. */
export function nominalRun({ tables, policy, scenario }: Driven, delay = 0): NominalRun {
  const course = courseUnder(scenario, {});
  const picks = sampler(course);
  const rows: Curve["rows"][number][] = [];
  const regimes: { -readonly [key in keyof RegimeSpan]: RegimeSpan[key] }[] = [];
  const record = (motion: Motion, step: Stage, advice: Advice): void => {
    const regime = advice.regime === "MT" && advice.targetSpeed < motion.speed + 0.01 ? "SH" : advice.regime;
    const last = regimes.at(-1);
    if (last?.regime === regime) last.toM = step.end;
    else regimes.push({ regime, fromM: step.start, toM: step.end });
    const moment = picks(motion, step);
    if (moment) rows.push(moment);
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
    const moment = picks(motion, step);
    if (!moment) return;
    const { positionM, leaving } = moment;
    const key = `${positionM} ${leaving}`;
    const place = places.get(key) ?? { positionM, leaving, speeds: [], times: [] };
    place.speeds.push(moment.speedKmh);
    place.times.push(moment.timeS);
    places.set(key, place);
  };
  driveRuns(course, makePolicy, sampling, [0, runs], record);
  // A vehicle may pass over a short step within one cycle, and a place that few runs show would pinch the band.
  const seen = [...places.values()].filter(({ times }) => times.length > runs / 2);
  return seen
    .sort((a, b) => a.positionM - b.positionM || Number(a.leaving) - Number(b.leaving))
    .map(({ speeds, times, ...place }) => ({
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
