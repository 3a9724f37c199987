import type { Dynamics } from "../model/dynamics.js";
import { speedOf } from "../model/units.js";
import type { Goal, Plan } from "../tables/tables.js";
import { CoastForecast } from "./coasting.js";
import type { Driver, Situation } from "./driver.js";
import type { LastingEstimator } from "./lasting-estimator.js";
import { fallingRoot } from "./root.js";
import { Schedule } from "./schedule.js";
import type { Windows } from "./windows.js";

// Traction runs until a margin is in hand, and resumes only when more than that is lost: the gap stops chatter.
// Margins are in standard deviations of the time to go, and bands are shares of the speed.
const STOP_POWERING = 0.25;
const RESUME_POWERING = -0.75;
const RESUME_BAND = 0.005;
const BRAKE_TO = 0.25;
const BRAKE_BAND = 0.005;
/** A coast starts only if it will last this share of the time left, within these bounds in seconds. */
const SHORTEST_COAST = { share: 0.03, least: 3, most: 15 };
/** Standard deviations by which a coasting train must be early before it is braked. */
const EARLY_TOLERANCE = 2.5;
/** Speeds closer than this, in m/s, are not worth a change of regime. */
const SAME_SPEED = 0.05;
const SLOWEST_CRAWL = 0.05;

/** Drives by the tables of the methods `adp` and `ddp`. */
export class LadderDriver implements Driver {
  private readonly schedule: Schedule;
  private readonly coast: CoastForecast;
  private readonly regenerates: boolean;
  private heldBack = false;

  constructor(
    plan: Plan,
    private readonly dynamics: Dynamics,
    private readonly windows: Windows,
    private readonly estimator: LastingEstimator,
  ) {
    this.schedule = new Schedule(plan, dynamics, windows, estimator);
    this.coast = new CoastForecast(dynamics);
    this.regenerates = plan.legs[0].goals.some((goal) => goal.brakeForLatest !== undefined);
  }

  decide(now: Situation): void {
    const { schedule } = this;
    const { stage, speed } = now;
    schedule.moveTo(now.leg, now.index, now.position, speed, now.time);
    const floor = this.floorIfNear(now);
    const early = schedule.tooEarlyFor(now, this.heldBack ? 0 : EARLY_TOLERANCE);
    this.heldBack = early !== undefined && this.holdBack(now, early, floor);
    if (this.heldBack) return;

    const powering = now.regime === "MT" || now.regime === "MB";
    const target = schedule.target(STOP_POWERING, false);
    if (speed < target && stage.powered && (powering || this.mustResume(speed))) {
      now.advise("MT", Math.min(Math.max(target + this.rollingGain(now), floor), stage.speedLimit));
    } else if (floor > 0) now.advise("MT", floor);
    else if (this.regenerates && this.regenerate(now)) return;
    else if (powering && stage.powered && !this.coastWouldLast(now))
      now.advise("MT", Math.min(speed, stage.speedLimit));
    else this.coastOrHoldLimit(now);
  }

  /** The speed to power to if coasting until the next call could take the train below its floor, else 0. */
  private floorIfNear(now: Situation): number {
    const { leg, index, speed } = now;
    const reach = Math.min(now.position + 2 * now.stride, leg.leg.end);
    this.coast.run(now, reach, this.estimator.factors);
    if (!this.coast.belowFloor && speed > 0 && 0.5 * speed * speed >= leg.floorAt(index, now.position) - 1e-6) return 0;
    const { floors } = leg.plan;
    return Math.min(
      speedOf(Math.max(floors[index], floors[index + 1], floors[this.coast.index + 1])),
      now.stage.speedLimit,
    );
  }

  private mustResume(speed: number): boolean {
    return speed * (1 + RESUME_BAND) < this.schedule.target(RESUME_POWERING, false);
  }

