import { Fixed } from "../subset.js";
import { GRIP } from "../tuning.js";
import { curveAt, type EfficiencyMap, type Effort, efficiencyAt, effortAt, type SpeedCurve } from "./drive.js";

/** Full traction, speed holding, coasting, the regenerative brake alone, full braking. */
export type Regime = "MT" | "SH" | "CO" | "RB" | "MB";

/** A plan for a vehicle counts on this share of the running resistance, which may be low on the same day. */
export const SURE_RESISTANCE = 0.7;

/** A piece of a leg along which nothing changes for the train's head. */
export interface Section {
  readonly start: number;
  readonly end: number;
  /** The least of the train's top speed and every limit under any part of the train, less the margin. */
  readonly speedLimit: number;
  /** Gradient and curve resistance, N. */
  readonly lineForce: number;
  /** Added to the train's r2. */
  readonly tunnelDrag: number;
  readonly powered: boolean;
  /** The most power at the wheel that the supply allows, W, if it sets a limit. */
  readonly powerLimit?: number;
  /** The most power at the wheel that braking can feed back, W. It is 0 without a supply, on fuel, and under a ban. */
  readonly regenerationLimit?: number;
  /** The most force that plans put on the rail, N, if its adhesion is low. */
  readonly forceLimit?: number;
  /** Only on a track with known deviations. */
  readonly factors?: Factors;
}

/** While any wheel is on this stretch, the rail takes no more force than the train's mass times `deceleration`. */
export interface LowAdhesion {
  readonly position: number;
  readonly length: number;
  readonly deceleration: number;
}

/**
 * What is in force at one place of one run. A train heavier by the factor `mass` moves as the nominal train would with
 * its forces divided by that, so the three multipliers include the division, and `mass` itself only scales the work.
 */
export interface Factors {
  force: number;
  power: number;
  resistance: number;
  mass: number;
  headwind: number;
}

/** The forces on a train: the one model that controller, trainer, simulator and baseline share. */
export class Dynamics extends Fixed<Dynamics> {
  /** Mass with its rotating share. */
  declare readonly inertia: number;
  declare readonly maxAcceleration: number;
  declare readonly maxDeceleration: number;
  /** The running resistance is r0 + r1·v + r2·v². */
  declare readonly r0: number;
  declare readonly r1: number;
  declare readonly r2: number;
  declare readonly tractionEffort: Effort;
  declare readonly brakeEffort: Effort;
  declare readonly pneumaticForce: number;
  declare readonly decelerationCurve?: SpeedCurve;
  /** The share of a vehicle's full brake that plans use, or 0 for the ideal train. */
  declare readonly serviceShare: number;
  /** The caps on deceleration that bound the force of a vehicle's brake. */
  declare readonly ratedDeceleration: number;
  declare readonly ratedCurve?: SpeedCurve;
  /** The force above which a vehicle's wheels slip or slide. */
  declare readonly railLimit: number;
  /** What a vehicle loses on a leg against the ideal train: traction comes late, and the stop is eased. It is booked at the start. */
  declare readonly startLoss: number;
  /** Whether ETCS supervision may keep a braking curve below what the brakes can do. */
  declare readonly supervised: boolean;
  declare readonly tractionEfficiency: number;
  declare readonly regenerationEfficiency: number;
  /** Whether efficiency varies with speed and load, by one of the two maps. */
  declare readonly mapped: boolean;
  declare readonly tractionMap?: EfficiencyMap;
  declare readonly regenerationMap?: EfficiencyMap;
  declare readonly auxiliaryPower: number;

  /** The nominal force of a vehicle's full brake. Slope and resistance add to it. */
  fullBrake(speed: number): number {
    const { ratedCurve, ratedDeceleration } = this;
    const rated = ratedCurve ? Math.min(ratedDeceleration, curveAt(ratedCurve, speed)) : ratedDeceleration;
    return Math.min(this.regenerativeBrake(speed) + this.pneumaticForce, this.inertia * rated);
  }

  /** The braking force that plans count on. Being a force, it gives less deceleration on a descent, place by place. */
  serviceBrake(speed: number): number {
    if (this.serviceShare === 0) return this.regenerativeBrake(speed) + this.pneumaticForce;
    return (
      Math.min(this.serviceShare * this.fullBrake(speed), GRIP.plannedShare * this.railLimit) -
      (1 - SURE_RESISTANCE) * (this.r0 + speed * (this.r1 + speed * this.r2))
    );
  }

  /** Full traction, before the caps on acceleration and by adhesion. */
  traction(section: Section, speed: number, factors: Factors): number {
    if (!section.powered) return 0;
    const force = effortAt(this.tractionEffort, speed, factors.force, factors.power);
    const powerLimit = section.powerLimit ?? Infinity;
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

  /** As much of that as the supply takes in a section. Friction or resistors do the rest, so no braking curve depends on it. */
  regeneration(section: Section, speed: number): number {
    const force = this.regenerativeBrake(speed);
    const limit = section.regenerationLimit ?? Infinity;
    return limit === Infinity ? force : Math.min(force, limit / Math.max(speed, 1e-9));
  }

  /** What the supply gives for a joule of traction with this force. */
  drawnPerJoule(speed: number, force: number): number {
    if (!this.tractionMap) return 1 / this.tractionEfficiency;
    const most = effortAt(this.tractionEffort, speed, 1, 1);
    return 1 / efficiencyAt(this.tractionMap, speed, most > 0 ? force / most : force);
  }

  /** What the drive gives back for a joule of regenerative braking with this force. */
  returnedPerJoule(speed: number, force: number): number {
    if (!this.regenerationMap) return this.regenerationEfficiency;
    const most = this.regenerativeBrake(speed);
    return efficiencyAt(this.regenerationMap, speed, most > 0 ? force / most : force);
  }

  /** What a metre takes from the supply under a force, which below 0 is that of the regenerative brake. */
  metered(speed: number, force: number): number {
    return force * (force > 0 ? this.drawnPerJoule(speed, force) : this.returnedPerJoule(speed, -force));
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
    const force =
      Math.min(this.serviceBrake(speed), section.forceLimit ?? Infinity) +
      this.resistance(section, speed) +
      section.lineForce;
    return Math.min(this.decelerationCap(speed), force / this.inertia);
  }

  regenerativeDeceleration(section: Section, speed: number, factors: Factors): number {
    const force =
      Math.min(Math.min(this.regeneration(section, speed), this.serviceBrake(speed)), section.forceLimit ?? Infinity) +
      this.drag(section, speed, factors);
    return Math.min(this.decelerationCap(speed), force / this.inertia);
  }

  fullAcceleration(section: Section, speed: number, factors: Factors): number {
    const force =
      Math.min(this.traction(section, speed, factors), section.forceLimit ?? Infinity) -
      this.drag(section, speed, factors);
    return Math.min(this.maxAcceleration, force / this.inertia);
  }

  /** As `acceleration`, with only a share of the force of `MT` or `RB`. A hold then has no more traction either. */
  accelerationWith(share: number, regime: Regime, section: Section, speed: number, factors: Factors): number {
    const whole = this.acceleration(regime, section, speed, factors);
    if (share === 1 || regime === "CO" || regime === "MB") return whole;
    const force = regime === "RB" ? -this.regeneration(section, speed) : this.traction(section, speed, factors);
    const part = (share * force - this.drag(section, speed, factors)) / this.inertia;
    return regime === "RB" ? Math.max(whole, part) : Math.min(whole, part);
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
      default:
        return -this.fullDeceleration(section, speed);
    }
  }
}
