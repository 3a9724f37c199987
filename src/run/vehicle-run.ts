import { Actuator } from "../model/actuator.js";
import type { Advice } from "../model/policy.js";
import { limitProfile, type Profile } from "../model/profiles.js";
import { exitOf, type Stage } from "../model/speed-envelope.js";
import { speedOf } from "../model/units.js";
import { balisesOn, type Vehicle } from "../model/vehicle.js";
import type { Course } from "./course.js";
import { type Reaches, reachesOf, SLOW } from "./reaches.js";
import { type Handling, Run, type RunOptions, type RunResult, type VehicleDraws } from "./run.js";

/** What works a vehicle: a controller, or a driver. It gets a fix in every cycle, and is not called during a dwell. */
export interface Operator {
  command(position: number, speed: number, time: number, relocated: boolean): Advice & { readonly effort: number };
  /** For how many cycles its last command may stand, up to `most`. Its next fix then comes after so many. */
  rest?(most: number): number;
}

/** A train that first stands within this many metres short of its stop, or beyond it, has arrived. */
export const PLATFORM_REACH = 10;
/** A train that stands this many seconds on the open line, or runs this many metres past its stop, has failed. */
const LONGEST_STANDSTILL = 60;
const LONGEST_OVERRUN = 2000;
/** A smaller effort is neither traction nor braking when reversals are counted. */
const NOTICEABLE_EFFORT = 0.02;

const AS_DESCRIBED: VehicleDraws = {
  tractionStretch: 1,
  brakeStretch: 1,
  odometerScale: 1,
  brakeFactors: [],
  noise: () => 0,
};

const posted = new WeakMap<Course, Profile[]>();

/** By leg, the limits as the line has them, without the room that plans leave. */
function postedLimits(course: Course): Profile[] {
  const { track, train } = course.scenario;
  const line = {
    track: { ...track, speedMargin: 0, supervisedCurves: undefined },
    train: { ...train, vehicle: undefined, buildUp: undefined },
  };
  const limits = posted.get(course) ?? course.legs.map(({ leg }) => limitProfile(line, leg));
  posted.set(course, limits);
  return limits;
}

/** A run of a real train, a cycle at a time. Nothing but its operator brakes it. */
export class VehicleRun extends Run {
  readonly handling: Handling = { stopError: 0, overspeed: 0, jerk: 0, reversals: 0, stoppingDeceleration: 0 };
  /** The effort of the last cycle. */
  effort = 0;
  private readonly vehicle: Vehicle;
  private readonly draws: VehicleDraws;
  private readonly traction: Actuator;
  private readonly brake: Actuator;
  private readonly balises: readonly number[];
  private readonly limits: readonly Profile[];
  private readonly reaches: readonly Reaches[];
  private acceleration = 0.5;
  private nextBalise = 0;
  /** Where the last balise was, and where the train read that it was. */
  private baliseAt: number;
  private baliseRead: number;
  private side = 1;
  private standing = 0;
  private recorded: Stage | undefined = undefined;

  constructor(
    course: Course,
    private readonly operator: Operator,
    options: RunOptions = {},
  ) {
    super(course, { select: (position, speed, time) => operator.command(position, speed, time, false) }, options);
    const vehicle = course.scenario.train.vehicle as Vehicle;
    this.vehicle = vehicle;
    this.draws = options.disturbance?.vehicle ?? AS_DESCRIBED;
    this.traction = new Actuator(vehicle.traction, vehicle.cycle);
    this.brake = new Actuator(vehicle.brake, vehicle.cycle);
    this.traction.setStretch(this.draws.tractionStretch);
    this.brake.setStretch(this.draws.brakeStretch);
    this.balises = course.legs.flatMap(({ leg }) =>
      balisesOn(vehicle.odometry, leg.start, leg.end, leg.points[leg.points.length - 1].stop),
    );
    this.limits = postedLimits(course);
    this.reaches = reachesOf(course);
    this.baliseAt = this.baliseRead = this.motion.position;
  }

  override step(): void {
    const { motion, leg, vehicle } = this;
    const { record } = this.options;
    const step = this.steps[this.index];
    this.disturb();
    const command = this.ask();
    this.count(command.regime);
    if (record && step !== this.recorded) record(motion, step, command);
    this.recorded = step;
    this.effort = command.effort;
    if (this.effort * this.side < -NOTICEABLE_EFFORT) {
      this.side = -this.side;
      this.handling.reversals++;
    }
    const { position, speed, time } = motion;
    const acceleration = this.accelerate(step, this.operator.rest?.(this.room()) ?? 1);
    this.handling.overspeed = Math.max(
      this.handling.overspeed,
      speed - this.limits[leg].at(Math.max(position, this.steps[0].start)),
    );
    this.passPoints(position, speed, time, acceleration);
    const { end } = this.course.legs[leg].leg;
    if (this.leg === leg && motion.speed === 0) {
      if (motion.position >= end - PLATFORM_REACH && exitOf(this.steps[this.steps.length - 1]) === 0)
        this.arrive(end, -acceleration);
      else motion.time = time + vehicle.cycle;
    }
    this.runningTime += motion.time - time;
    this.standing = motion.speed > 0 || this.leg > leg ? 0 : this.standing + vehicle.cycle;
    if (this.standing > LONGEST_STANDSTILL || motion.position > end + LONGEST_OVERRUN) this.stalledAt = motion.position;
    if (this.leg > leg || this.done) record?.(motion, step, command);
    if (this.leg > leg && !this.done) this.dwell();
  }

