import type { Regime } from "../../model/dynamics.js";
import { Motion } from "../../model/motion.js";
import type { Stage } from "../../model/stages.js";
import { speedOf } from "../../model/units.js";
import type { Pilot } from "../core/pilot.js";
import { brakeIfDue } from "../core/protection.js";
import { Situation } from "../estimation/situation.js";
import type { Sample } from "./samples.js";

/** For so many seconds the steps are as long as the train's between two fixes. Then they grow by a share of the distance. */
const STEP = { seconds: 30, least: 10, share: 0.2 };
/** Below this speed, in m/s, a step takes so long that it is integrated in parts. */
const SLOW = 6;

export function shownSpeedOf({ leg, index, stage, targetSpeed }: Situation, protecting: boolean): number {
  return protecting ? Math.min(leg.brakeTargets[index], stage.speedLimit) : targetSpeed;
}

/** Drives the advice to the end of a leg, for the train as it has shown itself. Its samples are reused from run to run. */
export class TrialRun {
  readonly samples: Sample[] = [];
  count = 0;
  /** The time at each of the leg's timing points that lies ahead, and Infinity beyond a stall. */
  pointTimes: number[] = [];

  get last(): Sample {
    return this.samples[this.count - 1];
  }

  /** Starts from `from` at `time`. If `advised`, its advice stands for the first step. */
  drive(pilot: Pilot, from: Situation, time: number, advised: boolean): void {
    const { leg } = from;
    const { dynamics } = pilot.journeyIndex;
    const rule = pilot.newRule();
    const now = new Situation(leg);
    const motion = new Motion(dynamics, pilot.estimator.factors);
    motion.place(from.position, from.speed);
    motion.time = time;
    if (advised) now.advise(from.regime, from.targetSpeed);
    this.count = 0;
    this.pointTimes = leg.leg.points.map(() => Infinity);
    let protecting = pilot.protecting;
    const fine = Math.max(STEP.least, from.stride || 0);
    const near = from.position + STEP.seconds * from.speed;
    for (let index = from.index; index < leg.stages.length; ) {
      const stage = leg.stages[index];
      const longest = fine + STEP.share * Math.max(0, motion.position - near);
      const steps = Math.round((stage.end - motion.position) / longest);
      const end = steps > 1 ? motion.position + (stage.end - motion.position) / steps : stage.end;
      // The rule compares the fall of its target over the last step with what a stride of coasting would lose.
      now.stride = Math.max(end - motion.position, motion.position - now.position || 0, 0.1);
      now.index = index;
      now.stage = stage;
      now.position = motion.position;
      now.speed = motion.speed;
      now.time = motion.time;
      if (!advised || this.count > 0) {
        protecting = brakeIfDue(now, dynamics);
        if (!protecting) rule.decide(now);
      }
      this.record(motion, now, shownSpeedOf(now, protecting));
      // Advice that is renewed every second does not stop a train short, though one long step of it may.
      const moved =
        end <= motion.position ||
        move(motion, stage, end, now.regime, protecting ? leg.brakeTargets[index] : now.targetSpeed) ||
        move(motion, stage, end, "MT", stage.speedLimit);
      if (!moved) break;
      if (!protecting) this.recordBraking(motion, now);
      if (end < stage.end) continue;
      if (stage.point >= 0) this.pointTimes[stage.point] = motion.time;
      index++;
    }
    this.record(motion, now, this.last.shownSpeed);
  }

  private record(motion: Motion, now: Situation, shownSpeed: number): Sample {
    this.samples[this.count] ??= {
      position: 0.5,
      speed: 0.5,
      time: 0.5,
      tractionWork: 0.5,
      regeneratedWork: 0.5,
      regime: "MT",
      targetSpeed: 0.5,
      shownSpeed: 0.5,
      speedLimit: 0.5,
    };
    const sample = this.samples[this.count++];
    sample.position = motion.position;
    sample.speed = motion.speed;
    sample.time = motion.time;
    sample.tractionWork = motion.tractionWork;
    sample.regeneratedWork = motion.regeneratedWork;
    sample.regime = now.regime;
    sample.targetSpeed = now.targetSpeed;
    sample.shownSpeed = shownSpeed;
    sample.speedLimit = now.stage.speedLimit;
    return sample;
  }

  /** If the step just made met a braking curve, adds the place where it did. */
  private recordBraking(motion: Motion, now: Situation): void {
    const { stage, speed, position, regime } = now;
    const curveAtEnd = stage.exitKinetic + stage.brakeRate * (stage.end - motion.position);
    if (curveAtEnd >= stage.limitKinetic || motion.kinetic < curveAtEnd - 1e-6) return;
    const holding = speed >= stage.speedLimit || (regime === "MT" && speed >= now.targetSpeed);
    const rate = holding ? 0 : motion.dynamics.acceleration(regime, stage, speed, motion.factors);
    const length = motion.position - position;
    const gap = curveAtEnd + stage.brakeRate * length - 0.5 * speed * speed;
    const distance = Math.min(gap / (rate + stage.brakeRate), length);
    if (!(distance > 0)) return;
    const { regeneratedWork } = this.last;
    const target = now.leg.brakeTargets[now.index];
    now.advise("MB", target);
    const sample = this.record(motion, now, target);
    sample.position = position + distance;
    sample.speed = Math.min(speedOf(curveAtEnd + stage.brakeRate * (length - distance)), stage.speedLimit);
    sample.time = Math.min(now.time + (2 * distance) / (speed + sample.speed), motion.time);
    sample.regeneratedWork = regeneratedWork;
  }
}

function move(motion: Motion, stage: Stage, end: number, regime: Regime, target: number): boolean {
  return end === stage.end && motion.speed < SLOW
    ? motion.cross(stage, regime, target)
    : motion.step(stage, end, regime, target);
}
