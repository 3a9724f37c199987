import type { Motion } from "../../model/motion.js";
import { SHORTEST_STEP } from "../../model/motion.js";
import type { Advice } from "../../model/policy.js";
import { brakingCurveAt, brakingRate, limitOf } from "../../model/speed-envelope.js";
import { speedOf } from "../../model/units.js";
import { CoarseRun } from "../../run/coarse-run.js";
import type { Pilot } from "../core/pilot.js";
import { brakeIfDue } from "../core/protection.js";
import { Situation } from "../estimation/situation.js";
import { ADVICE, ANNOUNCED, DRIVER, FORECAST } from "../tuning.js";
import { type Announcement, brakesForCurve, kindOf, overrule, powersInVain } from "./announced.js";
import type { Sample } from "./samples.js";

export function shownSpeedOf(now: Situation, protecting: boolean): number {
  const { leg, index, stage } = now;
  if (protecting) return Math.min(leg.brakeTargets[index], stage.speedLimit);
  return brakesForCurve(now) ? leg.brakeTargets[leg.nextBraking[index]] : now.targetSpeed;
}

/** Drives the advice to the end of a leg, for the train as it has shown itself. Its samples are reused from run to run. */
export class TrialRun {
  readonly samples: Sample[] = [];
  count = 0;
  /** The time at each of the leg's timing points that lies ahead, and Infinity beyond a stall. */
  pointTimes: number[] = [];
  /** Whether the rule would have broken the announcement. */
  overruled = false;
  private startTime = 0;

  get last(): Sample {
    return this.samples[this.count - 1];
  }

  /** Starts from `from` at `time`. If `advised`, its advice stands for the first step, and as far as is `announced`. */
  drive(pilot: Pilot, from: Situation, time: number, advised: boolean, announced?: Announcement): void {
    const { leg } = from;
    const { dynamics, legs } = pilot.journeyIndex;
    const rule = pilot.newRule();
    const now = new Situation(leg);
    let { protecting } = pilot;
    let [binding, regime, standsUntil] = [announced, advised ? kindOf(from.regime) : undefined, time];
    const human = pilot.journeyIndex.course.scenario.train.vehicle?.driver !== undefined;
    const shortest = (): number => (human && regime !== "MB" ? DRIVER.shortestRegime : ANNOUNCED.shortest);
    if (advised && !announced) standsUntil += shortest();
    const note = (): void => {
      if (kindOf(now.regime) === regime) return;
      [binding, regime] = [undefined, kindOf(now.regime)];
      standsUntil = this.last.time + shortest();
    };
    const select = (): Advice => {
      if (!advised || this.count > 0) {
        protecting = brakeIfDue(now, dynamics);
        if (!protecting) {
          rule.decide(now);
          if (regime === "CO" && !binding?.next && powersInVain(now)) overrule(now, "CO");
          const comes = binding && now.position >= (kindOf(now.regime) === binding.next ? binding.from : binding.until);
          const due = comes ? binding?.next : regime;
          if (due && (binding || now.time < standsUntil) && now.speed > ADVICE.crawl && overrule(now, due))
            this.overruled ||= binding !== undefined;
        }
      }
      this.record(motion, now, shownSpeedOf(now, protecting));
      note();
      // The motion itself follows the braking curve, once it is on it.
      return protecting ? { regime: now.regime, targetSpeed: now.speed } : now;
    };
    const run = new CoarseRun(pilot.journeyIndex.course, { select });
    const { motion } = run;
    const number = legs.indexOf(leg);
    run.resume(number, from.position, from.speed, time);
    motion.factors = pilot.estimator.factors;
    if (advised)
      Object.assign(now, { regime: from.regime, targetSpeed: from.targetSpeed, brakingUntil: from.brakingUntil });
    [this.count, this.overruled, this.startTime] = [0, false, time];
    const fine = Math.max(SHORTEST_STEP, from.stride || 0);
    const near = from.position + FORECAST.fine * from.speed;
    while (run.leg === number && !run.done) {
      const stage = leg.stages[run.index];
      const longest = fine + FORECAST.growth * Math.max(0, motion.position - near);
      const steps = Math.round((stage.end - motion.position) / longest);
      const whole = steps > 1 ? motion.position + (stage.end - motion.position) / steps : stage.end;
      const end = binding && binding.until > motion.position ? Math.min(whole, binding.until) : whole;
      // The rule compares the fall of its target over the last step with what a stride of coasting would lose.
      now.stride = Math.max(whole - motion.position, motion.position - now.position || 0, 0.1);
      now.moveTo(run.index, motion.position, motion.speed, motion.time);
      run.step(end);
      if (!protecting && run.stalledAt === undefined) this.recordBraking(motion, now);
      note();
    }
    this.pointTimes = Array.from(run.times.subarray(leg.leg.firstIndex, leg.lastPoint + 1));
    this.record(motion, now, this.last.shownSpeed);
  }

  private record(motion: Motion, now: Situation, shownSpeed: number): Sample {
    this.samples[this.count] ??= {
      // Fractions make the engine hold these fields as doubles from the start.
      position: 0.5,
      speed: 0.5,
      time: 0.5,
      tractionWork: 0.5,
      netEnergy: 0.5,
      regime: "MT",
      action: "MT",
      targetSpeed: 0.5,
      shownSpeed: 0.5,
      speedLimit: 0.5,
    };
    const sample = this.samples[this.count++];
    sample.position = motion.position;
    sample.speed = motion.speed;
    sample.time = motion.time;
    sample.tractionWork = motion.tractionWork;
    sample.netEnergy = motion.netEnergy(motion.time - this.startTime);
    sample.regime = now.regime;
    sample.targetSpeed = now.targetSpeed;
    sample.shownSpeed = shownSpeed;
    sample.speedLimit = now.stage.speedLimit;
    return sample;
  }

  /** If the step just made met a braking curve, adds the place where it did. */
  private recordBraking(motion: Motion, now: Situation): void {
    const { stage, speed, position, regime } = now;
    const curveAtEnd = brakingCurveAt(stage, motion.position);
    if (curveAtEnd >= limitOf(stage) || motion.kinetic < curveAtEnd - 1e-6) return;
    const holding = speed >= stage.speedLimit || (regime === "MT" && speed >= now.targetSpeed);
    const rate = holding ? 0 : motion.dynamics.acceleration(regime, stage, speed, motion.factors);
    const length = motion.position - position;
    const gap = curveAtEnd + brakingRate(stage) * length - 0.5 * speed * speed;
    const distance = Math.min(gap / (rate + brakingRate(stage)), length);
    if (!(distance > 0)) return;
    const { netEnergy, tractionWork } = this.last;
    const target = now.leg.brakeTargets[now.index];
    now.advise("MB", target);
    const sample = this.record(motion, now, target);
    sample.position = position + distance;
    sample.speed = Math.min(speedOf(curveAtEnd + brakingRate(stage) * (length - distance)), stage.speedLimit);
    sample.time = Math.min(now.time + (2 * distance) / (speed + sample.speed), motion.time);
    sample.netEnergy = netEnergy + (motion.tractionWork - tractionWork) / motion.dynamics.train.tractionEfficiency;
  }
}
