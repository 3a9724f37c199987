import type { LastingEstimator } from "../estimation/lasting-estimator.js";
import type { Dynamics } from "../model/dynamics.js";
import { kineticOf, speedOf } from "../model/kinetic.js";
import type { JourneyTables } from "../tables/journey-tables.js";
import type { RegimeRule, Situation } from "../tables/situation.js";
import { GUARD, RULE, SAME_SPEED, SHARES, SURE_DEVIATIONS } from "../tuning.js";
import { CoastForecast } from "./coasting.js";
import { HoldBack } from "./hold-back.js";
import { Schedule } from "./schedule.js";
import { Shares } from "./shares.js";
import type { Windows } from "./windows.js";

/** Drives by the tables of the methods `adp` and `ddp`. */
export class FrontierRule implements RegimeRule {
  private readonly schedule: Schedule;
  private readonly coast: CoastForecast;
  private readonly holdBack: HoldBack;
  private readonly shares: Shares;
  private readonly dynamics: Dynamics;

  constructor(
    private readonly journey: JourneyTables,
    private readonly windows: Windows,
    private readonly estimator: LastingEstimator,
  ) {
    this.dynamics = journey.dynamics;
    this.schedule = new Schedule(journey, windows, estimator);
    this.coast = new CoastForecast(journey.dynamics);
    this.holdBack = new HoldBack(this.schedule, journey.dynamics, estimator.factors);
    this.shares = new Shares(this.schedule, journey.dynamics, estimator.factors);
  }

  decide(now: Situation): void {
    const { schedule } = this;
    const { stage, speed } = now;
    schedule.moveTo(now, now.index, now.position, speed, now.time);
    now.late = schedule.lateness > RULE.lateBy;
    now.pressed = schedule.slack < GUARD.near;
    const floor = kineticOf(speed) > now.leg.clearOfFloor[now.index] ? 0 : this.floorIfNear(now);
    if (this.holdBack.intervenes(now, floor)) return;

    const powering = now.regime === "MT" || now.regime === "MB";
    const partial = this.shares.count(now) > 1;
    const swing = partial && floor === 0 && stage.powered ? this.shares.swing(now) : 0;
    if (swing > 0 && (this.shares.pulse > 0 ? this.pulses(now, swing) : this.pulsesBrake(now, swing))) return;
    const target =
      stage.powered && (powering || this.mustResume(now, speed, 1)) ? schedule.target(RULE.margin, false, 0) : 0;
    const fall = now.frontier - target;
    now.frontier = powering ? target : Infinity;
    const share = partial && floor === 0 && target > 0 ? this.shares.choose(now, target, false) : 1;
    if (speed < target && !this.hasCaughtUp(now, target))
      now.advise("MT", target >= stage.speedLimit ? stage.speedLimit : this.powerTarget(now, target, floor));
    else if (floor > 0) now.advise("MT", floor);
    else if (this.journey.regenerates && this.regenerate(now)) return;
    else if (!(powering && this.keepsHolding(now, target, fall))) now.advise("CO", stage.speedLimit);
    if (now.regime === "MT") now.share = share;
  }

  /** Advises, and returns true, if the train is to power and coast in turn about its target, and no brake is due. */
  private pulses(now: Situation, swing: number): boolean {
    const { speed, stage } = now;
    const target = this.schedule.target(RULE.margin, false, 0);
    const top = Math.min(target * (1 + 0.5 * swing), stage.speedLimit);
    if (speed >= top * (1 + swing)) return false;
    now.frontier = Infinity;
    if (speed < top * (1 - (now.regime === "MT" ? SHARES.near : 1) * swing)) {
      const share = this.shares.choose(now, target, false);
      now.advise("MT", Math.min(top * (1 + swing), stage.speedLimit));
      now.share = share;
    } else now.advise("CO", stage.speedLimit);
    return true;
  }

