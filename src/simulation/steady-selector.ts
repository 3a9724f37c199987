import type { Int } from "../../core/subset.js";
import { Situation } from "../../core/tables/situation.js";
import type { Advice } from "../model/policy.js";
import { brakeIfDue } from "../onboard/selector/protection.js";
import { adviceOf } from "../onboard/selector/selector.js";
import { Tracker } from "../onboard/selector/tracker.js";
import { type SteadyPolicy, WAYPOINT } from "../run/plants/striding.js";
import type { Tables } from "../tables/tables.js";

/** A target that has moved by less than this many m/s for each metre of a stride has been followed well enough. */
const STEADY_TARGET = 1.5e-4;

/** The selector of the methods `adp` and `ddp`, for a simulated ideal train that does not ask at every step. */
export class SteadySelector implements SteadyPolicy {
  private readonly tracker: Tracker;
  private readonly trial: Situation;

  constructor(tables: Tables) {
    this.tracker = new Tracker(tables);
    this.tracker.fixes.exact = true;
    this.trial = new Situation(this.tracker.journeyIndex, 0);
  }

  get delicate(): boolean {
    const { now, protecting } = this.tracker;
    return !protecting && (now.heldBack || now.regime === "RB");
  }

  select(position: number, speed: number, time: number): Advice {
    return adviceOf(this.tracker, position, speed, time);
  }

  confirm(way: Float64Array, count: Int, step: number): Advice | undefined {
    const { tracker, trial } = this;
    const { now } = tracker;
    const end = WAYPOINT * (count - 1);
    trial.foresee(now, way[end], way[end + 1], way[end + 2]);
    trial.stride = step;
    const protecting = brakeIfDue(trial, tracker.journeyIndex.dynamics);
    if (protecting !== tracker.protecting) return undefined;
    if (!protecting) tracker.rule.decide(trial);
    if (!stands(now, trial, protecting)) return undefined;
    for (let at = tracker.estimator.watches(now.regime) ? 0 : end; at <= end; at += WAYPOINT) {
      const [position, speed, time] = [way[at], way[at + 1], way[at + 2]];
      const index = now.leg.stageAt(position, now.index);
      tracker.estimator.observe(now, index, position, speed, 0);
      now.moveTo(index, position, speed, time);
    }
    now.adopt(trial);
    return { regime: now.regime, targetSpeed: tracker.targetSpeed };
  }
}

/** Whether a train that was asked at every step from `before` to `after` would have run as one that was not. */
function stands(before: Situation, after: Situation, protecting: boolean): boolean {
  if (after.regime !== before.regime) return false;
  const change = Math.abs(after.targetSpeed - before.targetSpeed);
  if (protecting) return change === 0;
  const lower = Math.min(after.targetSpeed, before.targetSpeed);
  if (after.regime === "MT" && (after.speed < lower || lower >= before.stage.speedLimit)) return true;
  if (after.heldBack || before.heldBack) return false;
  // A coast only ever uses slack up, so one that may go on at its end might at every step before.
  return (
    after.regime === "CO" ||
    (after.regime === "MT" && !after.pressed && change < STEADY_TARGET * (after.position - before.position))
  );
}
