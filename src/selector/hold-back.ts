import { speedOf } from "../model/units.js";
import type { Goal } from "../tables/tables.js";
import type { Situation } from "./driver.js";
import type { Schedule } from "./schedule.js";

/** Standard deviations by which a coasting train must be early before it is braked. */
const EARLY_TOLERANCE = 2.5;
/** Speeds closer than this, in m/s, are not worth a change of regime. */
const SAME_SPEED = 0.05;
const SLOWEST_CRAWL = 0.05;
const HALVINGS = 14;

/** Slows a train that would miss an earliest time even if it coasted. No price of time asks for that. */
export class HoldBack {
  private active = false;

  constructor(private readonly schedule: Schedule) {}

  /** Gives advice, and returns true, if the train must be held back now. `floor` is a speed that it must keep, or 0. */
  intervenes(now: Situation, floor: number): boolean {
    const goal = this.schedule.tooEarlyFor(now, this.active ? 0 : EARLY_TOLERANCE);
    this.active = goal !== undefined && this.advise(now, goal, floor);
    return this.active;
  }

  private advise(now: Situation, goal: Goal, floor: number): boolean {
    const { leg, speed } = now;
    const distance = leg.edges[goal.last] - now.position;
    const left = this.schedule.timeToEarliest(goal) + 0.01;
    // The steady speed that takes exactly the time left; before a stop, with the braking at its end.
    const { exitKinetic, brakeRate } = leg.stages[goal.last - 1];
    const steady =
      exitKinetic > 0
        ? distance / left
        : (2 * distance) / (left + Math.sqrt(Math.max(0, left * left - (2 * distance) / brakeRate)));
    // The crawl of the floor gives way to a timing point, but the momentum for a climb does not.
    const least = Math.max(steady, SLOWEST_CRAWL, floor > speedOf(leg.plan.floors[0]) ? floor : 0);
    if (speed < least - SAME_SPEED && floor === 0) return false;
    const target = speed <= least ? least : this.punctualSpeed(goal, least, speed);
    const braking =
      speed > target + (now.regime === "MB" ? 1e-3 : Math.min(SAME_SPEED, (0.01 * speed) / left) + 2 * now.speedSd);
    if (!braking && target > least) return false;
    now.advise(braking ? "MB" : "MT", Math.min(target, now.stage.speedLimit));
    return true;
  }

  /** The highest speed in a range from which a coast is not early, or the range's lower end. */
  private punctualSpeed(goal: Goal, lowest: number, highest: number): number {
    let [low, high] = [lowest, highest];
    for (let i = 0; i < HALVINGS; i++) {
      const middle = 0.5 * (low + high);
      if (this.schedule.earliness(goal, middle) > 0) high = middle;
      else low = middle;
    }
    return low;
  }
}
