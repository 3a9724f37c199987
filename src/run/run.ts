import type { Regime } from "../model/dynamics.js";
import { departureAfter, startTime } from "../model/journey.js";
import { Motion } from "../model/motion.js";
import type { Advice, Policy } from "../model/policy.js";
import { netEnergy } from "../model/scenario.js";
import type { Stage } from "../model/stages.js";
import { type Factors, NOMINAL } from "../model/uncertainty.js";
import type { Course } from "./course.js";

/** The deviations of one run, which its policy cannot see. */
export interface Disturbance {
  /** Asked at rising positions. */
  factorsAt(position: number): Factors;
  /** The seconds lost in leaving for a leg, counted from 0: a late start, or a dwell beyond the minimum. */
  delayBefore?(leg: number): number;
}

export interface RunOptions {
  readonly disturbance?: Disturbance;
  /** Seconds by which the train starts late. */
  readonly delay?: number;
  /** Called before each step, and with the last step once more at the end of each leg. */
  readonly record?: (motion: Motion, step: Stage, advice: Advice) => void;
}

export interface RunResult {
  /** The arrival or passing time at each timing point of the journey, and Infinity beyond a stall. */
  readonly times: Float64Array;
  readonly speeds: Float64Array;
  /** Without dwells. */
  readonly runningTime: number;
  readonly wheelEnergy: number;
  readonly netEnergy: number;
  /** `MT` ends in a hold, so `MT` and `SH` count as one regime. */
  readonly regimeChanges: number;
  readonly stalledAt: number | undefined;
}

/** Drives a policy through the whole journey in closed loop. */
export function driveRun(course: Course, policy: Policy, options: RunOptions = {}): RunResult {
  const { disturbance, delay = 0, record } = options;
  const { journey, train } = course.scenario;
  const times = new Float64Array(journey.points.length).fill(Infinity);
  const speeds = new Float64Array(journey.points.length);
  const motion = new Motion(course.dynamics, NOMINAL);
  let [runningTime, regimeChanges] = [0, 0];
  let stalledAt: number | undefined;
  motion.time = times[0] = startTime(journey) + delay + (disturbance?.delayBefore?.(0) ?? 0);
  speeds[0] = course.legs[0].leg.startSpeed;

  for (const [index, { leg, steps }] of course.legs.entries()) {
    if (index > 0) motion.time = departureAfter(leg.origin, motion.time + (disturbance?.delayBefore?.(index) ?? 0));
    motion.place(leg.start, leg.startSpeed);
    const departure = motion.time;
    let previous: Regime | undefined;
    for (let i = 0; i < steps.length && stalledAt === undefined; i++) {
      const step = steps[i];
      if (disturbance) motion.factors = disturbance.factorsAt(step.start + 0.5 * step.length);
      const advice = policy.select(step.start, motion.speed, motion.time);
      const kind = advice.regime === "SH" ? "MT" : advice.regime;
      if (i > 0 && kind !== previous) regimeChanges++;
      previous = kind;
      record?.(motion, step, advice);
      if (!motion.step(step, step.end, advice.regime, advice.targetSpeed)) stalledAt = motion.position;
      else if (step.point >= 0) {
        times[leg.firstIndex + step.point] = motion.time;
        speeds[leg.firstIndex + step.point] = motion.speed;
      }
      if (i === steps.length - 1 || stalledAt !== undefined) record?.(motion, step, advice);
    }
    runningTime += motion.time - departure;
    if (stalledAt !== undefined) break;
  }
  const net = netEnergy(train, motion.tractionWork, motion.regeneratedWork);
  return { times, speeds, runningTime, wheelEnergy: motion.tractionWork, netEnergy: net, regimeChanges, stalledAt };
}
