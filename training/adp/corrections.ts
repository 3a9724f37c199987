// The backward pass over paths at fixed prices. It moves the stored times to go and post-decision values of each stop's
// frontiers, by a correction that is straight in the price and between places.

import { clamp, interpolate } from "../../core/numerics/interpolation.js";
import type { IndexedLeg } from "../../core/tables/journey-tables.js";
import type { Frontier, Frontiers, LegPlan, Table } from "../../core/tables/tables.js";
import { ControlledMean } from "../../src/numerics/statistics.js";
import type { MonteCarlo } from "../../src/simulation/monte-carlo.js";
import { workerAt } from "../../src/simulation/threads/pool.js";
import type { BlockTask } from "../../src/simulation/worker.js";
import { journeyIndexOf } from "../../src/tables/journey-index.js";
import { FRONTIER_NAMES, type Tables } from "../../src/tables/tables.js";
import { frontierOf, PLACES, usualColumns } from "./priced-paths.js";
import { OFFSETS, type PricedPath } from "./priced-worker.js";

const WORKER = workerAt<BlockTask, PricedPath[]>("training/adp/priced-worker.js");
const PATHS_IN_TASK = 8;
const PATHS = 16;
const MOST_BATCHES = 8;
/** Feedback mends less than this for next to nothing: so many seconds, or this share of a leg's running time. */
const WORTH = { seconds: 1, share: 0.001 };
/** A mean counts only as far as it is beyond this many standard errors, and a place only if so many paths have seen it. */
const SURE = 2;
const FEWEST_PATHS = 4;

/** The correction at each place, for the usual price and for each column above it. */
interface Correction {
  readonly places: number[];
  readonly levels: number[];
  readonly slopes: number[];
}

const byPlace = (): ControlledMean[] => Array.from({ length: PLACES }, () => new ControlledMean());

/** What the paths have taught of one leg. `usual` is the column of its usual price. */
export interface LegCorrection {
  readonly usual: number;
  readonly time: Correction;
  readonly energy: Correction;
}

/** By leg, and nothing for a leg whose times to go are nowhere surely wrong. */
export async function learnCorrections(tables: Tables, runs: MonteCarlo): Promise<(LegCorrection | undefined)[]> {
  const { legs } = journeyIndexOf(tables);
  const usual = usualColumns(tables);
  const estimates = legs.map((leg, i) => {
    const running = frontierOf(leg).time.means[0][usual[i]];
    return { times: byPlace(), energies: byPlace(), least: Math.max(WORTH.seconds, WORTH.share * running) };
  });
  for (let n = 1; n <= MOST_BATCHES; n++) {
    const batch = { runs: PATHS, policy: "tables", seed: tables.seed, stream: `priced paths ${n}`, delay: 0 } as const;
    for await (const paths of runs.stream(WORKER, tables, batch, PATHS_IN_TASK))
      for (const [i, seen] of paths.flatMap((path) => [...path.entries()]))
        for (const key of ["times", "energies"] as const)
          for (const [place, miss] of seen[key].entries())
            if (!Number.isNaN(miss)) estimates[i][key][place].add(miss, [seen.offset, ...seen.controls]);
    if (estimates.every(({ times, least }) => times.every(({ error }) => error < least))) break;
  }
  return estimates.map(({ times, energies, least }, i) => {
    const time = fitted(times, legs[i]);
    // One place in many is wrong by chance.
    const wrong = time.levels.filter((level) => Math.abs(level) > least).length > 1;
    return wrong ? { usual: usual[i], time, energy: fitted(energies, legs[i]) } : undefined;
  });
}

/** Nothing is left to correct at the stop. */
function fitted(misses: readonly ControlledMean[], { start, end }: IndexedLeg): Correction {
  const seen = misses.flatMap((miss, i) => (miss.count >= FEWEST_PATHS ? { miss, i } : []));
  const shrunk = (mean: number, error: number): number => mean * Math.max(0, 1 - ((SURE * error) / mean) ** 2 || 0);
  return {
    places: [...seen.map(({ i }) => start + ((end - start) * i) / PLACES), end],
    levels: [...seen.map(({ miss }) => shrunk(miss.mean, miss.error)), 0],
    slopes: [...seen.map(({ miss }) => shrunk(...miss.slope(0))), 0],
  };
}

/** The tables, with their times to go and their values moved by a share `step` of the corrections. */
export function corrected(tables: Tables, corrections: readonly (LegCorrection | undefined)[], step: number): Tables {
  const { legs, dynamics } = journeyIndexOf(tables);
  const plans = legs.map(({ plan, edges }, i): LegPlan => {
    const correction = corrections[i];
    if (!correction) return plan;
    const move = (frontier: Frontier): Frontier => ({
      ...frontier,
      time: inOrder(frontier.time, moved(frontier.time, correction.time, correction.usual, edges, step)),
      energy:
        frontier.energy && moved(frontier.energy, correction.energy, correction.usual, edges, step / dynamics.inertia),
    });
    const frontiers = (given: Frontiers): Frontiers =>
      Object.fromEntries(FRONTIER_NAMES.map((name) => [name, given[name] && move(given[name])]));
    const stop = legs[i].destination();
    const last = { ...stop, ...frontiers(stop), harder: stop.harder?.map(frontiers) };
    return { ...plan, timingPoints: plan.timingPoints.with(-1, last) };
  });
  return { ...tables, plan: { ...tables.plan, legs: plans } };
}

function moved(
  table: Table,
  { places, levels, slopes }: Correction,
  usual: number,
  edges: Float64Array,
  scale: number,
): Table {
  const { width } = table;
  const means = table.means.map((values) => values.slice());
  edges.forEach((edge, row) => {
    const [level, slope] = [interpolate(places, levels, edge), interpolate(places, slopes, edge)];
    for (let column = 0; column < width; column++) {
      const change = scale * (level + slope * clamp(column - usual, OFFSETS[0], OFFSETS[OFFSETS.length - 1]));
      for (const values of means) values[row * width + column] += change;
    }
  });
  return { ...table, means };
}

/** The lookup searches a row of times, so those that fell with the price must not come to rise. */
function inOrder({ means, width }: Table, table: Table): Table {
  table.means.forEach((values, condition) => {
    for (let at = 1; at < values.length; at++)
      if (at % width > 0 && means[condition][at] <= means[condition][at - 1])
        values[at] = Math.min(values[at], values[at - 1]);
  });
  return table;
}
