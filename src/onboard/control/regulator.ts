import type { Dynamics } from "../../model/dynamics.js";
import type { Advice } from "../../model/policy.js";
import { brakingCurveAt, brakingRate } from "../../model/speed-envelope.js";
import type { Factors } from "../../model/uncertainty.js";
import { kineticOf, speedOf } from "../../model/units.js";
import { EASED_SHARE, easingTime, type Vehicle } from "../../model/vehicle.js";
import { decay } from "../../numerics/decay.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import { BRAKE_GAIN, BRAKE_STRETCH } from "../estimation/motion-filter.js";
import type { VehicleObserver } from "../estimation/vehicle-observer.js";
import { GUARD, REGULATOR as TUNING } from "../tuning.js";

/** The ideal train that the vehicle will come to run with, at the time when a new demand on one actuator takes effect. */
export class Preview {
  /** Seconds from now. */
  horizon = 0.5;
  index = 0;
  position = 0.5;
  speed = 0.5;
  /** What resistance and slope take from the acceleration there. */
  drag = 0.5;
}

/** Halvings, which find the time of rest to a millisecond. */
export const STOP_ITERATIONS = 16;

/**
 * Turns advice into an effort. Advice, speed limit and braking curve each allow the previewed train some acceleration,
 * and the least of them is asked for. All three are continuous, so there are no modes to hunt between.
 */
export class Regulator {
  readonly forTraction = new Preview();
  readonly forBrake = new Preview();
  /** Whether a braking curve sets the effort, and the speed at which that curve ends. */
  onCurve = false;
  curveTarget = 0.5;
  /** The acceleration that the next braking curve would allow, and how far the brake is from being wanted, m/s². */
  curveRoom = 0.5;
  brakeRoom = 0.5;
  /** For a vehicle that is worse than described: the share of the brake that is missing, and seconds to brake sooner. */
  brakeShortfall = 0;
  caution = 0;
  private effort = 0;
  /** Whether the last moments of a stop have begun. */
  private stopping = false;

  constructor(
    private readonly vehicle: Vehicle,
    private readonly dynamics: Dynamics,
    private readonly factors: Factors,
    private readonly observer: VehicleObserver,
  ) {}

  /** The preview to ask advice for: that of the actuator which is at work. */
  get preview(): Preview {
    return this.effort < 0 ? this.forBrake : this.forTraction;
  }

  /** For a train that stands. */
  reset(): void {
    this.stopping = false;
    this.effort = 0;
  }

  /** Renews both previews, for a train in the stage `index`. */
  look(leg: IndexedLeg, index: number): void {
    const { traction, brake } = this.observer;
    this.renew(this.forTraction, leg, index, traction.delay + traction.lag);
    this.renew(this.forBrake, leg, index, brake.delay + brake.lag);
  }

  private renew(preview: Preview, leg: IndexedLeg, index: number, horizon: number): void {
    const { observer, dynamics } = this;
    const { position, speed } = observer;
    const here = leg.stages[index];
    const reach = Math.min(position + speed * horizon, leg.end);
    preview.index = leg.stageAt(reach, Math.min(Math.max(preview.index, index), leg.stages.length - 1));
    const slope =
      reach > position + 0.1
        ? (leg.lineWorkAt(preview.index, reach) - leg.lineWorkAt(index, position)) / (reach - position)
        : here.lineForce;
    observer.lookAhead(horizon, observer.drag + (slope - here.lineForce) / dynamics.inertia);
    preview.horizon = horizon;
    preview.position = position + observer.distanceAhead;
    preview.speed = observer.speedAhead;
    preview.index = leg.stageAt(preview.position, preview.index);
    const there = dynamics.drag(leg.stages[preview.index], Math.max(0, preview.speed), this.factors);
    preview.drag = observer.drag + (there - dynamics.drag(here, speed, this.factors)) / dynamics.inertia;
  }

  /** The effort, from -1 to 1, that follows the advice within the limits and braking curves. */
  follow(leg: IndexedLeg, { regime, targetSpeed }: Advice): number {
    const { observer, dynamics, forTraction, forBrake } = this;
    const { state } = observer.filter;
    const curve = this.allowedByCurve(leg);
    let allowed = Math.min(curve, this.approach(this.limitAround(leg, forBrake) - forBrake.speed, forBrake));
    const speed = Math.max(0, forBrake.speed);
    if (regime === "MB" || regime === "RB") {
      const hardest = dynamics.acceleration(regime, leg.stages[forBrake.index], speed, this.factors);
      allowed = Math.min(allowed, Math.max(hardest, this.approach(targetSpeed - speed, forBrake)));
    }
    const braking = -allowed - forBrake.drag;
    this.curveRoom = curve;
    this.brakeRoom = -braking;
    this.onCurve = curve === allowed && braking > 0;
    if (this.stopping || braking > (this.effort < 0 ? 0 : TUNING.leastBraking)) {
      // Until the brake has shown its strength, it is taken to be weak.
      const gain = state[BRAKE_GAIN] - (this.stopping ? 0 : observer.filter.sd(BRAKE_GAIN));
      this.effort = -Math.min(1, Math.max(0, braking * dynamics.inertia) / (gain * dynamics.fullBrake(speed)));
    } else if (regime === "CO" || observer.pull === 0) this.effort = 0;
    else {
      const target = Math.min(targetSpeed, this.limitAround(leg, forTraction));
      const pulling = Math.min(curve, this.approach(target - forTraction.speed, forTraction)) + forTraction.drag;
      const most = Math.min(1, TUNING.tractionExcess * observer.usefulLevel);
      this.effort = Math.min(Math.max(0, pulling / observer.pull), most);
    }
    return this.effort;
  }

