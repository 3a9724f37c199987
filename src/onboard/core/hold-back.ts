import type { Dynamics } from "../../model/dynamics.js";
import { brakingRate, exitOf } from "../../model/speed-envelope.js";
import type { Factors } from "../../model/uncertainty.js";
import { kineticOf, speedOf } from "../../model/units.js";
import type { Goal } from "../../tables/tables.js";
import type { Situation } from "../estimation/situation.js";
import { DOUBT, GUARD, HOLD_BACK, SAME_SPEED } from "../tuning.js";
import type { Schedule } from "./schedule.js";

/** Slows a train that would miss an earliest time even if it coasted. No price of time asks for that. */
export class HoldBack {
  constructor(
    private readonly schedule: Schedule,
    private readonly dynamics: Dynamics,
    private readonly factors: Factors,
  ) {}

  /** Gives advice, and returns true, if the train must be held back now. `floor` is a speed that it must keep, or 0. */
  intervenes(now: Situation, floor: number): boolean {
    const { schedule } = this;
    const { goals } = now.leg.plan;
    const wasSteady = now.heldBack;
    now.heldBack = false;
    let deadlineFirst = false;
    for (let g = 0; g < goals.length; g++) {
      const goal = goals[g];
      if (goal.last <= now.index || goal.first > now.index) continue;
      // Beyond a deadline, time is lost after meeting that, if there is room to brake by then.
      if (deadlineFirst && now.leg.edges[goal.last] - now.position > now.speed ** 2 / brakingRate(now.stage)) break;
      deadlineFirst ||= schedule.hasDeadline(goal);
      if (!(schedule.timeToEarliest(goal) > 0)) continue;
      const earliness = schedule.earliness(goal, now.speed);
      if (earliness > (wasSteady ? -2 * GUARD.safety : this.tolerance(now, goal)) && this.advise(now, goal, floor))
        return true;
    }
    return false;
  }

  private tolerance({ leg, speed }: Situation, goal: Goal): number {
    const last = leg.stages[goal.last - 1];
    const rate = brakingRate(last);
    const mendable = this.schedule.timeToEarliest(goal) - (exitOf(last) > 0 ? 2 : (1.2 * speed) / rate + 1);
    return HOLD_BACK.deviations * this.schedule.coastingSd + HOLD_BACK.share * Math.max(0, mendable) + 2 * GUARD.safety;
  }

  private advise(now: Situation, goal: Goal, floor: number): boolean {
    const { leg, stage, speed } = now;
    const left = this.schedule.timeToEarliest(goal);
    // The crawl of the floor gives way to a timing point, but the momentum for a climb does not.
    const least = Math.max(
      steadySpeed(now, goal, left),
      HOLD_BACK.leastSpeed,
      floor > speedOf(leg.plan.floors[0]) ? floor : 0,
    );
    const coasted = speedOf(
      kineticOf(speed) + now.stride * this.dynamics.acceleration("CO", stage, speed, this.factors),
    );
    if (Math.max(speed, coasted) < least - HOLD_BACK.leastSpeed && floor === 0) return false;
    // The speed is held from the target to the next call, so the target allows for what a coast would have lost by then.
    const lastCall = leg.edges[goal.last] - now.position < 2 * now.stride;
    const punctual =
      speed <= least || lastCall ? least : this.punctualSpeed(goal, least, speed) - 0.5 * Math.max(0, speed - coasted);
    const target = Math.max(punctual, least);
    const braking = speed > target + Math.min(HOLD_BACK.leastSpeed, (0.01 * speed) / left) + 0.5 * DOUBT * now.speedSd;
    now.heldBack = punctual <= least;
    if (!braking && !now.heldBack) return false;
    now.advise(
      braking || (now.regime === "MB" && speed >= target - 1e-3) ? "MB" : "MT",
      Math.min(target, stage.speedLimit),
    );
    return true;
  }

  /** The highest speed in a range from which a coast is not early, or the range's lower end. */
  private punctualSpeed(goal: Goal, lowest: number, highest: number): number {
    // Halving, unlike the general root finder, allocates nothing, as a controller's cycle must not.
    let [low, high] = [lowest, highest];
    while (high - low > SAME_SPEED) {
      const middle = 0.5 * (low + high);
      if (this.schedule.earliness(goal, middle) > GUARD.safety) high = middle;
      else low = middle;
    }
    return low;
  }
}

/** The speed to brake to and hold that takes exactly `left` seconds to the goal, with the final braking if it is a stop. */
function steadySpeed({ leg, position, speed, stage }: Situation, goal: Goal, left: number): number {
  const distance = leg.edges[goal.last] - position;
  const last = leg.stages[goal.last - 1];
  const rate = brakingRate(last);
  if (exitOf(last) > 0) {
    const spare = left - (speed - distance / left) / brakingRate(stage);
    if (speed <= distance / left || !(spare > 0)) return distance / left;
    // Braking by d and holding covers (speed - d) · left + d² / (2 · rate).
    const reach = brakingRate(stage) * left;
    return speed - reach + Math.sqrt(Math.max(0, reach * reach - 2 * brakingRate(stage) * (speed * left - distance)));
  }
  const unhurried = (2 * distance) / (left + Math.sqrt(Math.max(0, left * left - (2 * distance) / rate)));
  // From above, the braking is the same wherever it is done, and the hold fills the rest.
  const holding = left - speed / rate;
  return speed > unhurried && holding > 0 ? Math.max(0, distance - kineticOf(speed) / rate) / holding : unhurried;
}