  /** The speed that coasting would gain by the next call. The target rises as much, or the train would never catch up with it. */
  private rollingGain(now: Situation): number {
    const rate = this.dynamics.acceleration("CO", now.stage, now.speed, this.estimator.factors);
    return rate > 0 ? Math.sqrt(now.speed ** 2 + 2 * rate * now.stride) - now.speed : 0;
  }

  private rollsFaster(now: Situation): boolean {
    return this.dynamics.drag(now.stage, now.speed, this.estimator.factors) <= 0;
  }

  private coastOrHoldLimit(now: Situation): void {
    const { speedLimit } = now.stage;
    const holding =
      now.speed > speedLimit - 1e-3 &&
      this.dynamics.acceleration("CO", now.stage, now.speed, this.estimator.factors) > 0.02;
    now.advise(holding ? "SH" : "CO", Math.min(now.speed, speedLimit));
  }

  /** Whether traction would still not be wanted after a short coast. */
  private coastWouldLast(now: Situation): boolean {
    if (this.rollsFaster(now)) return true;
    const { coast, schedule } = this;
    const { leg, speed } = now;
    const { goals } = leg.plan;
    let g = 0;
    while (goals[g].last <= now.index) g++;
    const left = this.windows.latest[leg.leg.firstIndex + leg.leg.points.length - 1] - now.time;
    const duration = Math.min(Math.max(SHORTEST_COAST.share * left, SHORTEST_COAST.least), SHORTEST_COAST.most);
    const room = leg.edges[goals[g].last] - now.position;
    // Just before a passing point, what comes after it decides.
    if (g < goals.length - 1 && room < speed * SHORTEST_COAST.least) return false;
    coast.run(now, now.position + Math.min(speed * duration, 0.9 * room), this.estimator.factors);
    if (coast.belowFloor) return false;
    if (coast.capped) return true;
    const later = speedOf(coast.kinetic);
    schedule.moveTo(
      leg,
      coast.index,
      coast.position,
      later,
      now.time + (2 * (coast.position - now.position)) / (speed + later),
    );
    return !this.mustResume(later);
  }

  private regenerate(now: Situation): boolean {
    const { floors } = now.leg.plan;
    const floor = speedOf(Math.max(floors[now.index], floors[now.index + 1]));
    const target = Math.max(this.schedule.target(BRAKE_TO, true), floor);
    const braking = now.regime === "RB";
    // At its target the brake holds the speed, which on the level would take traction.
    const band = !braking ? BRAKE_BAND : this.rollsFaster(now) ? -BRAKE_BAND : 0;
    if (!now.stage.powered || now.speed <= target * (1 + band)) return false;
    now.advise("RB", Math.min(target, now.stage.speedLimit));
    return true;
  }

  /** Slows a train that would be early even if it coasted. Returns false if it has no speed to lose yet. */
  private holdBack(now: Situation, goal: Goal, floor: number): boolean {
    const { schedule } = this;
    const { leg, speed } = now;
    const [distance, left] = [leg.edges[goal.last] - now.position, schedule.timeToEarliest(goal) + 0.01];
    // The steady speed that takes exactly the time left; before a stop, with the braking at its end.
    const { exitKinetic, brakeRate } = leg.stages[goal.last - 1];
    const steady =
      exitKinetic > 0
        ? distance / left
        : (2 * distance) / (left + Math.sqrt(Math.max(0, left * left - (2 * distance) / brakeRate)));
    // The crawl of the floor gives way to a timing point, but the momentum for a climb does not.
    const least = Math.max(steady, SLOWEST_CRAWL, floor > speedOf(leg.plan.floors[0]) ? floor : 0);
    if (speed < least - SAME_SPEED && floor === 0) return false;
    const target =
      speed <= least ? least : fallingRoot((slower) => -schedule.earliness(goal, slower), least, speed, speed);
    const braking = speed > target + (now.regime === "MB" ? 1e-3 : Math.min(SAME_SPEED, (0.01 * speed) / left));
    if (!braking && target > least) return false;
    now.advise(braking ? "MB" : "MT", Math.min(target, now.stage.speedLimit));
    return true;
  }
}
