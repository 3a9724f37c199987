import type { Policy } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { cellEdges } from "../model/uncertainty.js";
import { Selector } from "../onboard/core/selector.js";
import { buildCourse, type Course } from "../run/course.js";
import { minTimePolicy } from "../run/min-time.js";
import { driveRun, type RunOptions, type RunResult } from "../run/run.js";
import type { Tables } from "../tables/tables.js";
import { Draws } from "./draws.js";
import { randomStream } from "./random.js";
import { type PolicyName, RUNS_IN_BLOCK, type Sampling } from "./sampling.js";
import { staticPolicy } from "./static-profile.js";

/** On a main line the policy is then asked about every 0.7 s, as it might be on board. */
const LONGEST_STEP = 25;

export function courseUnder(scenario: Scenario, uncertainty: Uncertainty): Course {
  return buildCourse(scenario, (leg) => cellEdges(uncertainty, leg.start, leg.end), LONGEST_STEP);
}

/** Makes the policy for each run. */
export function policyMaker(name: PolicyName, tables: Tables, course: Course): () => Policy {
  if (name === "tables") return () => new Selector(tables);
  const stateless = name === "fastest" ? minTimePolicy(course) : staticPolicy(course, new Selector(tables));
  return () => stateless;
}

/** Drives the runs numbered from `first` up to `end`, which lie in one block. */
export function driveRuns(
  course: Course,
  makePolicy: () => Policy,
  sampling: Sampling,
  [first, end]: readonly [number, number],
  record?: RunOptions["record"],
): RunResult[] {
  const block = Math.floor(first / RUNS_IN_BLOCK);
  const random = randomStream(sampling.seed, `${sampling.stream}/${block}`);
  const disturbance = new Draws(sampling.uncertainty, course.scenario.journey);
  const results: RunResult[] = [];
  for (let run = block * RUNS_IN_BLOCK; run < end; run++) {
    disturbance.drawRun(random);
    if (run >= first) results.push(driveRun(course, makePolicy(), { disturbance, delay: sampling.delay, record }));
  }
  return results;
}
