import { Actuator } from "../../../core/model/actuator.js";
import { speedOf } from "../../../core/model/kinetic.js";
import { exitOf } from "../../../core/model/speed-envelope.js";
import { decay } from "../../../core/numerics/decay.js";
import { clamp, intervalAt } from "../../../core/numerics/interpolation.js";
import type { Int } from "../../../core/subset.js";
import { LONGEST_GAP } from "../../../core/tuning.js";
import { limitProfile } from "../../model/profiles.js";
import { balisesOn, type Odometry, type Vehicle } from "../../model/vehicle.js";
import { entry } from "../../numerics/maps.js";
import { normalTail } from "../../numerics/normal.js";
import type { Course } from "../course.js";
import type { Demand, Fix, Handling, Plant, Run, VehicleDraws } from "../run.js";
import { type Reaches, reachesOf } from "./reaches.js";

/** A train that first stands within this many metres short of its stop, or beyond it, has arrived. */
const PLATFORM_REACH = 10;
/** One that stands this near a signal at danger waits for it, and is not driven meanwhile. */
const SIGNAL_REACH = 100;
/** A train that stands this many seconds on the open line, or runs this many metres past its stop, has failed. */
const LONGEST_STANDSTILL = 60;
const LONGEST_OVERRUN = 2000;
/** A smaller effort is neither traction nor braking when reversals are counted. */
const NOTICEABLE_EFFORT = 0.02;

/** Below these speeds, in m/s, every cycle is taken singly: of a train that slows, and of one that gathers speed. */
const CREEP = 3;
const UNDER_WAY = 0.3;
/** A controller sees a change of the line about so many seconds ahead. */
const IN_VIEW = 1.5;
/** One fix stands for all those of a stride, and is as exact as their mean. But a controller's filter remembers only a few. */
const LEAST_NOISE = 0.3;

/** The time constant with which a wheel begins and ends a slip, s. */
const SLIP_TIME = 0.2;

const AS_DESCRIBED: VehicleDraws = {
  tractionStretch: 1,
  brakeStretch: 1,
  odometerScale: 1,
  brakeFactors: [],
  noise: () => 0,
};

/** The limits of a leg as the line has them, without the room that plans leave. Each holds from its edge to the next. */
export interface PostedLimits {
  readonly edges: readonly number[];
  readonly limits: readonly number[];
}

const posted = new WeakMap<Course, PostedLimits[]>();

function postedLimits(course: Course): PostedLimits[] {
  const { track, train } = course.scenario;
  const line = {
    track: { ...track, speedMargin: 0, supervisedCurves: undefined },
    train: { ...train, vehicle: undefined, buildUp: undefined },
  };
  const ofLeg = ({ leg }: Course["legs"][number]): PostedLimits => {
    const profile = limitProfile(line, leg);
    const edges = [leg.start, ...profile.breaks.filter((place) => place > leg.start).sort((a, b) => a - b)];
    return { edges: [...edges, Infinity], limits: edges.map((edge) => profile.at(edge)) };
  };
  return entry(posted, course, () => course.legs.map(ofLeg));
}

/** A real train, a cycle at a time. Nothing but its driver brakes it. Make one for each run. */
export class VehiclePlant implements Plant {
  readonly reach = SIGNAL_REACH;
  readonly handling: Handling = { stopError: 0, overspeed: 0, jerk: 0, reversals: 0, stoppingDeceleration: 0 };
  private readonly vehicle: Vehicle;
  private readonly traction: Actuator;
  private readonly brake: Actuator;
  private readonly balises: readonly number[];
  private readonly limits: readonly PostedLimits[];
  private readonly reaches: readonly Reaches[];
  private acceleration = 0.5;
  private nextBalise: Int = 0;
  /** Where the last balise was, and where the train read that it was. */
  private baliseAt: number;
  private baliseRead: number;
  private side = 1;
  private noiseShare = 1;
  private standing = 0;
  /** The demand on the brake, and the friction brake that fills in for the electric one. */
  private demand = 0;
  private readonly friction: Actuator | undefined;
  /** The share by which the wheels turn too fast, and the distance that the odometer has gained by faults since the last balise. */
  private slip = 0;
  private gained = 0;
  private frozenUntil = -Infinity;
  private frozenPosition = 0;
  private frozenSpeed = 0;
  private sensedAt = Number.NaN;

  /** A vehicle that is `attended` is driven in every cycle, and its driver alone says how long it stands. */
  constructor(
    course: Course,
    private readonly draws: VehicleDraws = AS_DESCRIBED,
    private readonly attended = false,
  ) {
    const vehicle = course.scenario.train.vehicle as Vehicle;
    this.vehicle = vehicle;
    this.traction = new Actuator(vehicle.traction, vehicle.cycle);
    this.brake = new Actuator(vehicle.brake, vehicle.cycle);
    this.friction = vehicle.brake.blending && new Actuator(vehicle.brake.blending, vehicle.cycle);
    this.balises = course.legs.flatMap(({ leg }) =>
      balisesOn(vehicle.odometry, leg.start, leg.end, leg.points[leg.points.length - 1].stop),
    );
    this.limits = postedLimits(course);
    this.reaches = reachesOf(course);
    this.baliseAt = this.baliseRead = course.legs[0].leg.start;
  }

