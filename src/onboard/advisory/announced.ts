// What a driver has been told stands. These are the times, in seconds, for which it does.
import type { Regime } from "../../model/dynamics.js";
import { brakingCurveAt } from "../../model/speed-envelope.js";
import { kineticOf } from "../../model/units.js";
import type { Situation } from "../estimation/situation.js";

export const ANNOUNCED = {
  /** A change that is this near keeps its place when the plan is renewed. */
  binding: 31,
  /** A renewed plan brings in no change sooner than this. */
  notice: 8,
  /** A regime lasts this long, unless a limit or a stop cuts it short. One that is cut to less than `briefest` is left out. */
  shortest: 4,
  briefest: 2,
  /** The rule may move an announced change by this much either way, in all. */
  leeway: 0.6,
};

/** Below this speed, in m/s, the rule has its way, or the train might stall. */
export const CRAWL = 2;

/** A coast is not broken off to gain less speed than this, m/s. */
const LEAST_GAIN = 0.02;

/** The part of a plan that its renewal keeps: the present regime up to `from`, and the `next` from `until` on. */
export interface Announcement {
  readonly from: number;
  readonly until: number;
  readonly next?: Regime;
}

/** `MT` ends in a hold, so `MT` and `SH` count as one regime. */
export function kindOf(regime: Regime): Regime {
  return regime === "SH" ? "MT" : regime;
}

/** Whether the advice is to brake for a limit or a stop, as a driver is told before the curve. Nothing overrules that. */
export function brakesForCurve({ regime, position, brakingUntil }: Situation): boolean {
  return regime === "MB" && position < brakingUntil;
}

/** Whether the rule asks for traction that would gain next to nothing, or that braking would end at once. */
export function powersInVain({ leg, index, position, speed, regime, targetSpeed }: Situation): boolean {
  if (regime !== "MT" || speed <= CRAWL) return false;
  const [braking, soon] = [leg.stages[leg.nextBraking[index]], position + speed * ANNOUNCED.briefest];
  return (
    targetSpeed < speed + LEAST_GAIN || (braking?.start <= soon && kineticOf(speed) >= brakingCurveAt(braking, soon))
  );
}

/** Puts a regime in place of another that the rule has chosen, and says whether it had to. */
export function overrule(now: Situation, regime: Regime, targetSpeed: number = now.speed): boolean {
  if (kindOf(now.regime) === regime || brakesForCurve(now)) return false;
  now.advise(regime, Math.min(regime === "CO" ? Infinity : targetSpeed, now.stage.speedLimit));
  return true;
}
