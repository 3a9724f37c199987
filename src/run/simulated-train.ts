import { Dynamics } from "../model/dynamics.js";
import { type Leg, legsOf, startTime } from "../model/journey.js";
import { Motion } from "../model/motion.js";
import type { Advice } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import { cutStages, type Stage } from "../model/stages.js";
import { factorsOf } from "../model/uncertainty.js";
import { speedOf } from "../model/units.js";

const STAGE = 10;
const LONGEST_TICK = 0.25;

/** A train that follows advice by the clock, as one under a controller does, and that can be disturbed on the way. */
export class SimulatedTrain {
  /** Its `factors` may be changed at any time. */
  readonly motion: Motion;
  /** The time at each timing point passed so far, by its position. */
  readonly passed = new Map<number, number>();
  private stages: Stage[] = [];
  private pointPositions = new Set<number>();
  private index = 0;

  constructor(scenario: Scenario) {
    const [{ start, startSpeed }] = legsOf(scenario.journey);
    this.motion = new Motion(new Dynamics(scenario.train), factorsOf({}));
    this.motion.place(start, startSpeed);
    this.motion.time = startTime(scenario.journey);
    this.protect(scenario);
  }

  get arrived(): boolean {
    return this.index === this.stages.length;
  }

  /** From now on, train protection keeps the train to the limits and stops of this scenario. */
  protect(scenario: Scenario): void {
    const cut = (leg: Leg): Stage[] => cutStages(scenario, leg, () => Math.min(STAGE, (leg.end - leg.start) / 400));
    this.stages = legsOf(scenario.journey).flatMap(cut);
    this.pointPositions = new Set(scenario.journey.points.map((point) => point.position));
    this.index = this.stages.filter((stage) => stage.end <= this.motion.position).length;
  }

  /** Follows the advice until the clock shows about `time`. A train that reaches a stop stands there until then. */
  runUntil(time: number, { regime, targetSpeed }: Advice): void {
    const { motion } = this;
    while (!this.arrived && motion.time < time - 1e-3) {
      if (motion.speed === 0 && (regime !== "MT" || targetSpeed === 0)) break;
      const stage = this.stages[this.index];
      const tick = Math.min(time - motion.time, LONGEST_TICK);
      const gain = motion.speed < 1 && regime === "MT" ? speedOf(0.01 * tick * tick) : 0;
      const end = Math.min(motion.position + Math.max((motion.speed + gain) * tick, 1e-4), stage.end);
      if (!motion.step(stage, end, regime, targetSpeed)) break;
      if (end < stage.end) continue;
      this.index++;
      if (this.pointPositions.has(end)) this.passed.set(end, motion.time);
      if (stage.exitKinetic === 0) {
        motion.place(end, 0);
        break;
      }
    }
    motion.time = Math.max(motion.time, time);
  }
}
