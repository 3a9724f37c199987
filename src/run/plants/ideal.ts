import type { Regime } from "../../../core/model/dynamics.js";
import type { Motion } from "../../../core/model/motion.js";
import type { Stage } from "../../../core/model/speed-envelope.js";
import type { Advice, Policy } from "../../model/policy.js";
import type { Course } from "../course.js";
import { type Driver, type Fix, type Plant, Run, type RunOptions, type RunResult } from "../run.js";

/** The train of the papers. It knows where it is, obeys at once, and train protection brakes it perfectly. */
export const IDEAL_TRAIN: Plant = {
  reach: 0,
  sense: senseExactly,
  advance: obey,
  stand: standStill,
};

export function standStill({ motion }: Run, until: number): void {
  motion.time = until;
}

export function senseExactly({ motion }: Run, fix: Fix): void {
  fix.position = motion.position;
  fix.speed = motion.speed;
  fix.time = motion.time;
}

export function obey(run: Run, { regime, targetSpeed, share = 1 }: Advice, until: number): void {
  const step = run.steps[run.index];
  run.motion.share = share;
  run.disturb();
  run.reach(until, run.motion.step(run.authority?.protect(step) ?? step, until, regime, targetSpeed));
}

/** Below this speed, in m/s, a step takes so long that it is integrated in parts. */
const SLOW = 6;

/** The ideal train in the long steps of a forecast, which ends at the arrival. */
export const FORECAST_TRAIN: Plant = {
  ...IDEAL_TRAIN,
  advance(run: Run, { regime, targetSpeed, share = 1 }: Advice, until: number): void {
    const { motion } = run;
    const stage = run.steps[run.index];
    // Advice that is renewed every second does not stop a train short, though one long step of it may.
    const moved =
      until <= motion.position ||
      move(motion, stage, until, regime, targetSpeed, share) ||
      move(motion, stage, until, "MT", stage.speedLimit, 1);
    run.reach(until, moved);
  },
  stand(): void {},
};

function move(motion: Motion, stage: Stage, end: number, regime: Regime, target: number, share: number): boolean {
  motion.share = share;
  return end === stage.end && motion.speed < SLOW
    ? motion.cross(stage, regime, target)
    : motion.step(stage, end, regime, target);
}

/** A driver who does as a policy says, as far as the authority allows. */
export class Follower implements Driver {
  constructor(private readonly policy: Policy) {}

  drive({ position, speed, time, authority }: Fix): Advice {
    const advice = this.policy.select(position, speed, time);
    return authority ? authority.restrain(advice, position, speed) : advice;
  }
}

/** Drives the ideal train through the whole journey by a policy. */
export function driveRun(course: Course, policy: Policy, options: RunOptions = {}): RunResult {
  return new Run(course, new Follower(policy), IDEAL_TRAIN, options).finish();
}
