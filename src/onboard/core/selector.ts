import type { Advice } from "../../model/policy.js";
import type { Tables } from "../../tables/tables.js";
import { Pilot } from "./pilot.js";

/** Looks up the driving regime. Make one for each run: it remembers its last advice and learns how the train runs. */
export class Selector {
  private readonly pilot: Pilot;

  constructor(tables: Tables) {
    this.pilot = new Pilot(tables);
  }

  /**
   * The advice at a position in m, a speed in m/s and a time in s on the journey's clock. At a stop, it is for leaving.
   * Throws an `InputError` for a fix that is not a number or is off the journey.
   */
  select(position: number, speed: number, time: number): Advice {
    const { pilot } = this;
    pilot.update(position, speed, time);
    return { regime: pilot.now.regime, targetSpeed: pilot.now.targetSpeed };
  }
}
