import type { Dynamics } from "../../model/dynamics.js";
import { kineticOf, speedOf } from "../../model/units.js";
import type { Plan } from "../../tables/tables.js";
import type { LastingEstimator } from "../estimation/lasting-estimator.js";
import type { RegimeRule, Situation } from "../estimation/situation.js";
import { CoastForecast } from "./coasting.js";
import { HoldBack } from "./hold-back.js";
import { Schedule } from "./schedule.js";
import type { Windows } from "./windows.js";

// Traction runs until a margin is in hand, and resumes only when more than that is lost: the gap stops chatter.
// Margins are in standard deviations of the time to go, and bands are shares of the speed.
const STOP_POWERING = 0.35;
const RESUME_POWERING = -0.5;
/** Lost speed is cheap to make up while there is much time left, so the band grows with that. It closes with the slack. */
const RESUME_BAND = { perSecond: 1.5e-5, least: 0.0015, most: 0.01, perSecondOfSlack: 0.0005 };
const KEEP_BRAKING = 0;
const START_BRAKING = 0.75;
const BRAKE_BAND = 0.003;
/** A coast starts only if it will last this share of the time left, within these bounds in seconds. */
const SHORTEST_COAST = { share: 0.03, least: 3, most: 15 };
const PROBES = 2;
const AT_LIMIT = 1e-3;

/** Drives by the tables of the methods `adp` and `ddp`. */
export class FrontierRule implements RegimeRule {
  private readonly schedule: Schedule;
  private readonly coast: CoastForecast;
  private readonly holdBack: HoldBack;
  private readonly regenerates: boolean;
  /** The frontier's speed at the last call under power. */
  private lastTarget = Infinity;

  constructor(
    plan: Plan,
    private readonly dynamics: Dynamics,
    private readonly windows: Windows,
    private readonly estimator: LastingEstimator,
  ) {
    this.schedule = new Schedule(plan, dynamics, windows, estimator);
    this.coast = new CoastForecast(dynamics);
    this.holdBack = new HoldBack(this.schedule, dynamics, estimator.factors);
    this.regenerates = plan.legs[0].goals.some((goal) => goal.brakeForLatest !== undefined);
  }

  decide(now: Situation): void {
    const { schedule } = this;
    const { stage, speed } = now;
    schedule.moveTo(now, now.index, now.position, speed, now.time);
    const floor = kineticOf(speed) > now.leg.clearOfFloor[now.index] ? 0 : this.floorIfNear(now);
    if (this.holdBack.intervenes(now, floor)) return;

    const powering = now.regime === "MT" || now.regime === "MB";
    const target =
      stage.powered && (powering || this.mustResume(now, speed, 1)) ? schedule.target(STOP_POWERING, false) : 0;
    const fall = this.lastTarget - target;
    this.lastTarget = powering ? target : Infinity;
    if (speed < target && !this.hasCaughtUp(now, target))
      now.advise("MT", target >= stage.speedLimit ? stage.speedLimit : this.powerTarget(now, target, floor));
    else if (floor > 0) now.advise("MT", floor);
    else if (this.regenerates && this.regenerate(now)) return;
    else if (powering && this.keepsHolding(now, target, fall)) return;
    else now.advise("CO", stage.speedLimit);
  }

  /** The speed to power to if coasting until the next call could take the train below its floor, else 0. */
  private floorIfNear(now: Situation): number {
    const { leg, index } = now;
    let reach = Math.min(now.position + 2 * now.stride, leg.end);
    // The floor may peak at a timing point, so the look ahead ends there.
    for (let i = index; leg.stages[i].end < reach; i++) if (leg.stages[i].point >= 0) reach = leg.stages[i].end;
    this.coast.run(now, reach, this.estimator.factors);
    const here = leg.floorAt(index, now.position);
    const lowest = Math.max(0, now.speed - 3 * now.speedSd);
    if (!this.coast.belowFloor && lowest > 0 && kineticOf(lowest) >= here - 1e-6) return 0;
    const { floors } = leg.plan;
    return Math.min(speedOf(Math.max(here, floors[index + 1], floors[this.coast.index + 1])), now.stage.speedLimit);
  }

  private timeLeft(now: Situation): number {
    return this.windows.latest[now.leg.lastPoint] - now.time;
  }

