import type { Int } from "../subset.js";
import type { Dynamics, Factors, Regime, Section } from "./dynamics.js";
import { kineticOf, speedOf } from "./kinetic.js";
import { brakingCurveAt, brakingRate, exitOf, limitOf, protectionAt, type Stage } from "./speed-envelope.js";

/** States closer than this, in J/kg, are the same. */
export const SAME_STATE = 1e-7;
/** A long stage is cut into steps, down to this length, until its time is right to within so many seconds. */
export const SHORTEST_STEP = 10;
const TIME_PRECISION = 0.001;

/** A moving train, with the time and energy that it has used. The one integrator for every regime. */
export class Motion {
  position = 0;
  kinetic = 0;
  speed = 0;
  time = 0;
  tractionWork = 0;
  regeneratedWork = 0;
  /** The share of full traction or of the regenerative brake that a step may use. */
  share = 1;
  /** On the supply's side of the drive. They are kept only under an efficiency map, and else follow from the work. */
  private drawn = 0;
  private returned = 0;

  /** `factors` is read at every step, so its owner may change it along the way. */
  constructor(
    readonly dynamics: Dynamics,
    public factors: Factors,
  ) {}

  place(position: number, speed: number): void {
    this.position = position;
    this.speed = speed;
    this.kinetic = kineticOf(speed);
  }

  /** Places the train and clears its clock and meters. */
  restart(position: number, speed: number): void {
    this.place(position, speed);
    this.time = 0;
    this.tractionWork = 0;
    this.regeneratedWork = 0;
    this.drawn = 0;
    this.returned = 0;
  }

  /** Takes over the state, the clock and the meters of another motion. */
  copyFrom(other: Motion): void {
    this.position = other.position;
    this.kinetic = other.kinetic;
    this.speed = other.speed;
    this.time = other.time;
    this.tractionWork = other.tractionWork;
    this.regeneratedWork = other.regeneratedWork;
    this.drawn = other.drawn;
    this.returned = other.returned;
  }

  /** What traction has taken from the supply. */
  get drawnEnergy(): number {
    return this.dynamics.mapped ? this.drawn : this.tractionWork / this.dynamics.tractionEfficiency;
  }

  /** What the regenerative brake has given back. */
  get returnedEnergy(): number {
    return this.dynamics.mapped ? this.returned : this.regeneratedWork * this.dynamics.regenerationEfficiency;
  }

  /** With the auxiliaries on for so many seconds. */
  netEnergy(seconds: number): number {
    return this.drawnEnergy - this.returnedEnergy + this.dynamics.auxiliaryPower * seconds;
  }

  /** Meters the work of traction over a distance, at about one speed. */
  pull(work: number, distance: number, speed: number): void {
    this.tractionWork += work;
    if (this.dynamics.mapped && work > 0) this.drawn += work * this.dynamics.drawnPerJoule(speed, work / distance);
  }

  /** Meters as much of the work of braking as can be fed back. */
  regenerate(section: Section, braking: number, distance: number, speed: number): void {
    const { dynamics } = this;
    const work = Math.min(braking, dynamics.regeneration(section, speed) * distance);
    this.regeneratedWork += work;
    if (dynamics.mapped && work > 0) this.returned += work * dynamics.returnedPerJoule(speed, work / distance);
  }

  /** How many steps the rest of a stage needs under a regime. A step is exact while the acceleration does not change. */
  stepsAcross(stage: Stage, regime: Regime): Int {
    const distance = stage.end - this.position;
    if (distance <= SHORTEST_STEP) return 1;
    const first = this.dynamics.acceleration(regime, stage, this.speed, this.factors);
    if (first === 0) return 1;
    const middle = speedOf(this.kinetic + 0.5 * first * distance);
    const change = 2 * Math.abs(this.dynamics.acceleration(regime, stage, middle, this.factors) - first);
    const error = (distance * distance * change) / (12 * (middle * middle * middle + 1e-9));
    return Math.max(1, Math.ceil(Math.min(Math.sqrt(error / TIME_PRECISION), distance / SHORTEST_STEP)) | 0);
  }

  /** As `step`, to the end of a stage of any length. */
  cross(stage: Stage, regime: Regime, targetSpeed: number): boolean {
    return this.crossIn(this.stepsAcross(stage, regime), stage, regime, targetSpeed);
  }

  crossIn(steps: Int, stage: Stage, regime: Regime, targetSpeed: number): boolean {
    for (let left = steps; left > 1; left--) {
      if (!this.step(stage, this.position + (stage.end - this.position) / left, regime, targetSpeed)) return false;
    }
    return this.step(stage, stage.end, regime, targetSpeed);
  }