  /** Likewise for a train that would hold its speed on a descent by a small part of its brake. */
  private pulsesBrake(now: Situation, swing: number): boolean {
    const { speed, stage } = now;
    const top = Math.min(this.brakeTarget(0, speed) * (1 + 0.5 * swing), stage.speedLimit);
    const bottom = top * (1 - swing);
    const braking = now.regime === "RB";
    if (!this.journey.regenerates || speed > top * (1 + swing) || speed < bottom * (1 - swing)) return false;
    // Speed that the descent will not give back would have to be bought again.
    const lowest = Math.max(
      bottom,
      speedOf(kineticOf(top) - this.descentAhead(now, kineticOf(top) - kineticOf(bottom))),
    );
    if (!braking && lowest > top * (1 - SHARES.narrowestSwing * swing) && speed > top * (1 - SHARES.near * swing))
      return false;
    if (speed > (braking ? lowest * (1 + SHARES.near * swing) : top * (1 - SHARES.near * swing))) {
      now.advise("RB", lowest);
      now.share = -this.shares.pulse;
    } else if (now.regime === "MT" && speed < bottom) return false;
    else now.advise("CO", stage.speedLimit);
    return true;
  }

  /** The state that a coast gains over a little more than the distance in which the present slope would give `wanted`. */
  private descentAhead(now: Situation, wanted: number): number {
    const { leg, stage, position, index } = now;
    const { dynamics } = this;
    const drag = dynamics.drag(stage, now.speed, this.estimator.factors);
    const end = Math.min(
      position + (SHARES.reach * wanted * dynamics.inertia) / -drag,
      leg.nextSlowing[index],
      leg.end,
    );
    const lineWork = leg.lineWorkAt(leg.stageAt(end, index), end) - leg.lineWorkAt(index, position);
    return Math.max(0, -(lineWork + (drag - stage.lineForce) * (end - position)) / dynamics.inertia);
  }

  /** The speed to power to if coasting until the next call could take the train below its floor, else 0. */
  private floorIfNear(now: Situation): number {
    const { leg, index } = now;
    let reach = Math.min(now.position + 2 * now.stride, leg.end);
    // The floor may peak at a timing point, so the look ahead ends there.
    for (let i = index; leg.stages[i].end < reach; i++) if (leg.stages[i].point >= 0) reach = leg.stages[i].end;
    this.coast.run(now, reach, this.estimator.factors);
    const here = leg.floorAt(index, now.position);
    const lowest = Math.max(0, now.speed - SURE_DEVIATIONS * now.speedSd);
    if (!this.coast.belowFloor && lowest > 0 && kineticOf(lowest) >= here - 1e-6) return 0;
    const { floors } = leg.plan;
    return Math.min(speedOf(Math.max(here, floors[index + 1], floors[this.coast.index + 1])), now.stage.speedLimit);
  }

  private timeLeft(now: Situation): number {
    return this.windows.latest[now.leg.lastPoint] - now.time;
  }

  private resumeBand(now: Situation): number {
    const byTime = Math.max(RULE.bandPerSecond * this.timeLeft(now), RULE.leastBand);
    return Math.min(byTime, RULE.mostBand, RULE.bandPerSlack * this.schedule.slack);
  }

  /** `leeway` is the share of the band that the train may use up. */
  private mustResume(now: Situation, speed: number, leeway: number): boolean {
    const band = leeway * (speed * this.resumeBand(now) + 0.5 * SURE_DEVIATIONS * now.speedSd);
    return speed + band < this.schedule.target(-RULE.margin, false, 0);
  }

  /** What coasting would add to the speed by the next call. */
  private coastingGain(now: Situation): number {
    const rate = this.dynamics.acceleration("CO", now.stage, now.speed, this.estimator.factors);
    return speedOf(kineticOf(now.speed) + rate * now.stride) - now.speed;
  }

  /** Downhill a train that has reached one target and all but the next coasts: each hold would brake away what it gained. */
  private hasCaughtUp(now: Situation, target: number): boolean {
    if (now.stage.lineForce >= 0 || now.regime !== "MT" || now.speed < now.targetSpeed - SAME_SPEED) return false;
    return target - now.speed < 0.5 * this.coastingGain(now) && !this.mustResume(now, now.speed, 1);
  }

  /** Downhill the frontier rises as a coast does, so the target leads it, or the train would never catch up. */
  private powerTarget(now: Situation, target: number, floor: number): number {
    const lead = now.stage.lineForce < 0 ? Math.max(0, this.coastingGain(now)) : 0;
    return Math.min(Math.max(target + lead, floor), now.stage.speedLimit);
  }

