import { InputError } from "../../model/errors.js";
import type { Scenario } from "../../model/scenario.js";
import type { Tables } from "../../tables/tables.js";
import type { Change } from "../advisory/change.js";
import { Guidance } from "../advisory/guidance.js";
import { Autopilot, type Command } from "./autopilot.js";

/**
 * Drives a real train by tables that were learnt with a vehicle: a fix in, an effort out, in every cycle of the vehicle.
 * Make one for each run. It is no safety function: train protection must stand above it.
 */
export class Controller {
  private guidance: Guidance;
  private readonly autopilot: Autopilot;

  /** Throws an `InputError` if the tables were learnt without a vehicle. */
  constructor(tables: Tables) {
    if (!tables?.plan) throw new InputError("the tables must be those that decodeTables returns");
    this.guidance = new Guidance(tables, tables.scenario);
    this.autopilot = new Autopilot(this.guidance.pilot, tables.scenario.journey);
  }

  /** The scenario with every change so far: the one to learn for `adopt`. */
  get scenario(): Scenario {
    return this.guidance.scenario;
  }

  /** Whether the scenario has changed in a way that the tables were not learnt for. */
  get provisional(): boolean {
    return this.guidance.provisional;
  }

  /**
   * The effort for a fix in m, m/s and s on the journey's clock. The speed of a standing train must be exactly 0, and
   * `relocated` says that a balise has just set the position. Throws an `InputError` for a fix that is not a number, or
   * is older than the last.
   */
  command(position: number, speed: number, time: number, relocated = false): Readonly<Command> {
    return this.autopilot.command(position, speed, time, relocated);
  }

  /**
   * Takes news from traffic control at once, as an `Advisor` does. Throws an `InputError` for a
   * change that makes no sense, and an `InfeasibleError` for a stop that is too near. Nothing then changes.
   */
  change(change: Change): void {
    this.use(this.guidance.changed(change, this.autopilot.reached));
  }

  /** Swaps in tables learnt for `scenario`. Throws an `InputError` if they are for another train, line or journey. */
  adopt(tables: Tables): void {
    this.use(this.guidance.adopting(tables));
  }

  private use(guidance: Guidance): void {
    this.guidance = guidance;
    this.autopilot.use(guidance.pilot, guidance.heldJourney);
  }
}