  begin(): void {
    this.traction.setStretch(this.draws.tractionStretch);
    this.brake.setStretch(this.draws.brakeStretch);
  }

  sense({ motion }: Run, fix: Fix): void {
    const { draws, balises } = this;
    const { position, speed } = motion;
    const { baliseSd, speedSd } = this.vehicle.odometry;
    fix.relocated = false;
    for (; this.nextBalise < balises.length && balises[this.nextBalise] <= position; this.nextBalise++) {
      this.baliseAt = balises[this.nextBalise];
      this.baliseRead = this.baliseAt + baliseSd * draws.noise();
      this.gained = 0;
      fix.relocated = true;
    }
    fix.position = this.baliseRead + (position - this.baliseAt) * draws.odometerScale + this.gained;
    fix.speed =
      speed > 0
        ? Math.max(1e-3, speed * (1 + this.slip) * draws.odometerScale + this.noiseShare * speedSd * draws.noise())
        : 0;
    fix.time = motion.time;
    if (this.vehicle.odometry.faults) this.garble(fix, this.vehicle.odometry.faults);
  }

  private garble(fix: Fix, { spikeRate, freezeRate, freezeTime }: NonNullable<Odometry["faults"]>): void {
    const elapsed = fix.speed > 0 ? Math.min(fix.time - this.sensedAt, LONGEST_GAP) : 0;
    this.sensedAt = fix.time;
    if (fix.time >= this.frozenUntil && this.happens(freezeRate * elapsed)) {
      this.frozenUntil = fix.time + freezeTime;
      this.frozenPosition = fix.position;
      this.frozenSpeed = fix.speed;
    }
    if (fix.time < this.frozenUntil) {
      fix.speed = this.frozenSpeed;
      if (!fix.relocated) fix.position = this.frozenPosition;
    } else if (this.happens(spikeRate * elapsed)) fix.speed = this.draws.noise() < 0 ? 0 : 2 * fix.speed;
  }

  /** One value of the table of noise is too coarse for a chance as small as that of a cycle. */
  private happens(chance: number): boolean {
    return normalTail(this.draws.noise()) ** 2 < chance && normalTail(this.draws.noise()) ** 2 < chance;
  }

  advance(run: Run, demand: Demand): void {
    const { handling, vehicle } = this;
    const { motion, leg, steps } = run;
    const cycles = run.driver.rest?.(this.room(run), this.clear(run)) ?? 1;
    this.noiseShare = Math.max(LEAST_NOISE, 1 / Math.sqrt(cycles));
    const { effort = 0 } = demand;
    run.disturb();
    if (effort * this.side < -NOTICEABLE_EFFORT) {
      this.side = -this.side;
      handling.reversals++;
    }
    const { position, speed, time } = motion;
    const acceleration = this.accelerate(run, effort, cycles);
    const { edges, limits } = this.limits[leg];
    handling.overspeed = Math.max(handling.overspeed, speed - limits[intervalAt(edges, position)]);
    passPoints(run, position, speed, time, acceleration);
    const { end } = run.course.legs[leg].leg;
    if (run.leg === leg && motion.speed === 0) {
      if (motion.position >= end - PLATFORM_REACH && exitOf(steps[steps.length - 1]) === 0)
        this.arrive(run, end, -acceleration);
      else motion.time = time + vehicle.cycle;
    }
    this.standing = motion.speed > 0 || run.leg > leg || this.attended ? 0 : this.standing + vehicle.cycle;
    if (this.standing > LONGEST_STANDSTILL || motion.position > end + LONGEST_OVERRUN) run.stalledAt = motion.position;
  }

  /** After a wait, both forces are 0. */
  stand({ motion }: Run, until: number): void {
    if (this.attended) return;
    this.traction.release();
    this.brake.release();
    this.friction?.release();
    this.demand = 0;
    this.standing = 0;
    motion.time = until;
  }

  /** The whole cycles that the train stays under the same forces, and up to a balise, which is read at once. A slow one has none to spare. */
  private room({ motion: { position, speed }, steps, leg, index }: Run): number {
    const { balises, nextBalise, vehicle } = this;
    // A wrong reading would seem to have lasted through a whole stride.
    if (speed < (this.acceleration > 0 ? UNDER_WAY : CREEP) || vehicle.odometry.faults) return 1;
    const { end } = steps[this.reaches[leg].pieces[index] - 1];
    const until = Math.min(end, nextBalise < balises.length ? balises[nextBalise] : Infinity);
    return Math.ceil((until - position) / (speed * vehicle.cycle));
  }

