import type { Policy } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import type { Uncertainty } from "../model/uncertainty.js";
import { cellEdges } from "../model/uncertainty.js";
import { Autopilot } from "../onboard/control/autopilot.js";
import { FULL_EFFORT, operatorFor } from "../onboard/control/operators.js";
import { Selector } from "../onboard/core/selector.js";
import { buildCourse, type Course } from "../run/course.js";
import { minTimePolicy } from "../run/min-time.js";
import { type Disturbance, Run, type RunOptions, type RunResult } from "../run/run.js";
import { isSteady, StridingRun } from "../run/striding-run.js";
import { type Operator, VehicleRun } from "../run/vehicle-run.js";
import { isPaperMethod, type Tables } from "../tables/tables.js";
import { Draws } from "./draws.js";
import { randomStream } from "./random.js";
import { type PolicyName, RUNS_IN_BLOCK, type Sampling } from "./sampling.js";
import { staticPolicy } from "./static-profile.js";
import { SteadyOperator } from "./steady-operator.js";
import { SteadySelector } from "./steady-selector.js";

/** On a main line the policy is then asked about every 0.7 s, as it might be on board. */
const LONGEST_STEP = 25;

export function courseUnder(scenario: Scenario, uncertainty: Uncertainty): Course {
  return buildCourse(scenario, (leg) => cellEdges(uncertainty, leg.start, leg.end), LONGEST_STEP);
}

/** Makes what drives one run: a policy for the ideal train, or the operator of a vehicle. */
export type PolicyMaker = (disturbance?: Disturbance) => Policy | Operator;

export function policyMaker(name: PolicyName, tables: Tables, course: Course): PolicyMaker {
  const { scenario } = course;
  const fullEffort = (): Policy => (scenario.train.vehicle ? FULL_EFFORT : minTimePolicy(course));
  const benchmark =
    name === "tables" ? undefined : name === "fastest" ? fullEffort() : staticPolicy(course, new Selector(tables));
  if (!scenario.train.vehicle)
    return () => benchmark ?? (isPaperMethod(tables.method) ? new Selector(tables) : new SteadySelector(tables));
  return (disturbance) => operatorFor(tables, scenario, benchmark, disturbance?.vehicle?.noise ?? (() => 0));
}

/** What drives a run of a course on the fast path, if that has one for it. */
export function hastened(made: Policy | Operator, { scenario }: Course): Policy | Operator {
  const { vehicle } = scenario.train;
  // A driver glances at the display by the clock, so only a controller can be called less often.
  return made instanceof Autopilot && vehicle && !vehicle.driver ? new SteadyOperator(made, vehicle.cycle) : made;
}

/** One run, of the ideal train or of the course's vehicle. It takes the fast path unless every step is to be recorded. */
export function driveOnce(
  course: Course,
  makePolicy: PolicyMaker,
  options: RunOptions = {},
  fast: boolean = !options.record,
): RunResult {
  const made = makePolicy(options.disturbance);
  const driver = fast ? hastened(made, course) : made;
  if ("command" in driver) return new VehicleRun(course, driver, options).finish();
  return (
    fast && isSteady(driver) ? new StridingRun(course, driver, options) : new Run(course, driver, options)
  ).finish();
}

/** Drives the runs numbered from `first` up to `end`, which lie in one block. */
export function driveRuns(
  course: Course,
  makePolicy: PolicyMaker,
  sampling: Sampling,
  [first, end]: readonly [number, number],
  record?: RunOptions["record"],
  fill?: RunOptions["fill"],
): RunResult[] {
  const block = Math.floor(first / RUNS_IN_BLOCK);
  const random = randomStream(sampling.seed, `${sampling.stream}/${block}`);
  const disturbance = new Draws(sampling.uncertainty, course.scenario.journey, course.scenario.train.vehicle);
  const fast = !sampling.everyStep && (!record || fill !== undefined);
  const results: RunResult[] = [];
  for (let run = block * RUNS_IN_BLOCK; run < end; run++) {
    disturbance.drawRun(random);
    if (run >= first)
      results.push(driveOnce(course, makePolicy, { disturbance, delay: sampling.delay, record, fill }, fast));
  }
  return results;
}
