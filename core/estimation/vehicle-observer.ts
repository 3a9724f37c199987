import { Actuator, effectiveLag } from "../model/actuator.js";
import type { Dynamics, Factors } from "../model/dynamics.js";
import type { Stage } from "../model/speed-envelope.js";
import type { VehicleModel } from "../model/vehicle-model.js";
import type { Int } from "../subset.js";
import { FIX_CHECK, GRIP, ODOMETER, REGULATOR, OBSERVER as TUNING } from "../tuning.js";
import { FixCheck, type OdometerFault } from "./fix-check.js";
import {
  BIAS,
  BRAKE_GAIN,
  BRAKE_STRETCH,
  type Expectation,
  MotionFilter,
  POSITION,
  SPEED,
  TRACTION_GAIN,
  TRACTION_STRETCH,
} from "./motion-filter.js";
import { Odometer } from "./odometer.js";

/** What an actuator will still deliver if its demand is 0 from now on, in units of its level. */
export class Pending {
  /** Over its dead time: the integral of the level, and that integral's first moment in time. */
  impulse = 0.5;
  moment = 0.5;
  /** The level at the end of the dead time, from which it dies away. */
  level = 0.5;
  delay = 0.5;
  lag = 0.5;

  read(actuator: Actuator, cycle: number): void {
    const whole = actuator.cycles | 0;
    const part = actuator.cycles - whole;
    let impulse = part * actuator.ago(whole);
    let moment = 0.5 * part * impulse;
    for (let i = 0; i < whole && !actuator.idle; i++) {
      const level = actuator.ago(whole - 1 - i);
      impulse += level;
      moment += level * (part + i + 0.5);
    }
    this.impulse = impulse * cycle;
    this.moment = moment * cycle * cycle;
    this.level = actuator.level;
    this.delay = actuator.cycles * cycle;
    this.lag = actuator.lag;
  }
}

/** Follows a vehicle from its fixes and the efforts sent to it, with a copy of both its actuators. */
export class VehicleObserver {
  readonly filter: MotionFilter;
  readonly odometer: Odometer;
  readonly check: FixCheck;
  readonly traction = new Pending();
  readonly brake = new Pending();
  /** The share of full traction and of the full brake that acted in the last cycle. */
  tractionLevel = 0;
  brakeLevel = 0;
  /** The acceleration that full traction and the full brake give now, and that which resistance and slope take. */
  pull = 0.5;
  hold = 0.5;
  drag = 0.5;
  /** Full traction and the drag of the train as it is described, and the speed that it has gained in the last cycle. */
  nominalPull = 0.5;
  nominalDrag = 0.5;
  speedGained = 0.5;
  /** What the slope alone takes from the acceleration. */
  slope = 0.5;
  /** The force on the wheels when the readings were last found wrong. */
  forceAtFault = 0.5;
  /** The level of traction beyond which the train cuts it, to keep within its greatest acceleration. */
  usefulLevel = 1.5;
  /** What `lookAhead` found. */
  distanceAhead = 0.5;
  speedAhead = 0.5;
  private trustedSpeed = 0.5;
  private expectedGain = 0.5;
  /** How far the position may be off for the reckoning that is under way. */
  private reckoningSd = 0;
  /** The highest levels that may be acting, whatever the true dead times and lags. */
  private tractionPeak = 0;
  private brakePeak = 0;
  private readonly described: Factors = { force: 1, power: 1, resistance: 1, mass: 1, headwind: 0 };
  private readonly tractionCopy: Actuator;
  private readonly brakeCopy: Actuator;
  private readonly expected: Expectation = { traction: 0.5, brake: 0.5, drag: 0.5, tractionLag: 0.5, brakeLag: 0.5 };

  constructor(
    private readonly vehicle: VehicleModel,
    private readonly dynamics: Dynamics,
    private readonly factors: Factors,
  ) {
    this.filter = new MotionFilter(vehicle);
    this.odometer = new Odometer(vehicle);
    this.check = new FixCheck(vehicle);
    this.tractionCopy = new Actuator(vehicle.traction, vehicle.cycle);
    this.brakeCopy = new Actuator(vehicle.brake, vehicle.cycle);
  }

  get position(): number {
    return this.filter.state[POSITION];
  }

  get speed(): number {
    return this.filter.state[SPEED];
  }

