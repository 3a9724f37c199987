import type { Dynamics } from "../model/dynamics.js";
import { type Leg, startTime } from "../model/journey.js";
import type { Scenario } from "../model/scenario.js";
import { intervalAt } from "../model/search.js";
import type { Section } from "../model/sections.js";
import { cutStages, protectionAt } from "../model/stages.js";
import { NOMINAL } from "../model/uncertainty.js";
import { kineticOf } from "../model/units.js";
import { endsAtRest, type LegMesh } from "./mesh.js";

/** The range of the state, v²/2, along a leg. */
export interface StateBounds {
  floor(position: number): number;
  ceiling(section: Section, position: number): number;
}

/** Between stops the train keeps at least this speed, m/s, unless its times ask for less. */
const SPEED_FLOOR = 0.25;
/** The floor rises from a stop at this acceleration, m/s², which any train that can start at all exceeds. */
const FLOOR_RISE = 1e-4;
const PROTECTION_STEP = 10;

export function stateBounds(scenario: Scenario, dynamics: Dynamics, { leg, phases }: LegMesh): StateBounds {
  const crawl = kineticOf(crawlingSpeed(scenario, leg));
  const fromStart = kineticOf(leg.startSpeed) / 4;
  const toEnd = endsAtRest(leg) ? 0 : crawl;
  const { maxDeceleration = Infinity, decelerationCurve } = scenario.train;
  const cap = Math.min(maxDeceleration, ...(decelerationCurve?.values ?? []));
  // Where coasting slows the train more than its cap on deceleration, the protection curve is a bound of its own.
  const steep = new Set(
    phases.filter((phase) => dynamics.drag(phase, phase.speedLimit, NOMINAL) > cap * dynamics.inertia),
  );
  const stages = steep.size > 0 ? cutStages(scenario, leg, () => PROTECTION_STEP) : [];
  const edges = [...stages.map((stage) => stage.start), leg.end];
  return {
    floor: (position) =>
      Math.min(crawl, fromStart + FLOOR_RISE * (position - leg.start), toEnd + FLOOR_RISE * (leg.end - position)),
    ceiling(section: Section, position: number): number {
      const limit = kineticOf(section.speedLimit);
      return steep.has(section) ? Math.min(limit, protectionAt(stages[intervalAt(edges, position)], position)) : limit;
    },
  };
}

/** Slow enough to use up the time to every earliest bound, from the point before it. */
function crawlingSpeed({ journey }: Scenario, leg: Leg): number {
  let speed = SPEED_FLOOR;
  let position = leg.start;
  let soonest = Math.max(startTime(journey), leg.origin.earliest ?? -Infinity, leg.origin.departure ?? -Infinity);
  for (const point of leg.points) {
    const earliest = Math.max(soonest, point.earliest ?? -Infinity);
    speed = Math.min(
      speed,
      (0.25 * (point.position - position)) / (earliest - soonest),
      (point.maxSpeed || Infinity) / 2,
    );
    [position, soonest] = [point.position, earliest];
  }
  return speed;
}
