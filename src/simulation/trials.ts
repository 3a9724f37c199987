import type { Policy } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { cellEdges } from "../model/uncertainty.js";
import { Selector } from "../onboard/selector/selector.js";
import { buildCourse, type Course } from "../run/course.js";
import { minTimePolicy } from "../run/min-time.js";
import { Follower, IDEAL_TRAIN } from "../run/plants/ideal.js";
import { isSteady, Strides } from "../run/plants/striding.js";
import { VehiclePlant } from "../run/plants/vehicle.js";
import { type Disturbance, type Driver, Run, type RunOptions, type RunResult } from "../run/run.js";
import { unpackWhole } from "../tables/packed-legs.js";
import { isPaperMethod, type Tables, usesShares } from "../tables/tables.js";
import { driveCompiled } from "./compiled.js";
import { Draws, sampleBlocks } from "./draws.js";
import { FULL_EFFORT, Operator } from "./operator.js";
import type { PolicyName, Sampling } from "./sampling.js";
import { staticPolicy } from "./static-profile.js";
import { SteadySelector } from "./steady-selector.js";

/** On a main line the policy is then asked about every 0.7 s, as it might be on board. */
const LONGEST_STEP = 25;

export function courseUnder(scenario: Scenario, uncertainty: Uncertainty): Course {
  return buildCourse(scenario, (leg) => cellEdges(uncertainty, leg.start, leg.end), LONGEST_STEP);
}

/** Makes what drives one run: a policy for the ideal train, or the driver of a vehicle. One may serve for many compiled runs. */
export type PolicyMaker = (disturbance?: Disturbance) => Policy | Driver;

export function policyMaker(name: PolicyName, tables: Tables, course: Course): PolicyMaker {
  const { scenario } = course;
  // Compiled code is given whole tables.
  unpackWhole(tables);
  const fullEffort = (): Policy => (scenario.train.vehicle ? FULL_EFFORT : minTimePolicy(course));
  const benchmark =
    name === "tables" ? undefined : name === "fastest" ? fullEffort() : staticPolicy(course, new Selector(tables));
  if (!scenario.train.vehicle)
    return () =>
      benchmark ??
      (isPaperMethod(tables.method) || usesShares(tables) ? new Selector(tables) : new SteadySelector(tables));
  return (disturbance) => new Operator(tables, scenario, benchmark, disturbance);
}

/** Puts a run together, of the ideal train or of the course's vehicle. It takes the fast path unless every step is to be recorded. */
export function runOf(course: Course, makePolicy: PolicyMaker, options: RunOptions = {}, fast = !options.record): Run {
  const made = makePolicy(options.disturbance);
  if (made instanceof Operator) made.hastened = fast;
  if ("drive" in made) return new Run(course, made, new VehiclePlant(course, options.disturbance?.vehicle), options);
  const strides =
    fast && isSteady(made) && (!options.authority || options.strides) ? new Strides(course, made) : undefined;
  return new Run(course, strides ?? new Follower(made), strides ?? IDEAL_TRAIN, options);
}

/** Each call drives a run on what the disturbance has drawn last. */
export function runner(course: Course, makePolicy: PolicyMaker, options?: RunOptions, fast?: boolean): () => RunResult {
  return driveCompiled(() => runOf(course, makePolicy, options, fast));
}

export function driveOnce(course: Course, makePolicy: PolicyMaker, options?: RunOptions, fast?: boolean): RunResult {
  return runner(course, makePolicy, options, fast)();
}

/** Drives the runs numbered from `first` up to `end`. */
export function driveRuns(
  course: Course,
  makePolicy: PolicyMaker,
  sampling: Sampling,
  [first, end]: readonly [number, number],
  record?: RunOptions["record"],
  fill?: RunOptions["fill"],
): RunResult[] {
  const disturbance = new Draws(sampling.uncertainty, course.scenario.journey, course.scenario.train.vehicle);
  const fast = !sampling.everyStep && (!record || fill !== undefined);
  const drive = runner(course, makePolicy, { disturbance, delay: sampling.delay, record, fill }, fast);
  return Array.from(sampleBlocks([{ disturbance, stream: sampling.stream }], sampling.seed, first, end), drive);
}