  /** The brake's strength as a share of the stated one, and its standard deviation. */
  get brakeGain(): number {
    return this.filter.state[BRAKE_GAIN];
  }

  get brakeSd(): number {
    return this.filter.sd(BRAKE_GAIN);
  }

  /** Starts from a fix with both forces at 0. */
  restart(position: number, speed: number, relocated: boolean): void {
    const { odometer } = this;
    if (relocated) odometer.relocate(position, Number.NaN);
    if (!this.check.trusted) odometer.shift(0, this.reckoningSd);
    this.check.restart(position, speed);
    if (this.check.trusted) this.filter.place(odometer.positionOf(position), speed / odometer.scale);
    this.trustedSpeed = this.speed;
    this.speedGained = 0;
    this.reckoningSd = 0;
    this.tractionCopy.release();
    this.brakeCopy.release();
    this.tractionLevel = this.brakeLevel = 0;
  }

  /** Carries the estimate on by `elapsed` seconds, in `cycles` cycles of one effort, of which `joined` make one step. */
  advance(stage: Stage, effort: number, elapsed: number, cycles: Int, joined: Int): void {
    const { dynamics, factors, filter, expected, tractionCopy, brakeCopy } = this;
    const { cycle, jerk, traction, brake } = this.vehicle;
    const before = this.speed;
    for (let n = 0; n < cycles; n += joined) {
      const { speed } = this;
      const interval = (joined * elapsed) / cycles;
      const pull = dynamics.traction(stage, speed, factors) / dynamics.inertia;
      const hold = dynamics.fullBrake(speed) / dynamics.inertia;
      const pulled = tractionCopy.delivered;
      const held = brakeCopy.delivered;
      this.tractionLevel = tractionCopy.followFor(joined, Math.max(effort, 0), (jerk * cycle) / pull, this.usefulLevel);
      this.brakeLevel = brakeCopy.followFor(joined, Math.max(-effort, 0), (jerk * cycle) / hold, 1);
      expected.traction = pull * this.tractionLevel;
      expected.brake = hold * this.brakeLevel;
      expected.drag = dynamics.drag(stage, speed, factors) / dynamics.inertia;
      expected.tractionLag =
        (pull * (tractionCopy.delivered - pulled) * (traction.delay + traction.lag)) / (joined * cycle);
      expected.brakeLag = (hold * (brakeCopy.delivered - held) * (brake.delay + brake.lag)) / (joined * cycle);
      filter.predict(expected, interval);
      const fade = interval / TUNING.peakMemory;
      this.tractionPeak = Math.max(
        this.tractionLevel,
        tractionCopy.level,
        this.tractionPeak - fade / (traction.delay + traction.lag),
      );
      this.brakePeak = Math.max(this.brakeLevel, brakeCopy.level, this.brakePeak - fade / (brake.delay + brake.lag));
      const pulling = Math.min(pull * this.tractionPeak, dynamics.maxAcceleration + expected.drag);
      this.check.widen(pulling, hold * this.brakePeak, expected.drag, interval);
      const surely =
        FIX_CHECK.sureTraction * expected.traction - FIX_CHECK.mostGain * hold * this.brakePeak - expected.drag;
      this.check.expectStart(surely, interval);
    }
    this.expectedGain = this.speed - before;
  }

  /** Takes in a fix, or reckons on without it if the train cannot have come to that. */
  observe(position: number, speed: number, relocated: boolean, elapsed: number, afterGap: boolean): void {
    const { filter, odometer, check } = this;
    const { state } = filter;
    const { fault, faultFor } = check;
    const before = this.trustedSpeed;
    const eased = this.brakeGain * this.expected.brake < GRIP.afterSlip * this.forceAtFault;
    check.judge(position, speed, relocated, state[SPEED] * odometer.scale, eased, elapsed);
    if (relocated) {
      const { scale } = odometer;
      odometer.relocate(position, afterGap || fault !== undefined || !check.trusted ? Number.NaN : state[POSITION]);
      state[POSITION] = position;
      state[SPEED] *= scale / odometer.scale;
      this.reckoningSd = 0;
    }
    if (!check.trusted) {
      if (fault === undefined) this.beginReckoning();
      if (state[SPEED] > 0) this.reckoningSd += FIX_CHECK.reckoningSd * check.faultFor * elapsed;
      return;
    }
    if (fault !== undefined) this.endReckoning(position, speed / odometer.scale, fault, faultFor);
    // A standing train shows nothing of its forces.
    if (speed === 0) filter.place(odometer.positionOf(position), 0);
    else filter.correct(odometer.positionOf(position), speed / odometer.scale);
    this.trustedSpeed = state[SPEED];
    this.speedGained = fault === undefined && !relocated ? state[SPEED] - before : this.expectedGain;
  }

