import type { Scenario } from "../model/scenario.js";
import { copyStage } from "../model/stage-makers.js";
import type { Uncertainty } from "../model/uncertainty.js";
import type { Course } from "../run/course.js";
import type { RunResult } from "../run/run.js";
import type { Tables } from "../tables/tables.js";
import { Draws, sample } from "./draws.js";
import type { PunctualityRule } from "./punctuality.js";
import type { PolicyName, Sampling } from "./sampling.js";
import { opener, type Shared } from "./threads/shared.js";
import { courseUnder, driveRuns, type PolicyMaker, policyMaker } from "./trials.js";

export interface RunSetting {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
}

export interface BlockTask {
  /** Each of these changes more often than the one before, since the trainer tries many plans on the same legs. */
  readonly setting: Shared<RunSetting>;
  readonly legs: Shared<Tables["plan"]["legs"]>;
  readonly source: Shared<{ readonly tables: Tables; readonly policy: PolicyName }>;
  readonly sampling: Omit<Sampling, "uncertainty"> & { readonly rule?: PunctualityRule };
  readonly runs: readonly [number, number];
}

export interface OpenRuns {
  readonly uncertainty: Uncertainty;
  readonly course: Course;
  readonly tables: Tables;
  readonly policy: PolicyName;
  readonly makePolicy: PolicyMaker;
}

const openSetting = opener(({ scenario, uncertainty }: RunSetting) => ({
  uncertainty,
  course: courseUnder(scenario, uncertainty),
}));
// A copied stage has lost the one shape that the hot loops expect.
const openLegs = opener((legs: Tables["plan"]["legs"]) =>
  legs.map((leg) => ({ ...leg, stages: leg.stages.map(copyStage) })),
);
const openSource = opener((source: NonNullable<BlockTask["source"]["type"]>) => source);
let last: (OpenRuns & { id: string }) | undefined;

export function openRuns({ setting, legs, source }: BlockTask): OpenRuns {
  if (last?.id === source.id) return last;
  const { uncertainty, course } = openSetting(setting);
  const { tables: header, policy } = openSource(source);
  const tables = { ...header, plan: { ...header.plan, legs: openLegs(legs) } };
  last = { id: source.id, uncertainty, course, tables, policy, makePolicy: policyMaker(policy, tables, course) };
  return last;
}

/** The draws of each run of a task in turn, from a stream of the task's own. */
export function* drawsOf(task: BlockTask): Generator<Draws> {
  const { course, uncertainty } = openRuns(task);
  const [[first, end], { seed, stream }] = [task.runs, task.sampling];
  const disturbance = new Draws(uncertainty, course.scenario.journey, course.scenario.train.vehicle);
  for (const _ of sample([{ disturbance, stream }], seed, end - first, `/${first}`)) yield disturbance;
}

export default function driveBlock(task: BlockTask): RunResult[] {
  const { course, makePolicy, uncertainty } = openRuns(task);
  return driveRuns(course, makePolicy, { ...task.sampling, uncertainty }, task.runs);
}
