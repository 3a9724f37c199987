import type { Factors, Regime } from "../../core/model/dynamics.js";
import { Motion } from "../../core/model/motion.js";
import type { Stage } from "../../core/model/speed-envelope.js";
import type { Int } from "../../core/subset.js";
import { departureAfter, startTime } from "../model/journey.js";
import type { Advice } from "../model/policy.js";
import { NOMINAL } from "../model/uncertainty.js";
import type { Course } from "./course.js";

/** The deviations of one run, which its policy cannot see. */
export interface Disturbance {
  /** Asked at rising positions. */
  factorsAt(position: number): Factors;
  /** The seconds lost in leaving for a leg, counted from 0: a late start, or a dwell beyond the minimum after an `arrival`. */
  delayBefore?(leg: number, arrival?: number): number;
  readonly vehicle?: VehicleDraws;
}

/** How one run's vehicle differs from its description. */
export interface VehicleDraws {
  readonly tractionStretch: number;
  readonly brakeStretch: number;
  readonly odometerScale: number;
  /** By leg. */
  readonly brakeFactors: ArrayLike<number>;
  /** The next standard normal error of a sensor. */
  noise(): number;
  /** Starts those errors again, for another run on the same draws. */
  rewind?(): void;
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
  /** The line is free by default. */
  readonly authority?: Authority;
  /** Takes the fast path under an authority too. */
  readonly strides?: boolean;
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

/** What a driver knows at one moment. */
export interface Fix {
  position: number;
  speed: number;
  time: number;
  /** Whether a balise has just set the position. */
  relocated: boolean;
  readonly authority: Authority | undefined;
}

/** Only a vehicle needs an `effort`, from -1 to 1. */
export interface Demand extends Advice {
  readonly effort?: number;
}

/** A selector, a controller, a person, or full effort. */
export interface Driver {
  drive(fix: Fix): Demand;
  /**
   * For how many cycles of a vehicle its last answer may stand, up to `most`. Its next fix then comes after so many. Within the
   * cycles that are `clear`, no change of the line comes into its view. It may ease the effort of that answer.
   */
  rest?(most: number, clear: number): Int;
}

/** The train that is driven. It moves the run's `motion`, and tells the run of each step that it finishes. */
export interface Plant {
  /** When it stands this many metres before a signal, it stands at that signal. */
  readonly reach: number;
  readonly handling?: Handling;
  /** Takes on the draws of its run. */
  begin?(): void;
  sense(run: Run, fix: Fix): void;
  /** Moves for one cycle, or if it moves by distance, to the position `until`. */
  advance(run: Run, command: Demand, until: number): void;
  /** Stands until a time, without its driver. */
  stand(run: Run, until: number): void;
}

/** How far and how fast a train may go. */
export interface Authority {
  readonly end: number;
  readonly speed: number;
  /** Looks ahead before a step. Returns false if the train has had to wait instead. */
  allows(run: Run): boolean;
  /** For the ideal train: the advice that keeps to it, and the step as train protection supervises it. */
  restrain(advice: Advice, position: number, speed: number): Advice;
  protect(step: Stage): Stage;
  /** A driver who keeps to it unaided says where it has slowed the train. */
  slowedAt(position: number): void;
  /** How many steps the ideal train may take as one, since nothing in them restrains it or has to be looked at. */
  freeSteps(): Int;
}

/** The one closed loop, of a driver, a plant and an authority. It keeps the legs, dwells, timing points and meters. */
export class Run {
  readonly motion: Motion;
  readonly times: Float64Array;
  readonly speeds: Float64Array;
  readonly authority: Authority | undefined;
  /** The leg that the train is on, or the number of legs once it has arrived, and its step in that leg. */
  leg: Int = 0;
  index: Int = 0;
  steps: readonly Stage[];
  stalledAt: number | undefined = undefined;
  runningTime = 0;
  private readonly fix: Fix;
  private readonly start: number;
  private regimeChanges = 0;
  private regime: Regime = "MT";
  private recorded: Stage | undefined = undefined;

