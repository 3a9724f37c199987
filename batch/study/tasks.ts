import { TIME_TOLERANCE } from "../../core/tuning.js";
import type { Scenario } from "../../src/model/scenario.js";
import type { Uncertainty } from "../../src/model/uncertainty.js";
import { KWH } from "../../src/model/units.js";
import type { Course } from "../../src/run/course.js";
import type { RunResult } from "../../src/run/run.js";
import { fullEffortMaker } from "../../src/simulation/full-effort-policy.js";
import { Judge, type PunctualityRule } from "../../src/simulation/punctuality.js";
import type { Splitting } from "../../src/simulation/rare.js";
import { splitRuns } from "../../src/simulation/rare-worker.js";
import type { PolicyName } from "../../src/simulation/sampling.js";
import { courseUnder, driveRuns, type PolicyMaker, policyMaker } from "../../src/simulation/trials.js";
import { decodeTables } from "../../src/tables/decode.js";
import { learnTables, leastEnergy } from "../job/entry.js";
import { digest, pack } from "../queue/messages.js";

export const STUDY_TASKS = { tables: learnTables, runs: driveChunk, split: splitChunk, optimum: leastEnergy };

/** What is driven, under which uncertainty model, and by which policy. */
export interface RunSetup {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
  /** Without tables, the train runs as fast as it can. */
  readonly tables?: Uint8Array;
  readonly policy: PolicyName;
}

interface RunsTask {
  readonly driver: RunSetup;
  readonly seed: number;
  readonly delay: number;
  readonly rule: PunctualityRule;
  /** They are the runs of `simulate` with the same numbers. */
  readonly runs: readonly [first: number, end: number];
}

/** What a study keeps of a run. Lateness is that at the worst timing point, and Infinity after a stall. The delays are those that the rule counts. */
export type JudgedRun = readonly [
  lateness: number,
  early: boolean,
  arrivalDelay: number,
  wheelKWh: number,
  netKWh: number,
  delays: readonly number[],
];

/** A worker's next task nearly always has the same setup, so what was built for the last one is kept. */
let last: { key: string; course: Course; makePolicy: PolicyMaker } | undefined;

function open(driver: RunSetup): { course: Course; makePolicy: PolicyMaker } {
  const { scenario, uncertainty, tables, policy } = driver;
  const key = digest(pack(driver));
  if (last?.key !== key) {
    const course = courseUnder(scenario, uncertainty);
    last = {
      key,
      course,
      makePolicy: tables ? policyMaker(policy, decodeTables(tables), course) : fullEffortMaker(course, uncertainty),
    };
  }
  return last;
}

function splitChunk({ driver, seed, delay, rule, runs }: RunsTask): Splitting {
  const { uncertainty, tables, policy } = driver;
  return splitRuns({ ...open(driver), uncertainty, policy: tables ? policy : "fastest" }, { seed, delay, rule }, runs);
}

function driveChunk({ driver, seed, delay, rule, runs }: RunsTask): JudgedRun[] {
  const [{ scenario, uncertainty }, { course, makePolicy }] = [driver, open(driver)];
  const judge = new Judge(scenario.journey, rule);
  const results = driveRuns(course, makePolicy, { uncertainty, seed, delay, stream: "simulate" }, runs);
  return results.map((result) => judged(result, scenario, judge));
}

function judged(
  { times, stalledAt, wheelEnergy, netEnergy }: RunResult,
  { journey: { points } }: Scenario,
  judge: Judge,
): JudgedRun {
  let [lateness, early] = [stalledAt === undefined ? -Infinity : Infinity, false];
  for (let i = 1; i < points.length; i++) {
    const { earliest = -Infinity, latest } = points[i];
    if (latest !== undefined) lateness = Math.max(lateness, times[i] - latest);
    early ||= times[i] < earliest - TIME_TOLERANCE;
  }
  const { earliest = 0, latest = earliest } = points[points.length - 1];
  return [lateness, early, times[points.length - 1] - latest, wheelEnergy / KWH, netEnergy / KWH, judge.delays(times)];
}