  /** The cycles until a change of the line comes into view. */
  private clear({ motion: { position, speed }, steps, leg, index }: Run): number {
    const { end } = steps[this.reaches[leg].sections[index] - 1];
    return ((end - position) / speed - IN_VIEW) / this.vehicle.cycle;
  }

  /** Moves the train through so many cycles under a constant acceleration, which it returns. It never rolls back. */
  private accelerate({ motion, steps, index, leg }: Run, effort: number, cycles: Int): number {
    const { traction, brake, handling } = this;
    const step = steps[index];
    const { dynamics, factors, speed } = motion;
    const { cycle, jerk } = this.vehicle;
    const duration = cycles * cycle;
    const typical = speed + 0.5 * (duration - cycle) * this.acceleration;
    const drag = dynamics.drag(step, typical, factors);
    const pull = dynamics.traction(step, typical, factors);
    const hold = dynamics.fullBrake(typical);
    const mostChange = jerk * dynamics.inertia * cycle;
    const before = pull * traction.delivered - hold * brake.delivered;
    const pulled = traction.followFor(
      cycles,
      notched(Math.max(effort, 0), this.vehicle.traction.notches),
      mostChange / pull,
      1,
    );
    const { notches, wholeRelease, unweighedLoad, blending } = this.vehicle.brake;
    const demand = notched(Math.max(-effort, 0), notches);
    this.demand = wholeRelease && demand > 0 ? Math.max(demand, this.demand) : demand;
    const held = brake.followFor(cycles, this.demand, mostChange / hold, 1);
    let pulling = Math.min(pull * pulled, Math.max(0, dynamics.inertia * dynamics.maxAcceleration + drag));
    let braking = hold * held;
    if (blending && this.friction) {
      const faded =
        Math.min(braking, dynamics.regenerativeBrake(speed)) *
        clamp((blending.from - speed) / (blending.from - blending.to), 0, 1);
      braking += hold * this.friction.followFor(cycles, faded / hold, Infinity, 1) - faded;
    }
    const { brakeFactors } = this.draws;
    braking *= (leg < brakeFactors.length ? brakeFactors[leg] : 1) / (unweighedLoad === undefined ? 1 : factors.mass);
    if (this.vehicle.slide) {
      const sliding =
        Math.sign(pulling - braking) * Number(Math.max(pulling, braking) > dynamics.railLimit && speed > 0);
      this.slip += (sliding * this.vehicle.slide.share - this.slip) * (1 - decay(duration / SLIP_TIME));
      this.gained += this.slip * speed * duration;
      pulling = Math.min(pulling, dynamics.railLimit);
      braking = Math.min(braking, dynamics.railLimit);
    }
    const change = pull * traction.delivered - hold * brake.delivered - before;
    handling.jerk = Math.max(handling.jerk, Math.abs(change) / (dynamics.inertia * duration));
    const acceleration = (pulling - braking - drag) / dynamics.inertia;
    const reached = Math.max(0, speed + acceleration * duration);
    const span = reached === 0 && speed > 0 ? speed / -acceleration : duration;
    const distance = 0.5 * (speed + reached) * span;
    motion.pull(factors.mass * pulling * distance, distance, speed);
    if (braking > 0) motion.regenerate(step, factors.mass * braking * distance, distance, speed);
    motion.place(motion.position + distance, reached);
    motion.time += span;
    this.acceleration = acceleration;
    return acceleration;
  }

  private arrive(run: Run, mark: number, deceleration: number): void {
    const { handling } = this;
    handling.stopError = Math.max(handling.stopError, Math.abs(run.motion.position - mark));
    handling.stoppingDeceleration = Math.max(handling.stoppingDeceleration, deceleration);
    for (const { leg } = run; run.leg === leg; ) run.finishStep();
    this.side = 1;
  }
}

/** Finishes the steps that the last cycle has left behind, and times their timing points within it. */
function passPoints(run: Run, position: number, speed: number, time: number, acceleration: number): void {
  const { motion, leg, times, speeds } = run;
  for (let step = run.steps[run.index]; run.leg === leg && step.end <= motion.position; step = run.steps[run.index]) {
    if (exitOf(step) === 0) return;
    const point = run.course.legs[leg].leg.firstIndex + step.point;
    run.finishStep();
    if (step.point < 0) continue;
    const distance = Math.max(0, step.end - position);
    speeds[point] = speedOf(0.5 * speed * speed + acceleration * distance);
    times[point] = time + (distance > 0 ? (2 * distance) / (speed + speeds[point]) : 0);
  }
}

function notched(level: number, notches: number | undefined): number {
  return notches ? Math.round(level * notches) / notches : level;
}
