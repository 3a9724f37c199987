import type { Journey } from "../../model/journey.js";
import type { Scenario } from "../../model/scenario.js";
import type { Signalling } from "../../signalling/system.js";

/** One train of a timetable. Its track is turned the way it runs. */
export interface Service {
  readonly name: string;
  readonly scenario: Scenario;
  /** Runs against the direction of the line. */
  readonly reversed?: boolean;
  /** Where it leaves the main track. In the block that holds such a position, it meets only trains of that platform. */
  readonly platforms?: readonly { readonly position: number; readonly name: string }[];
}

/** Trains on one line, with all their journeys on one clock. */
export interface LineTimetable {
  readonly name: string;
  readonly services: readonly Service[];
  readonly signalling: Signalling;
  /** Every train runs again after so many seconds. */
  readonly cycle?: number;
}

export function withJourney(service: Service, journey: Journey): Service {
  return { ...service, scenario: { ...service.scenario, journey } };
}