  /** The time constant of an actuator's loop. */
  settlingOf({ horizon }: Preview): number {
    return Math.max(TUNING.settling * horizon, 2 * this.vehicle.cycle);
  }

  /** The acceleration that closes a gap in speed as fast as jerk and the stability of the loop allow. */
  private approach(gap: number, preview: Preview): number {
    const settling = this.settlingOf(preview);
    const size = Math.abs(gap);
    return Math.sign(gap) * Math.min(size / settling, Math.sqrt(2 * TUNING.jerkShare * this.vehicle.jerk * size));
  }

  /** The lowest limit wherever the previewed train may really be, less what the speed may read too low. */
  private limitAround({ stages, edges }: IndexedLeg, { index, position }: Preview): number {
    const { odometer } = this.observer;
    const reach = TUNING.doubt * odometer.positionSd(position);
    let limit = stages[index].speedLimit;
    for (let i = index - 1; i >= 0 && edges[i + 1] > position - reach; i--)
      limit = Math.min(limit, stages[i].speedLimit);
    for (let i = index + 1; i < stages.length && edges[i] < position + reach; i++)
      limit = Math.min(limit, stages[i].speedLimit);
    return limit * (1 - TUNING.doubt * odometer.scaleSd);
  }

  /** The acceleration that brings the train onto the next braking curve, and keeps it there. */
  private allowedByCurve(leg: IndexedLeg): number {
    const { observer, forBrake, vehicle } = this;
    const { speed, drag } = forBrake;
    const lateness = observer.filter.sd(BRAKE_STRETCH) * forBrake.horizon;
    const doubt = TUNING.doubt * observer.odometer.positionSd(forBrake.position);
    // Caution fades out before the stop, which would otherwise be made short of the mark.
    const ahead =
      forBrake.position + doubt + Math.max(0, speed) * lateness + Math.max(0, speed - GUARD.slow) * this.caution;
    const index = leg.nextBraking[leg.stageAt(ahead, forBrake.index)];
    if (index < 0) return Infinity;
    const stage = leg.stages[index];
    const target = leg.brakeTargets[index];
    const planned = brakingRate(stage);
    const share = planned > 0 ? Math.max(EASED_SHARE, 1 - (this.brakeShortfall * (planned - drag)) / planned) : 1;
    const rate = share * planned;
    this.curveTarget = target;
    // A lag rounds off a braking, which thereby ends a little sooner than the preview says.
    let place = ahead - 0.5 * Math.max(0, rate - drag) * observer.brake.lag ** 2;
    const stops = target === 0 && leg.endsAtRest;
    if (stops) {
      const eased = Math.min(rate, Math.max(EASED_SHARE * rate, drag));
      const easing = eased * easingTime(vehicle);
      if (observer.speed === 0) this.stopping = false;
      else if (speed <= easing && leg.end - forBrake.position < 2 * easing * easingTime(vehicle) + 1)
        this.stopping = true;
      if (this.stopping) return -this.decelerationToRest(leg.end - observer.position, eased);
      place += kineticOf(easing) * (1 / eased - 1 / rate);
    }
    const onCurve = speedOf(kineticOf(target) + share * (brakingCurveAt(stage, place) - kineticOf(target)));
    const gap = onCurve - speed;
    const closing = this.approach(gap, forBrake);
    if (!stops) return Math.max(closing - rate, this.approach(Math.min(target, onCurve) - speed, forBrake));
    // Near rest there is no time left to settle, and the steady deceleration to the mark closes the gap sooner.
    const steady = (rate * gap * (onCurve + speed)) / Math.max(onCurve * onCurve, 1e-6);
    return (Math.abs(steady) > Math.abs(closing) ? steady : closing) - rate;
  }

  /**
   * The steady deceleration to ask for, from now on, so that the train comes to rest after `distance`. The brake has not
   * settled by then, so this follows its lag exactly. `usual` stands if it is too late to change anything.
   */
  private decelerationToRest(distance: number, usual: number): number {
    const { observer } = this;
    const { delay, lag, impulse, moment, level } = observer.brake;
    const { hold, drag } = observer;
    const speed = observer.speed - hold * impulse - drag * delay;
    const left = distance - ((observer.speed - hold * impulse - 0.5 * drag * delay) * delay + hold * moment);
    const first = hold * level + drag;
    if (speed <= 0) return usual;
    if (left <= 0) return Math.max(first, usual) / EASED_SHARE;
    // Under a steady demand c the speed is v - c·t - (first - c)·lag·(1 - exp(-t/lag)). Each time of rest t gives one c,
    // and the distance rises with t.
    let [low, high] = [0, (4 * left) / speed];
    let demand = usual;
    for (let i = 0; i < STOP_ITERATIONS; i++) {
      const time = 0.5 * (low + high);
      const settled = lag * (1 - decay(time / lag));
      demand = (speed - first * settled) / (time - settled);
      const covered = speed * time - 0.5 * demand * time * time - (first - demand) * lag * (time - settled);
      if (covered > left) high = time;
      else low = time;
    }
    // Letting go any further would risk a creep of many seconds for the sake of a few centimetres.
    return Math.min(Math.max(demand, EASED_SHARE * usual), Math.max(first, usual / EASED_SHARE ** 2));
  }
}
