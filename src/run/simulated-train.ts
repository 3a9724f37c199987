import type { Motion } from "../model/motion.js";
import type { Advice } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import { exitOf } from "../model/speed-envelope.js";
import { factorsOf } from "../model/uncertainty.js";
import { speedOf } from "../model/units.js";
import { buildCourse } from "./course.js";
import { Run } from "./run.js";

const LONGEST_TICK = 0.25;

/** A run whose advice comes from outside, by the clock, and which stays at a stop until it is told to leave. */
class ClockedRun extends Run {
  constructor(scenario: Scenario) {
    super(buildCourse(scenario), { select: () => ({ regime: "MB", targetSpeed: 0 }) });
  }

  runUntil(time: number, advice: Advice): void {
    const { motion, leg } = this;
    const powering = advice.regime === "MT";
    while (this.leg === leg && !this.done && motion.time < time - 1e-3) {
      if (motion.speed === 0 && (!powering || advice.targetSpeed === 0)) break;
      const step = this.steps[this.index];
      const tick = Math.min(time - motion.time, LONGEST_TICK);
      const gain = motion.speed < 1 && powering ? speedOf(0.01 * tick * tick) : 0;
      const end = Math.min(motion.position + Math.max((motion.speed + gain) * tick, 1e-4), step.end);
      if (!this.travel(step, end, advice)) break;
      if (end < step.end) continue;
      this.finishStep();
      if (exitOf(step) === 0) motion.place(end, 0);
    }
    motion.time = Math.max(motion.time, time);
  }
}

/** A train that follows advice by the clock, as one in service does. It can be disturbed, and its line changed, on the way. */
export class SimulatedTrain {
  /** The time at each timing point passed so far, by its position. */
  readonly passed = new Map<number, number>();
  private run: ClockedRun;

  constructor(private scenario: Scenario) {
    this.run = new ClockedRun(scenario);
    this.motion.factors = factorsOf({});
  }

  /** Its `factors` may be changed at any time. */
  get motion(): Motion {
    return this.run.motion;
  }

  get arrived(): boolean {
    return this.run.done;
  }

  /** From now on, train protection keeps the train to the limits and stops of this scenario. */
  protect(scenario: Scenario): void {
    if (this.arrived) return;
    const { position, speed, time, factors, tractionWork, regeneratedWork } = this.motion;
    const leg = scenario.journey.points.filter((point, i) => i > 0 && point.stop && point.position <= position).length;
    this.scenario = scenario;
    this.run = new ClockedRun(scenario);
    this.run.resume(leg, position, speed, time);
    Object.assign(this.motion, { factors, tractionWork, regeneratedWork });
  }

  /** Follows the advice until the clock shows about `time`. A train that reaches a stop stands there until then. */
  runUntil(time: number, advice: Advice): void {
    this.run.runUntil(time, advice);
    this.run.times.forEach((passed, i) => {
      if (i > 0 && passed < Infinity) this.passed.set(this.scenario.journey.points[i].position, passed);
    });
  }
}
