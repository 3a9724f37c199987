import { startTime } from "../../model/journey.js";
import type { Advice } from "../../model/policy.js";
import type { Tables } from "../../tables/tables.js";
import { Pilot } from "./pilot.js";
import { Selector } from "./selector.js";
import { type Values, valuesOf } from "./values.js";

/** The advice for one state, with what the tables expect from there. Throws as `Selector.select` does. */
export function lookUp(
  tables: Tables,
  position: number,
  speed: number,
  time: number,
): Omit<Advice, "timeRanBack"> & Values {
  const { regime, targetSpeed, deceleration } = new Selector(tables).select(position, speed, time);
  const pilot = new Pilot(tables);
  pilot.update(position, speed, time);
  const { origin, firstIndex } = pilot.now.leg.leg;
  const departure = firstIndex === 1 ? startTime(tables.scenario.journey) : (origin.departure ?? time);
  return {
    regime,
    targetSpeed,
    deceleration,
    ...valuesOf(tables, pilot, pilot.atPlatform ? Math.max(time, departure) : time),
  };
}
