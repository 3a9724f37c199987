// A train should power if the price that just meets its deadline has a target above its speed. So of a price's tables
// the selector needs only the target and the time to go from it: together they mark the frontier of traction.
import type { Frontier, Table } from "../../src/tables/tables.js";
import type { Ladder } from "./ladder.js";
import type { Slice } from "./slice.js";
import { NODES } from "./transitions.js";

/** Stored tables over speed keep every second node. */
export const STRIDE = 2;
export const STORED_SPEEDS = (NODES - 1) / STRIDE + 1;
const TOP = NODES - 1;

/** Which row of which condition to fill. Only the central condition fills what all conditions have in common. */
export interface Row {
  readonly row: number;
  readonly condition: number;
  readonly central: boolean;
  readonly inertia: number;
}

function put(
  { width, means, sd }: Table,
  { row, condition, central }: Row,
  column: number,
  mean: number,
  variance = 0,
): void {
  if (means.length > 1) means[condition][row * width + column] = mean;
  else if (central) means[0][row * width + column] = mean;
  if (sd && central) sd[row * width + column] = Math.sqrt(Math.max(0, variance));
}

export function storeTimes({ time, variance }: Slice, table: Table, row: Row): void {
  for (let column = 0; column < STORED_SPEEDS; column++)
    put(table, row, column, time[column * STRIDE], variance[column * STRIDE]);
}

/**
 * A run-up to a passing point has a high target even at the lowest price. So the frontier begins with that price's
 * time to go from these shares of its target.
 */
const RUN_UP = [0.1, 0.3, 0.5, 0.7, 0.85];

export function frontierWidth(prices: readonly number[]): number {
  return RUN_UP.length + prices.length + 1;
}

/** The price of each column of a frontier. */
export function columnPrices(prices: readonly number[]): number[] {
  return [...RUN_UP.map(() => prices[0]), ...prices, prices[prices.length - 1]];
}

/** Stores the run-up, a point for each rung, and a last one where the targets reach the top speed. */
export function storeFrontier(
  { rungs }: Ladder,
  target: "powerTarget" | "brakeTarget",
  spacing: number,
  frontier: Frontier,
  row: Row,
): void {
  // The last point stored: its place among the nodes, its time, and the time that its step saved for each unit of pace.
  let [x, time, savingRate, variance] = [0, Infinity, 0, 0];
  for (let k = -RUN_UP.length, column = 0; k <= rungs.length; k++, column++) {
    const here = k < rungs.length ? rungs[Math.max(k, 0)].here : undefined;
    const lower = rungs[Math.max(k - 1, 0)].here;
    const wanted = here ? Math.min(here[target] / spacing, TOP) * (k < 0 ? RUN_UP[column] : 1) : TOP;
    const next = wanted < TOP - 1e-6 ? wanted : TOP;
    let bend = 0.5;
    if (x < TOP) {
      const paceGained = x > 0 ? 1 / x - 1 / next : 0;
      const asLower = lower.timeAt(next);
      const own = here ? here.timeAt(next) : 0;
      // A target at the top has been cut off, so the step below tells what the price that just reaches it would save.
      const reached = Math.min(
        time,
        next < TOP ? own : Math.max(asLower - savingRate * paceGained, Math.min(asLower, own)),
      );
      if (paceGained > 1e-9 && time - reached > 1e-6) {
        savingRate = Math.max(0, asLower - reached) / paceGained;
        // Where both rungs only coast from here on, nothing is saved and this is the exact coasting time.
        const middle = lower.timeAt(0.5 * (x + next)) - savingRate * (1 / x - 2 / (x + next));
        bend = Math.min(Math.max((time - middle) / (time - reached), 0.25), 0.75);
      }
      variance = (here && next < TOP ? here : lower).varianceAt(next);
      x = next;
      time = reached;
    }
    put(frontier.speed, row, column, x * spacing);
    if (here && next === TOP) put(frontier.time, row, column, Math.min(time, here.time[TOP]), here.variance[TOP]);
    else put(frontier.time, row, column, time, variance);
    put(frontier.bend, row, column, bend);
    if (!frontier.energy) continue;
    const rung = rungs[Math.min(Math.max(k, 0), rungs.length - 1)];
    const energy = rung.here.valueAt(x) - rung.price * rung.here.timeAt(x);
    put(frontier.energy, row, column, energy / row.inertia - (frontier.energyFloor ?? 0));
  }
}
