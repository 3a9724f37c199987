import { departureAfter } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import { TIME_TOLERANCE } from "../../model/units.js";
import type { Tables } from "../../tables/tables.js";
import { PLATFORM } from "../tuning.js";
import { Pilot } from "./pilot.js";
import { decelerationFor } from "./protection.js";

/** Looks up the driving regime. Make one for each run: it remembers its last advice and learns how the train runs. */
export class Selector {
  private readonly pilot: Pilot;

  /** Throws an `InputError` unless the tables come from `decodeTables`. */
  constructor(tables: Tables) {
    this.pilot = new Pilot(tables);
  }

  /**
   * The advice at a position in m, a speed in m/s and a time in s on the journey's clock. A train that it has brought to a
   * stop is held there until it may leave. Throws an `InputError` for a fix that is not a number or is off the journey.
   */
  select(position: number, speed: number, time: number): Advice {
    return adviceOf(this.pilot, position, speed, time);
  }
}

/** Gives a pilot a fix, as `Selector.select` does. */
export function adviceOf(pilot: Pilot, position: number, speed: number, time: number): Advice {
  const { now } = pilot;
  // A train may stand a little short of its origin, but none can be moving there at its first fix.
  if (speed > 0 && Number.isNaN(now.time)) pilot.assertOnJourney(position, 0, PLATFORM.reach);
  pilot.update(position, speed, time);
  const waits =
    pilot.lastMoving > -Infinity &&
    pilot.atPlatform &&
    now.time < departureAfter(now.leg.leg.origin, pilot.lastMoving) - TIME_TOLERANCE;
  if (waits) now.advise("MB", 0);
  return {
    regime: now.regime,
    targetSpeed: pilot.targetSpeed,
    deceleration: decelerationFor(now, pilot.journeyIndex.dynamics),
    timeRanBack: pilot.timeRanBack || undefined,
  };
}
