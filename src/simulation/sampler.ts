// The one sampler of many trains: what each meets on a run, what drives it, and how it runs under signals.
import { InfeasibleError } from "../model/errors.js";
import { describePlace } from "../model/posts.js";
import type { Uncertainty } from "../model/uncertainty.js";
import type { Course } from "../run/course.js";
import { Progress } from "../run/progress.js";
import type { Disturbance, Run, RunOptions } from "../run/run.js";
import type { SignalledLine } from "../run/signalled-line.js";
import { type SignalledResult, Signals, type Troubles } from "../run/signals.js";
import type { ClearingTimes } from "../signalling/blocks.js";
import type { Tables } from "../tables/tables.js";
import { preferCompiled } from "./compiled.js";
import { Draws } from "./draws.js";
import { fullEffortMaker } from "./full-effort-policy.js";
import { type PolicyMaker, policyMaker, runOf } from "./trials.js";

/** What drives a train, and what disturbs it. */
export interface Control extends Pick<RunOptions, "delay" | "record" | "strides"> {
  readonly makePolicy: PolicyMaker;
  readonly disturbance?: Disturbance;
  readonly troubles?: Troubles;
}

export interface SampledTrain extends Control {
  readonly disturbance: Draws;
  /** The name of its random numbers. Under `simulate` it meets the draws of that command. */
  readonly stream: string;
}

/** A vehicle is driven by its controller or its driver, and an ideal train by the selector. Without tables it runs flat out. */
export function sampledTrain(
  course: Course,
  tables: Tables | undefined,
  uncertainty: Uncertainty,
  stream: string,
): SampledTrain {
  const { journey, train } = course.scenario;
  return {
    makePolicy: tables ? policyMaker("tables", tables, course) : fullEffortMaker(course, uncertainty),
    disturbance: new Draws(uncertainty, journey, train.vehicle),
    stream,
  };
}

/** A run under signals that has yet to be stepped. */
export function signalledRun(
  line: SignalledLine,
  { makePolicy, disturbance, delay, record, strides, troubles }: Control,
  clearsAt: ClearingTimes,
): [Run, Signals] {
  const authority = new Signals(line, clearsAt, troubles);
  return [
    runOf(line.course, makePolicy, { disturbance, delay, record, fill: record, strides, authority }, true),
    authority,
  ];
}

/** A whole run under signals whose clearing times are all known. */
export function driveSignalled(line: SignalledLine, control: Control, clearsAt: ClearingTimes): SignalledResult {
  return preferCompiled((compile) => {
    const [run, signals] = signalledRun(line, control, clearsAt);
    const progress = compile(new Progress(run, signals));
    progress.driveOn();
    if (!run.done)
      throw new InfeasibleError(
        `the line beyond ${describePlace(line.scenario.track, run.motion.position)} never clears`,
      );
    return signals.result(run);
  });
}
