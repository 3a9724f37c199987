import type { Advice } from "../model/policy.js";
import type { Scenario } from "../model/scenario.js";
import { exitOf, type Stage } from "../model/speed-envelope.js";
import { factorsOf } from "../model/uncertainty.js";
import { kineticOf, speedOf } from "../model/units.js";
import { buildCourse } from "./course.js";
import { Run } from "./run.js";
import { type Operator, VehicleRun } from "./vehicle-run.js";

const LONGEST_TICK = 0.25;
/** A train that slows by this much more than in a coast, m/s², is braking. */
const BRAKING = 1e-3;

/**
 * A run whose advice comes from outside, by the clock, as in service. It stays at a stop until it is told to leave.
 * The `factors` of its motion may be changed at any time, and its line too.
 */
export class SimulatedTrain extends Run {
  /** The time at each timing point passed so far, by its position. */
  readonly passed = new Map<number, number>();
  /** The mean share of full traction since the last advice, or -1 if the train has braked. */
  effort = 0;

  constructor(scenario: Scenario) {
    super(buildCourse(scenario), { select: () => ({ regime: "MB", targetSpeed: 0 }) });
    this.motion.factors = factorsOf({});
  }

  get arrived(): boolean {
    return this.done;
  }

  /** From now on, train protection keeps the train to the limits and stops of this scenario. */
  protect(scenario: Scenario): void {
    if (this.arrived) return;
    const { position, speed, time } = this.motion;
    this.course = buildCourse(scenario);
    this.moveTo(position, speed, time);
  }

  /** Puts the train in a state, and returns the step that it is then in. */
  moveTo(position: number, speed: number, time: number): Stage {
    const { legs } = this.course;
    const leg = legs.findIndex(({ leg }) => position < leg.end);
    this.resume(leg < 0 ? legs.length - 1 : leg, position, speed, time);
    return this.steps[this.index];
  }

  /** Follows the advice until the clock shows about `time`. A train that reaches a stop stands there until then. */
  runUntil(time: number, advice: Advice): void {
    const { motion, leg } = this;
    const powering = advice.regime === "MT";
    const { tractionWork } = motion;
    let [available, braked] = [0, false];
    while (this.leg === leg && !this.done && motion.time < time - 1e-3) {
      if (motion.speed === 0 && (!powering || advice.targetSpeed === 0)) break;
      const step = this.steps[this.index];
      const tick = Math.min(time - motion.time, LONGEST_TICK);
      const gain = motion.speed < 1 && powering ? speedOf(0.01 * tick * tick) : 0;
      const end = Math.min(motion.position + Math.max((motion.speed + gain) * tick, 1e-4), step.end);
      const { position, speed } = motion;
      if (!this.travel(step, end, advice)) break;
      const { dynamics, factors } = motion;
      available += factors.mass * dynamics.traction(step, 0.5 * (speed + motion.speed), factors) * (end - position);
      const free = dynamics.acceleration("CO", step, 0.5 * (speed + motion.speed), factors) * (end - position);
      braked ||= motion.kinetic - kineticOf(speed) < free - BRAKING * (end - position);
      if (end < step.end) continue;
      this.finishStep();
      if (step.point >= 0) this.passed.set(end, motion.time);
      if (exitOf(step) === 0) motion.place(end, 0);
    }
    this.effort = braked ? -1 : Math.min(1, (motion.tractionWork - tractionWork) / available || 0);
    motion.time = Math.max(motion.time, time);
  }
}

/** A vehicle that is driven by the clock. Its operator alone says how long it stands, at a platform or a signal. */
export class SimulatedVehicle extends VehicleRun {
  constructor(
    scenario: Scenario,
    private readonly driver: Operator,
  ) {
    super(buildCourse(scenario), driver);
    this.motion.factors = factorsOf({});
  }

  override step(): void {
    const { motion } = this;
    // After the arrival, its operator is still to learn that the train stands.
    if (this.done) this.driver.command(motion.position, motion.speed, motion.time, false);
    else super.step();
    if (motion.speed === 0) this.stalledAt = undefined;
  }

  protected override dwell(): void {}
}
