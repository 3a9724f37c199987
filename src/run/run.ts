import type { Regime } from "../model/dynamics.js";
import { departureAfter, startTime } from "../model/journey.js";
import { Motion } from "../model/motion.js";
import type { Advice, Policy } from "../model/policy.js";
import type { Stage } from "../model/speed-envelope.js";
import { type Factors, NOMINAL } from "../model/uncertainty.js";
import type { Course } from "./course.js";

/** The deviations of one run, which its policy cannot see. */
export interface Disturbance {
  /** Asked at rising positions. */
  factorsAt(position: number): Factors;
  /** The seconds lost in leaving for a leg, counted from 0: a late start, or a dwell beyond the minimum. */
  delayBefore?(leg: number): number;
  readonly vehicle?: VehicleDraws;
}

/** How one run's vehicle differs from its description. */
export interface VehicleDraws {
  readonly tractionStretch: number;
  readonly brakeStretch: number;
  readonly odometerScale: number;
  /** By leg. */
  readonly brakeFactors: readonly number[];
  /** The next standard normal error of a sensor. */
  noise(): number;
}

/** The worst of each figure over a run, in m, m/s and m/s³, and how often it changed between traction and brake. */
export interface Handling {
  stopError: number;
  overspeed: number;
  jerk: number;
  reversals: number;
  /** The deceleration in the last cycle of a stop, m/s², which passengers feel as a jolt. */
  stoppingDeceleration: number;
}

export interface RunOptions {
  readonly disturbance?: Disturbance;
  /** Seconds by which the train starts late. */
  readonly delay?: number;
  /** Called before each step, and with the last step once more wherever the train comes to rest or a leg ends. */
  readonly record?: (motion: Motion, step: Stage, advice: Advice) => void;
  /** As `record`, for the steps within a stride of the fast path. Without it they are passed over. */
  readonly fill?: RunOptions["record"];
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
  /** Only for a vehicle. */
  readonly handling?: Handling;
}

/** Below this speed, in m/s, a train is at rest. */
export const AT_REST = 1e-3;

/**
 * The one closed loop: a policy drives a train along a course, a step at a time. It keeps the legs, dwells, timing points
 * and meters. Signals, a vehicle, the advisor's forecast and a train driven by the clock each change only how a step is made.
 */
export class Run {
  readonly motion: Motion;
  readonly times: Float64Array;
  readonly speeds: Float64Array;
  /** The leg that the train is on, or the number of legs once it has arrived, and its step in that leg. */
  leg = 0;
  index = 0;
  stalledAt: number | undefined = undefined;
  protected steps: readonly Stage[];
  protected runningTime = 0;
  private regimeChanges = 0;
  private regime: Regime = "MT";

  constructor(
    protected course: Course,
    private readonly policy: Policy,
    protected readonly options: RunOptions = {},
  ) {
    const { journey } = course.scenario;
    const [{ leg, steps }] = course.legs;
    this.steps = steps;
    this.times = new Float64Array(journey.points.length).fill(Infinity);
    this.speeds = new Float64Array(journey.points.length);
    this.motion = new Motion(course.dynamics, NOMINAL);
    this.motion.place(leg.start, leg.startSpeed);
    this.motion.time = startTime(journey) + (options.delay ?? 0) + (options.disturbance?.delayBefore?.(0) ?? 0);
    this.pass(0);
  }

  get done(): boolean {
    return this.leg === this.course.legs.length || this.stalledAt !== undefined;
  }

  /** Takes the run up from a state in the middle of its course. */
  resume(leg: number, position: number, speed: number, time: number): void {
    this.leg = leg;
    this.steps = this.course.legs[leg].steps;
    this.index = 0;
    while (this.index < this.steps.length - 1 && this.steps[this.index].end <= position) this.index++;
    this.motion.place(position, speed);
    this.motion.time = time;
  }

  /** Asks the policy, and follows its advice to `end`, by default the end of the step. At a stop the train then dwells. */
  step(end: number = this.steps[this.index].end): void {
    const { motion } = this;
    this.disturb();
    const advice = this.policy.select(motion.position, motion.speed, motion.time);
    this.heed(advice);
    this.follow(advice, end);
  }

  /** Gives the train the deviations of its step. */
  protected disturb(): void {
    const { disturbance } = this.options;
    const step = this.steps[this.index];
    if (disturbance) this.motion.factors = disturbance.factorsAt(step.start + 0.5 * step.length);
  }

  protected heed(advice: Advice): void {
    this.count(advice.regime);
    this.options.record?.(this.motion, this.steps[this.index], advice);
  }

  protected follow(advice: Advice, end: number): void {
    const { motion, leg } = this;
    const { record } = this.options;
    const step = this.steps[this.index];
    const before = motion.time;
    if (!this.travel(step, end, advice)) this.stalledAt = motion.position;
    else if (end === step.end) this.finishStep();
    this.runningTime += motion.time - before;
    if (record && (this.leg > leg || this.done || motion.speed < AT_REST)) record(motion, step, advice);
    if (this.leg > leg && !this.done) this.dwell();
  }

  /** Drives to the end of the journey, or to a stall. */
  finish(): RunResult {
    while (!this.done) this.step();
    return this.result();
  }

  result(): RunResult {
    const { times, speeds, runningTime, regimeChanges, stalledAt } = this;
    const [wheelEnergy, netEnergy] = [this.motion.tractionWork, this.motion.netEnergy(runningTime)];
    return { times, speeds, runningTime, wheelEnergy, netEnergy, regimeChanges, stalledAt };
  }

  /** Moves the train within a step. Returns false if it stalls. */
  protected travel(step: Stage, end: number, { regime, targetSpeed }: Advice): boolean {
    return this.motion.step(step, end, regime, targetSpeed);
  }

  protected count(regime: Regime): void {
    const kind = regime === "SH" ? "MT" : regime;
    if (this.index > 0 && kind !== this.regime) this.regimeChanges++;
    this.regime = kind;
  }

  /** Notes the time and speed at a timing point, by its index in the journey. */
  protected pass(point: number): void {
    this.times[point] = this.motion.time;
    this.speeds[point] = this.motion.speed;
  }

  protected finishStep(): void {
    const { legs } = this.course;
    const { point } = this.steps[this.index];
    if (point >= 0) this.pass(legs[this.leg].leg.firstIndex + point);
    if (++this.index < this.steps.length) return;
    this.index = 0;
    if (++this.leg < legs.length) this.steps = legs[this.leg].steps;
  }

  protected dwell(): void {
    const { motion } = this;
    const { origin } = this.course.legs[this.leg].leg;
    motion.time = departureAfter(origin, motion.time + (this.options.disturbance?.delayBefore?.(this.leg) ?? 0));
    motion.place(motion.position, 0);
  }
}

/** Drives a policy through the whole journey in closed loop. */
export function driveRun(course: Course, policy: Policy, options: RunOptions = {}): RunResult {
  return new Run(course, policy, options).finish();
}