  constructor(
    public course: Course,
    readonly driver: Driver,
    readonly plant: Plant,
    readonly options: RunOptions = {},
  ) {
    const { journey } = course.scenario;
    const [{ leg, steps }] = course.legs;
    this.steps = steps;
    this.authority = options.authority;
    this.fix = { position: 0.5, speed: 0.5, time: 0.5, relocated: false, authority: this.authority };
    this.times = new Float64Array(journey.points.length).fill(Infinity);
    this.speeds = new Float64Array(journey.points.length);
    this.motion = new Motion(course.dynamics, NOMINAL);
    this.motion.place(leg.start, leg.startSpeed);
    this.start = startTime(journey) + (options.delay ?? 0);
    this.begin();
  }

  /** Nothing else in a new run may depend on its draws, since compiled code uses one copy of it for many. */
  begin(): void {
    this.motion.time = this.start + (this.options.disturbance?.delayBefore?.(0) ?? 0);
    this.options.disturbance?.vehicle?.rewind?.();
    this.plant.begin?.();
    // An authority says when the train starts.
    if (!this.authority) this.pass(0);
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

  /** Asks the driver, and moves the train: the ideal one to `until`, by default the end of the step. At a stop it then dwells. */
  step(until: number = this.steps[this.index].end): void {
    const { motion, plant, leg } = this;
    const { record, disturbance } = this.options;
    if (this.authority && !this.authority.allows(this)) return;
    const step = this.steps[this.index];
    const { time, speed } = motion;
    const command = this.ask();
    // `MT` ends in a hold.
    const regime = command.regime === "SH" ? "MT" : command.regime;
    if (this.index > 0 && regime !== this.regime) this.regimeChanges++;
    this.regime = regime;
    if (record && step !== this.recorded) record(motion, step, command);
    this.recorded = step;
    plant.advance(this, command, until);
    this.runningTime += motion.time - time;
    if (record && (this.leg > leg || this.done || (motion.speed < AT_REST && speed >= AT_REST)))
      record(motion, step, command);
    if (this.leg === leg || this.done) return;
    const { origin } = this.course.legs[this.leg].leg;
    motion.place(motion.position, 0);
    plant.stand(this, departureAfter(origin, motion.time + (disturbance?.delayBefore?.(this.leg, motion.time) ?? 0)));
  }

  /** Gives the driver a fix. */
  ask(): Demand {
    this.plant.sense(this, this.fix);
    return this.driver.drive(this.fix);
  }

  /** Drives to the end of the journey, or to a stall. The build also compiles this, with all that it calls, to WebAssembly. */
  runToEnd(): void {
    while (!this.done) this.step();
  }

  finish(): RunResult {
    this.runToEnd();
    return this.result();
  }

  result(): RunResult {
    const { times, speeds, runningTime, regimeChanges, stalledAt } = this;
    const [wheelEnergy, netEnergy] = [this.motion.tractionWork, this.motion.netEnergy(runningTime)];
    return {
      times: times.slice(),
      speeds: speeds.slice(),
      runningTime,
      wheelEnergy,
      netEnergy,
      regimeChanges,
      stalledAt,
      handling: this.plant.handling && { ...this.plant.handling },
    };
  }

  /** Gives the train the deviations of its step. */
  disturb(): void {
    const { disturbance } = this.options;
    const step = this.steps[this.index];
    if (disturbance) this.motion.factors = disturbance.factorsAt(step.start + 0.5 * step.length);
  }

  /** Takes a move to a position in the step, or a stall on the way if the train has not `moved`. */
  reach(position: number, moved: boolean): void {
    if (!moved) this.stalledAt = this.motion.position;
    else if (position === this.steps[this.index].end) this.finishStep();
  }

  /** Notes the time and speed at a timing point, by its index in the journey. */
  pass(point: Int): void {
    this.times[point] = this.motion.time;
    this.speeds[point] = this.motion.speed;
  }

  finishStep(): void {
    const { legs } = this.course;
    const { point } = this.steps[this.index];
    if (point >= 0) this.pass(legs[this.leg].leg.firstIndex + point);
    if (++this.index < this.steps.length) return;
    this.index = 0;
    if (++this.leg < legs.length) this.steps = legs[this.leg].steps;
  }
}
