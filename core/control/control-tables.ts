import { MOST_POINTS } from "../lookup/windows.js";
import { historyFor, LONGEST_HISTORY, LONGEST_STRETCH, type Response } from "../model/actuator.js";
import type { LowAdhesion } from "../model/dynamics.js";
import type { Supervision } from "../model/supervision.js";
import type { VehicleModel } from "../model/vehicle-model.js";
import type { IndexedLeg, JourneyTables } from "../tables/journey-tables.js";
import type { Table } from "../tables/tables.js";

/** All that a controller reads. For C it is written as one flat buffer. */
export interface ControlTables {
  readonly journey: JourneyTables;
  readonly vehicle: VehicleModel;
  /** By timing point: the fastest running time from the one before. */
  readonly runningTimes: readonly number[];
  readonly trainLength: number;
  /** The mass over the mass with its rotating share. */
  readonly massShare: number;
  readonly topSpeed: number;
  /** The train keeps this far below each limit. It reaches one so many seconds early, and leaves it so many late. */
  readonly speedMargin: number;
  readonly limitLead: number;
  readonly limitLag: number;
  readonly supervision?: Supervision;
  /** The low adhesion that the tables were learnt for. */
  readonly adhesion: readonly LowAdhesion[];
}

/** No trainer writes a longer stage, a wider table or a shorter cycle. */
const LONGEST_STAGE = 1e4;
const WIDEST_TABLE = 4096;
const SHORTEST_CYCLE = 0.01;

/** Whether C has room for a run on these tables, and the work of each cycle is bounded. */
export function isSound(tables: ControlTables): boolean {
  const { vehicle } = tables;
  const { legs, points } = tables.journey;
  const stretch = 1 + vehicle.timing.mean;
  if (!(vehicle.cycle >= SHORTEST_CYCLE && stretch > 0 && stretch <= LONGEST_STRETCH)) return false;
  if (!(hasRoom(vehicle.traction, vehicle.cycle) && hasRoom(vehicle.brake, vehicle.cycle))) return false;
  for (let i = 0; i < legs.length; i++) {
    const leg = legs[i];
    const follows = leg.firstPoint === (i > 0 ? legs[i - 1].lastPoint + 1 : 1) && leg.number === i;
    if (!(follows && leg.lastPoint >= leg.firstPoint && leg.lastPoint < points.length && isSoundLeg(leg))) return false;
  }
  return legs.length > 0 && points.length <= MOST_POINTS;
}

function hasRoom(response: Response, cycle: number): boolean {
  return response.lag > 0 && response.delay >= 0 && historyFor(response, cycle) <= LONGEST_HISTORY;
}

function isSoundLeg(leg: IndexedLeg): boolean {
  const { stages, edges } = leg;
  const { timingPoints } = leg.plan;
  if (!(edges.length === stages.length + 1 && edges[0] === leg.start && edges[stages.length] === leg.end)) return false;
  for (let i = 0; i < stages.length; i++) {
    const { start, end } = stages[i];
    if (!(start === edges[i] && end === edges[i + 1] && end > start && end - start < LONGEST_STAGE)) return false;
    if (!(leg.nextBraking[i] >= -1 && leg.nextBraking[i] < stages.length)) return false;
  }
  for (let i = 0; i < timingPoints.length; i++) {
    const { point, first, last, fastest, slowest } = timingPoints[i];
    if (!(point >= 0 && point <= leg.lastPoint - leg.firstPoint && first >= 0 && first < last && last <= stages.length))
      return false;
    if (!(fastest && slowest && isSoundTable(fastest) && isSoundTable(slowest))) return false;
  }
  return stages.length > 0 && timingPoints.length <= MOST_POINTS;
}

function isSoundTable(table: Table): boolean {
  return table.width >= 2 && table.width <= WIDEST_TABLE;
}