  override result(): RunResult {
    return { ...super.result(), handling: this.handling };
  }

  /** The whole cycles that the train stays under the same forces. A slow one has none to spare. */
  private room(): number {
    const { position, speed } = this.motion;
    const { end } = this.steps[this.reaches[this.leg].pieces[this.index] - 1];
    return speed < SLOW ? 1 : Math.ceil((end - position) / (speed * this.vehicle.cycle));
  }

  /** Gives the operator what the sensors read. */
  private ask(): ReturnType<Operator["command"]> {
    const { draws, balises } = this;
    const { position, speed, time } = this.motion;
    const { baliseSd, speedSd } = this.vehicle.odometry;
    let relocated = false;
    for (; this.nextBalise < balises.length && balises[this.nextBalise] <= position; this.nextBalise++) {
      this.baliseAt = balises[this.nextBalise];
      this.baliseRead = this.baliseAt + baliseSd * draws.noise();
      relocated = true;
    }
    const seen = speed > 0 ? Math.max(1e-3, speed * draws.odometerScale + speedSd * draws.noise()) : 0;
    return this.operator.command(
      this.baliseRead + (position - this.baliseAt) * draws.odometerScale,
      seen,
      time,
      relocated,
    );
  }

  /** Moves the train through so many cycles under a constant acceleration, which it returns. It never rolls back. */
  private accelerate(step: Stage, cycles: number): number {
    const { motion, traction, brake, effort, handling } = this;
    const { dynamics, factors, speed } = motion;
    const { cycle, jerk } = this.vehicle;
    const duration = cycles * cycle;
    const typical = speed + 0.5 * (duration - cycle) * this.acceleration;
    const drag = dynamics.drag(step, typical, factors);
    const pull = dynamics.traction(step, typical, factors);
    const hold = dynamics.fullBrake(typical);
    const mostChange = jerk * dynamics.inertia * cycle;
    const before = pull * traction.delivered - hold * brake.delivered;
    const pulled = traction.followFor(cycles, Math.max(effort, 0), mostChange / pull, 1);
    const held = brake.followFor(cycles, Math.max(-effort, 0), mostChange / hold, 1);
    const pulling = Math.min(pull * pulled, Math.max(0, dynamics.inertia * dynamics.maxAcceleration + drag));
    const braking = hold * held * (this.draws.brakeFactors[this.leg] ?? 1);
    const change = pull * traction.delivered - hold * brake.delivered - before;
    handling.jerk = Math.max(handling.jerk, Math.abs(change) / (dynamics.inertia * duration));
    const acceleration = (pulling - braking - drag) / dynamics.inertia;
    const reached = Math.max(0, speed + acceleration * duration);
    const span = reached === 0 && speed > 0 ? speed / -acceleration : duration;
    const distance = 0.5 * (speed + reached) * span;
    motion.pull(factors.mass * pulling * distance, distance, speed);
    if (step.powered && braking > 0) motion.regenerate(factors.mass * braking * distance, distance, speed);
    motion.place(motion.position + distance, reached);
    motion.time += span;
    this.acceleration = acceleration;
    return acceleration;
  }

  /** Finishes the steps that the last cycle has left behind, and times their timing points within it. */
  private passPoints(position: number, speed: number, time: number, acceleration: number): void {
    const { motion, leg } = this;
    for (
      let step = this.steps[this.index];
      this.leg === leg && step.end <= motion.position;
      step = this.steps[this.index]
    ) {
      if (exitOf(step) === 0) return;
      const point = this.course.legs[leg].leg.firstIndex + step.point;
      this.finishStep();
      if (step.point < 0) continue;
      const distance = Math.max(0, step.end - position);
      this.speeds[point] = speedOf(0.5 * speed * speed + acceleration * distance);
      this.times[point] = time + (distance > 0 ? (2 * distance) / (speed + this.speeds[point]) : 0);
    }
  }

  private arrive(mark: number, deceleration: number): void {
    const { handling, leg } = this;
    handling.stopError = Math.max(handling.stopError, Math.abs(this.motion.position - mark));
    handling.stoppingDeceleration = Math.max(handling.stoppingDeceleration, deceleration);
    while (this.leg === leg) this.finishStep();
    this.traction.release();
    this.brake.release();
    this.side = 1;
  }
}