  private resumeBand(now: Situation): number {
    const { perSecond, least, most, perSecondOfSlack } = RESUME_BAND;
    return Math.min(Math.max(perSecond * this.timeLeft(now), least), most, perSecondOfSlack * this.schedule.slack);
  }

  /** `leeway` is the share of the band that the train may use up. */
  private mustResume(now: Situation, speed: number, leeway: number): boolean {
    const band = leeway * (speed * this.resumeBand(now) + 2 * now.speedSd);
    return speed + band < this.schedule.target(RESUME_POWERING, false);
  }

  /** What coasting would add to the speed by the next call. */
  private coastingGain(now: Situation): number {
    const rate = this.dynamics.acceleration("CO", now.stage, now.speed, this.estimator.factors);
    return speedOf(kineticOf(now.speed) + rate * now.stride) - now.speed;
  }

  /** Downhill a train that has reached one target and all but the next coasts: each hold would brake away what it gained. */
  private hasCaughtUp(now: Situation, target: number): boolean {
    if (now.stage.lineForce >= 0 || now.regime !== "MT" || now.speed < now.targetSpeed - AT_LIMIT) return false;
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
      if (now.speed < speedLimit - AT_LIMIT - 3 * now.speedSd || gain === 0) return false;
      now.targetSpeed = speedLimit;
      return true;
    }
    // While the train cruises, the frontier stays level with it. Where a coast begins, it falls away.
    const cruising = now.speedSd === 0 && fall < -0.3 * gain && target > now.speed * (1 - this.resumeBand(now));
    if (!powered || (!cruising && this.coastWouldLast(now))) return false;
    const held =
      now.regime === "MT" && now.targetSpeed > now.speed - 4 * now.speedSd
        ? Math.min(now.targetSpeed, now.speed + now.speedSd)
        : now.speed;
    now.advise("MT", Math.min(held, speedLimit));
    return true;
  }

  /** Whether traction would still not be wanted after a short coast. */
  private coastWouldLast(now: Situation): boolean {
    const { coast } = this;
    const { leg, speed } = now;
    const duration = Math.min(
      Math.max(SHORTEST_COAST.share * this.timeLeft(now), SHORTEST_COAST.least),
      SHORTEST_COAST.most,
    );
    // Just before a passing point, what comes after it decides.
    if (leg.nextPassing[now.index] - now.position < speed * SHORTEST_COAST.least) return false;
    const room = Math.min(leg.nextPassing[now.index], leg.nextSlowing[now.index]) - now.position;
    const distance = Math.min(speed * duration, 0.9 * room);
    for (let probe = 1; probe <= PROBES; probe++) {
      coast.run(now, now.position + (distance * probe) / PROBES, this.estimator.factors);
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
    const target = this.schedule.target(margin, true);
    return target > speed * (1 + BRAKE_BAND) ? target : Math.max(target, this.schedule.target(STOP_POWERING, false));
  }

  private regenerate(now: Situation): boolean {
    const { leg, stage, speed } = now;
    const braking = now.regime === "RB";
    const margin = braking ? KEEP_BRAKING : START_BRAKING;
    const floor = speedOf(Math.max(leg.plan.floors[now.index], leg.plan.floors[now.index + 1]));
    const target = Math.max(this.brakeTarget(margin, speed), floor);
    if (!stage.powered || speed <= target * (braking ? 1 - BRAKE_BAND : 1 + BRAKE_BAND)) return false;
    // At its target the brake holds the speed. That earns energy downhill, but elsewhere it would take traction,
    // so there the brake is used only if a whole stride of it does not overshoot.
    const end = Math.min(now.position + now.stride, leg.end);
    const rate = this.dynamics.acceleration("RB", stage, speed, this.estimator.factors);
    const later = speedOf(kineticOf(speed) + rate * (end - now.position));
    if (later > floor) {
      this.schedule.moveTo(
        now,
        leg.stageAt(end, now.index),
        end,
        later,
        now.time + (2 * (end - now.position)) / (speed + later),
      );
      if (later >= this.brakeTarget(margin, speed) * (braking ? 1 - BRAKE_BAND : 1)) {
        now.advise("RB", Math.min(Math.max(2 * later - speed, floor), stage.speedLimit));
        return true;
      }
    }
    if (this.coastingGain(now) <= 0) return false;
    now.advise("RB", Math.min(target, stage.speedLimit));
    return true;
  }
}
