import { rangeOf } from "./distribution.js";
import { drawnPerJoule, returnedPerJoule } from "./efficiency.js";
import type { Section } from "./sections.js";
import { curveAt, type Effort, type SpeedCurve, type Train } from "./train.js";
import { type Factors, NOMINAL } from "./uncertainty.js";
import { easingLoss, effectiveLag } from "./vehicle.js";

/** Full traction, speed holding, coasting, the regenerative brake alone, full braking. */
export const REGIMES = ["MT", "SH", "CO", "RB", "MB"] as const;
export type Regime = (typeof REGIMES)[number];

/** A plan uses this share of a vehicle's weakest brake, which leaves the controller room to correct. */
const BRAKE_IN_USE = 0.98;
/** It counts on this share of the running resistance, which may be low on the same day. */
export const SURE_RESISTANCE = 0.7;

/** The forces on a train: the one model that trainer, simulator and baseline share. */
export class Dynamics {
  /** Mass with its rotating share. */
  readonly inertia: number;
  readonly maxAcceleration: number;
  readonly maxDeceleration: number;
  /** What a vehicle loses on a leg against the ideal train: traction comes late, and the stop is eased. It is booked at the start. */
  readonly startLoss: number;
  /** Whether ETCS supervision may keep a braking curve below what the brakes can do. */
  readonly supervised: boolean;
  /** Whether efficiency varies with speed and load. */
  readonly mapped: boolean;
  /** The share of a vehicle's full brake that plans use, or 0 for the ideal train. */
  readonly serviceShare: number;
  private readonly ratedDeceleration: number;
  private readonly ratedCurve: SpeedCurve | undefined;
  private readonly tractionEffort: Effort;
  private readonly brakeEffort: Effort;
  private readonly pneumaticForce: number;
  private readonly decelerationCurve: SpeedCurve | undefined;
  private readonly r0: number;
  private readonly r1: number;
  private readonly r2: number;

  constructor(readonly train: Train) {
    this.mapped = train.tractionMap !== undefined || train.regenerationMap !== undefined;
    this.inertia = train.mass * (1 + train.rotatingMassShare);
    this.maxAcceleration = train.maxAcceleration ?? Infinity;
    this.maxDeceleration = train.maxDeceleration ?? Infinity;
    this.tractionEffort = ofOneShape(train.traction);
    this.brakeEffort = ofOneShape(train.regenerativeBrake);
    this.pneumaticForce = train.pneumaticBrakeForce;
    this.decelerationCurve = train.decelerationCurve;
    this.r0 = train.resistance.r0;
    this.r1 = train.resistance.r1;
    this.r2 = train.resistance.r2;
    const { vehicle, ratedBrake } = train;
    this.supervised = train.supervision !== undefined;
    this.ratedDeceleration = ratedBrake?.maxDeceleration ?? Infinity;
    this.ratedCurve = ratedBrake?.curve;
    this.serviceShare = vehicle ? BRAKE_IN_USE * (1 + rangeOf(vehicle.brake.force)[0]) : 0;
    const starting = Math.min(this.maxAcceleration, effortAt(this.tractionEffort, 0, 1, 1) / this.inertia);
    this.startLoss = vehicle
      ? vehicle.traction.delay + effectiveLag(vehicle.traction.lag, vehicle.jerk, starting) + easingLoss(vehicle)
      : 0;
  }

  /** The nominal force of a vehicle's full brake. Slope and resistance add to it. */
  fullBrake(speed: number): number {
    const rated = this.ratedCurve
      ? Math.min(this.ratedDeceleration, curveAt(this.ratedCurve, speed))
      : this.ratedDeceleration;
    return Math.min(this.regenerativeBrake(speed) + this.pneumaticForce, this.inertia * rated);
  }

  /** The braking force that plans count on. Being a force, it gives less deceleration on a descent, place by place. */
  serviceBrake(speed: number): number {
    if (this.serviceShare === 0) return this.regenerativeBrake(speed) + this.pneumaticForce;
    return (
      this.serviceShare * this.fullBrake(speed) -
      (1 - SURE_RESISTANCE) * (this.r0 + speed * (this.r1 + speed * this.r2))
    );
  }