  private beginReckoning(): void {
    const { expected, filter, check } = this;
    const pulling = Math.max(expected.traction, this.pull * Math.min(this.tractionPeak, this.usefulLevel));
    this.forceAtFault = Math.max(pulling, this.brakeGain * expected.brake);
    this.reckoningSd = 0;
    filter.state[SPEED] = Math.max(filter.state[SPEED], check.unseen / FIX_CHECK.sureTraction);
  }

  /** An odometer that agrees with the reckoning has counted on through its fault. Any other has lost or gained distance. */
  private endReckoning(reading: number, speed: number, fault: OdometerFault, seconds: number): void {
    const { filter, odometer, reckoningSd } = this;
    const read = odometer.positionOf(reading);
    const lost = this.position - read;
    if (Math.abs(lost) <= FIX_CHECK.deviations * (reckoningSd + ODOMETER.forecastSd))
      odometer.shift(0, 0.5 * Math.abs(lost));
    else {
      odometer.shift(lost, reckoningSd + 0.25 * Math.abs(speed - this.speed) * seconds);
      if (fault === "jumping" && seconds < GRIP.shortestSlip) odometer.jumped -= lost;
    }
    this.reckoningSd = 0;
    if (seconds > GRIP.shortestSlip) filter.place(odometer.positionOf(reading), speed);
  }

  /** How far the head may really be, where it is estimated to be at `position`. */
  furthestAt(position: number): number {
    const { odometer } = this;
    return (
      position + REGULATOR.deviations * (odometer.positionSd(position) + this.reckoningSd) + odometer.hiddenAt(position)
    );
  }

  /** Works out the forces for the estimate as it stands. */
  assess(stage: Stage): void {
    const { dynamics, factors, speed } = this;
    const { state } = this.filter;
    const { cycle, jerk } = this.vehicle;
    this.tractionCopy.followStretch(state[TRACTION_STRETCH]);
    this.brakeCopy.followStretch(state[BRAKE_STRETCH]);
    this.traction.read(this.tractionCopy, cycle);
    this.brake.read(this.brakeCopy, cycle);
    this.pull = (state[TRACTION_GAIN] * dynamics.traction(stage, speed, factors)) / dynamics.inertia;
    this.hold = (state[BRAKE_GAIN] * dynamics.fullBrake(speed)) / dynamics.inertia;
    this.drag = dynamics.drag(stage, speed, factors) / dynamics.inertia - state[BIAS];
    this.slope = stage.lineForce / dynamics.inertia;
    if (this.tractionLevel > 0) {
      this.nominalPull = dynamics.traction(stage, speed, this.described) / dynamics.inertia;
      this.nominalDrag = dynamics.drag(stage, speed, this.described) / dynamics.inertia;
    }
    this.usefulLevel = Math.max(0, dynamics.maxAcceleration + this.drag) / Math.max(this.pull, TUNING.leastForce);
    this.traction.level = Math.min(this.traction.level, this.usefulLevel);
    this.traction.lag = effectiveLag(this.traction.lag, jerk, this.pull * this.traction.level * TUNING.suddenShare);
  }

  /**
   * Finds the state, `horizon` seconds on, of the ideal train that the vehicle will come to run with if nothing more is
   * asked of it: one that has had all the force that is still under way. `drag` is the mean over that time.
   */
  lookAhead(horizon: number, drag: number): void {
    const { traction, brake, pull, hold, speed } = this;
    const pulling = traction.level * traction.lag;
    const holding = brake.level * brake.lag;
    const impulse = pull * (traction.impulse + pulling) - hold * (brake.impulse + holding);
    const moment =
      pull * (traction.moment + pulling * (traction.delay + traction.lag)) -
      hold * (brake.moment + holding * (brake.delay + brake.lag));
    this.speedAhead = speed + impulse - drag * horizon;
    this.distanceAhead = (speed + impulse - 0.5 * drag * horizon) * horizon - moment;
  }
}