  /**
   * Moves to `end`, a few metres on in the stage: the regime up to its target speed, then a hold, and the
   * protection curve once that is reached. Returns false if the train stalls; it then stands where it did.
   */
  step(stage: Stage, end: number, regime: Regime, targetSpeed: number): boolean {
    const excess = this.kinetic - protectionAt(stage, this.position);
    if (excess > SAME_STATE) {
      if (!this.recover(stage, end)) return true;
    }
    const target = kineticOf(targetSpeed);
    const braking = regime === "MB" || regime === "RB";
    const pastTarget = braking ? this.kinetic <= target : regime === "MT" && this.kinetic >= target;
    let rate = this.meanRate(pastTarget ? "SH" : regime, stage, end - this.position);
    // Full braking on the curve is the curve: rounding must not stop the train short.
    if (regime === "MB" && !pastTarget && brakingCurveAt(stage, this.position) - this.kinetic < SAME_STATE)
      rate = -brakingRate(stage);

    let level = rate > 0 ? limitOf(stage) : -Infinity;
    if (!pastTarget && (braking ? rate < 0 : regime === "MT" && rate > 0))
      level = braking ? target : Math.min(level, target);
    const toLevel = rate === 0 ? Infinity : Math.max(0, (level - this.kinetic) / rate);
    if (toLevel < end - this.position - SAME_STATE && toLevel < this.toBrakingCurve(stage, rate)) {
      this.travel(stage, toLevel, level);
      if (level <= 0) return false;
      rate = this.meanRate("SH", stage, end - this.position);
    }
    return this.finish(stage, end, rate);
  }

  /** Keeps a constant rate up to the braking curve, and follows that from there. */
  private finish(stage: Stage, end: number, rate: number): boolean {
    const toCurve = this.toBrakingCurve(stage, rate);
    const free = Math.min(toCurve, end - this.position);
    const reached = this.kinetic + rate * free;
    const arrives = exitOf(stage) === 0 && stage.end - this.position - free < SAME_STATE && reached > -SAME_STATE;
    if (reached <= 0 && (rate < 0 || this.kinetic === 0) && !(arrives && this.kinetic > 0)) {
      if (rate < 0) this.travel(stage, this.kinetic / -rate, 0);
      return false;
    }
    const rest = end - this.position - free;
    this.travel(stage, free, Math.max(0, reached));
    if (rest > 0) this.travel(stage, rest, brakingCurveAt(stage, end));
    this.position = end;
    return true;
  }

  /** Brakes a train that is above the protection curve. Returns true if it is back at the limit before `end`. */
  private recover(stage: Stage, end: number): boolean {
    const distance = end - this.position;
    const rate = this.meanRate("MB", stage, distance);
    const toLimit =
      rate < 0 && this.kinetic < brakingCurveAt(stage, this.position)
        ? (limitOf(stage) - this.kinetic) / rate
        : Infinity;
    if (toLimit < distance) {
      this.travel(stage, toLimit, limitOf(stage));
      return true;
    }
    const curve = brakingCurveAt(stage, end);
    this.travel(stage, distance, Math.max(this.kinetic + rate * distance, Math.min(curve, limitOf(stage))));
    this.position = end;
    return false;
  }

  private toBrakingCurve(stage: Stage, rate: number): number {
    const closing = rate + brakingRate(stage);
    return closing > 0 ? Math.max(0, (brakingCurveAt(stage, this.position) - this.kinetic) / closing) : Infinity;
  }

  /** The change of state per metre, by the midpoint rule. */
  private meanRate(regime: Regime, stage: Stage, distance: number): number {
    const { dynamics, factors, share } = this;
    const first = dynamics.accelerationWith(share, regime, stage, this.speed, factors);
    if (first === 0) return 0;
    return dynamics.accelerationWith(share, regime, stage, speedOf(this.kinetic + 0.5 * first * distance), factors);
  }

  /** Books a piece along which the state is linear. The work is what the energy balance leaves. */
  private travel(stage: Stage, distance: number, kinetic: number): void {
    if (distance <= 0) return;
    const holding = kinetic === this.kinetic;
    const speed = holding ? this.speed : speedOf(kinetic);
    const middle = holding ? speed : speedOf(0.5 * (kinetic + this.kinetic));
    const dynamics = this.dynamics;
    const work =
      this.factors.mass *
      (dynamics.inertia * (kinetic - this.kinetic) + dynamics.drag(stage, middle, this.factors) * distance);
    if (work > 0) this.pull(work, distance, middle);
    else this.regenerate(stage, -work, distance, middle);
    if (speed + this.speed > 0) this.time += (2 * distance) / (speed + this.speed);
    if (this.speed === 0) this.time += dynamics.startLoss;
    this.position += distance;
    this.kinetic = kinetic;
    this.speed = speed;
  }
}