  /** Full traction, before the cap on acceleration. */
  traction(section: Section, speed: number, factors: Factors): number {
    if (!section.powered) return 0;
    const force = effortAt(this.tractionEffort, speed, factors.force, factors.power);
    const { powerLimit = Infinity } = section;
    return powerLimit === Infinity ? force : Math.min(force, powerLimit / (factors.mass * speed));
  }

  /** Above 1 where traction is limited by force, below 1 where it is limited by power. */
  powerToForce(speed: number, factors: Factors): number {
    const { maxForce, maxPower } = this.tractionEffort;
    return (maxPower * factors.power) / (maxForce * factors.force * speed);
  }

  regenerativeBrake(speed: number): number {
    return effortAt(this.brakeEffort, speed, 1, 1);
  }

  /** What the supply gives for a joule of traction with this force. */
  drawnPerJoule(speed: number, force: number): number {
    return drawnPerJoule(this.train, speed, force / (effortAt(this.tractionEffort, speed, 1, 1) || 1));
  }

  /** What the drive gives back for a joule of regenerative braking with this force. */
  returnedPerJoule(speed: number, force: number): number {
    return returnedPerJoule(this.train, speed, force / (this.regenerativeBrake(speed) || 1));
  }

  /** Nominal running resistance. */
  resistance(section: Section, speed: number): number {
    return this.r0 + speed * (this.r1 + speed * (this.r2 + section.tunnelDrag));
  }

  /** Running and line resistance together. Wind changes the air speed, but not in a tunnel. */
  drag(section: Section, speed: number, factors: Factors): number {
    const calm = this.resistance(section, speed) * factors.resistance + section.lineForce;
    if (factors.headwind === 0 || section.tunnelDrag > 0) return calm;
    const airSpeed = speed + factors.headwind;
    return calm + this.r2 * (airSpeed * Math.abs(airSpeed) - speed * speed) * factors.resistance;
  }

  decelerationCap(speed: number): number {
    if (this.decelerationCurve === undefined) return this.maxDeceleration;
    return Math.min(this.maxDeceleration, curveAt(this.decelerationCurve, speed));
  }

  /** Positive unless the slope is too steep for the brakes. Braking is never disturbed. */
  fullDeceleration(section: Section, speed: number): number {
    const force = this.serviceBrake(speed) + this.resistance(section, speed) + section.lineForce;
    return Math.min(this.decelerationCap(speed), force / this.inertia);
  }

  regenerativeDeceleration(section: Section, speed: number, factors: Factors = NOMINAL): number {
    const force =
      Math.min(this.regenerativeBrake(speed), this.serviceBrake(speed)) + this.drag(section, speed, factors);
    return Math.min(this.decelerationCap(speed), force / this.inertia);
  }

  fullAcceleration(section: Section, speed: number, factors: Factors): number {
    const force = this.traction(section, speed, factors) - this.drag(section, speed, factors);
    return Math.min(this.maxAcceleration, force / this.inertia);
  }

  /** The acceleration under a regime, before its target or the protection curve is reached. */
  acceleration(regime: Regime, section: Section, speed: number, factors: Factors): number {
    switch (regime) {
      case "MT":
        return this.fullAcceleration(section, speed, factors);
      case "CO":
        return -this.drag(section, speed, factors) / this.inertia;
      case "SH": {
        const held = Math.min(0, this.fullAcceleration(section, speed, factors));
        // Only a descent can be too much for the brakes.
        return held === 0 && section.lineForce >= 0 ? 0 : Math.max(held, -this.fullDeceleration(section, speed));
      }
      case "RB":
        return -this.regenerativeDeceleration(section, speed, factors);
      case "MB":
        return -this.fullDeceleration(section, speed);
    }
  }
}

// Objects of one shape keep the hot loops monomorphic, whichever reader built the train.
function ofOneShape({ maxForce, maxPower, curve }: Effort): Effort {
  return { maxForce, maxPower, curve };
}

function effortAt(
  { maxForce, maxPower, curve }: Effort,
  speed: number,
  forceFactor: number,
  powerFactor: number,
): number {
  const force = maxForce * forceFactor;
  const power = maxPower * powerFactor;
  const available = force * speed <= power ? force : power / speed;
  if (curve === undefined || available === 0) return available;
  // A tabulated curve deviates as its envelope of peak force and peak power does.
  return (curveAt(curve, speed) * available) / Math.min(maxForce, maxPower / speed);
}