  /** For a train at or above its target, which has fallen by `fall` since the last call: holds on, unless a coast is due. */
  private keepsHolding(now: Situation, target: number, fall: number): boolean {
    const { speedLimit, powered } = now.stage;
    const gain = this.coastingGain(now);
    if (gain >= 0) {
      // At the limit downhill a hold and a coast are the same, so the advice need not change.
      if (now.speed < speedLimit - SAME_SPEED - SURE_DEVIATIONS * now.speedSd || gain === 0) return false;
      now.targetSpeed = speedLimit;
      return true;
    }
    // While the train cruises, the frontier stays level with it. Where a coast begins, it falls away.
    const cruising =
      now.speedSd === 0 && fall < -RULE.cruisingFall * gain && target > now.speed * (1 - this.resumeBand(now));
    if (!powered || (!cruising && this.coastWouldLast(now))) return false;
    const held =
      now.regime === "MT" && now.targetSpeed > now.speed - SURE_DEVIATIONS * now.speedSd
        ? Math.min(now.targetSpeed, now.speed + now.speedSd)
        : now.speed;
    now.advise("MT", Math.min(held, speedLimit));
    return true;
  }

  /** Whether traction would still not be wanted after a short coast. */
  private coastWouldLast(now: Situation): boolean {
    const { coast } = this;
    const { leg, speed } = now;
    // Just before a passing point, what comes after it decides.
    if (leg.nextPassing[now.index] - now.position < speed * RULE.shortestCoast) return false;
    const room = Math.min(leg.nextPassing[now.index], leg.nextSlowing[now.index]) - now.position;
    const distance = Math.min(speed * RULE.longestProbe, RULE.probedShare * room);
    for (let probe = 1; probe <= 2; probe++) {
      coast.run(now, now.position + (distance * probe) / 2, this.estimator.factors);
      if (coast.belowFloor || coast.capped) return !coast.belowFloor;
      if (this.mustResume(now, this.followCoast(now), 0.5)) return false;
    }
    return true;
  }

  /** Moves the schedule to the end of the coast just forecast, and returns the speed there. */
  private followCoast(now: Situation): number {
    const { coast } = this;
    const later = speedOf(coast.kinetic);
    this.schedule.moveTo(
      now,
      coast.index,
      coast.position,
      later,
      now.time + (2 * (coast.position - now.position)) / (now.speed + later),
    );
    return later;
  }

  /** The brake never takes a train to where traction would bring it back. That matters only below its present speed. */
  private brakeTarget(margin: number, speed: number): number {
    const target = this.schedule.target(margin, true, 0);
    return target > speed * (1 + 2 * RULE.leastBand)
      ? target
      : Math.max(target, this.schedule.target(RULE.margin, false, 0));
  }

  private regenerate(now: Situation): boolean {
    const { leg, stage, speed } = now;
    const braking = now.regime === "RB";
    const margin = braking ? 0 : 2 * RULE.margin;
    const floor = speedOf(Math.max(leg.plan.floors[now.index], leg.plan.floors[now.index + 1]));
    const target = Math.max(this.brakeTarget(margin, speed), floor);
    if (
      (stage.regenerationLimit ?? Infinity) === 0 ||
      speed <= target * (braking ? 1 - 2 * RULE.leastBand : 1 + 2 * RULE.leastBand)
    )
      return false;
    // At its target the brake holds the speed. That earns energy downhill, but elsewhere it would take traction,
    // so there the brake is used only if a whole stride of it does not overshoot.
    const end = Math.min(now.position + now.stride, leg.end);
    const share = this.shares.choose(now, target, true);
    const rate = this.dynamics.accelerationWith(share, "RB", stage, speed, this.estimator.factors);
    const later = speedOf(kineticOf(speed) + rate * (end - now.position));
    if (later > floor) {
      this.schedule.moveTo(
        now,
        leg.stageAt(end, now.index),
        end,
        later,
        now.time + (2 * (end - now.position)) / (speed + later),
      );
      if (later >= this.brakeTarget(margin, speed) * (braking ? 1 - 2 * RULE.leastBand : 1)) {
        const lowest = Math.min(2 * later - speed, speed + RULE.brakeAhead * rate);
        now.advise("RB", Math.min(Math.max(lowest, floor), stage.speedLimit));
        now.share = share;
        return true;
      }
    }
    if (this.coastingGain(now) <= 0) return false;
    now.advise("RB", Math.min(target, stage.speedLimit));
    now.share = share;
    return true;
  }
}
