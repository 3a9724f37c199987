// A blend of runs is not a run. Each leg gets the real run of least energy within its share of every gap.

import type { Demand, LegRun, Mark, PlannedLeg } from "./legs.js";
import type { Master } from "./master.js";
import { blended, improveRuns, placeOf, startOf } from "./pricing.js";
import type { Blend, Solution, Subproblem } from "./solution.js";
import { tryWaiting } from "./waiting.js";

/** By the id of a mark, on the clock of all trains. */
interface Bounds {
  readonly earliest: Float64Array;
  readonly latest: Float64Array;
}

/** A run, and the most seconds by which it misses a bound. */
interface Judged {
  readonly run: LegRun;
  readonly miss: number;
}

/** Seconds by which a run may miss a bound. */
const MISS = 0.008;
/** After a miss of more seconds than this, another kind of run may be cheaper. */
const WIDE_MISS = 1;
const MOST_TRIES = 10;
/** Several times what a run takes, unless its windows can only just be met. */
const MOST_ITERATIONS = 200;
/** Each try adds a window for the worst miss in each of so many parts of the leg. */
const PARTS = 8;

/** A solution in which every leg has one real run. It has breaches if no such plan was found. */
export function realise(master: Master, relaxed: Solution): Solution {
  const { legs, trains, traffic } = master.fleet;
  const rounds = traffic.adjustment?.rounding !== undefined;
  const free: Subproblem = { trains, orders: relaxed.orders };
  const rounded = (): Subproblem => ({ ...free, rounding: master.settle({ ...free, rounding: "choose" }) });
  try {
    let subproblem = rounds ? rounded() : free;
    let solution = rounds ? improveRuns(master, subproblem) : relaxed;
    while (solution.breaches.length === 0) {
      const bounds = boundsOf(master, solution);
      const found = legs.filter((leg) => !leg.pinned).map((leg) => ({ leg, ...realRun(leg, solution, bounds) }));
      const missed = found.filter(({ miss }) => miss > MISS);
      for (const { leg, run } of found) if (!leg.runs.includes(run)) leg.runs.push(run);
      for (const { leg, run } of missed.length > 0 ? missed : found) leg.pinned = run;
      if (missed.length === 0) return master.settle(subproblem);
      for (const { leg, miss } of missed) if (miss > WIDE_MISS) tryWaiting(master, subproblem, leg, solution);
      // The other legs make room for those that could not do what their blends promised.
      solution = master.settle(subproblem);
      if (solution.breaches.length > 0 && rounds) subproblem = rounded();
      if (solution.breaches.length > 0) solution = improveRuns(master, subproblem);
    }
    return solution;
  } finally {
    for (const leg of legs) leg.pinned = undefined;
  }
}

function boundsOf(master: Master, solution: Solution): Bounds {
  const { times, blends } = solution;
  const { markCount, trains, traffic } = master.fleet;
  const [earliest, latest] = [new Float64Array(markCount).fill(-Infinity), new Float64Array(markCount).fill(Infinity)];
  for (const encounter of master.encounters) {
    master.eachRoom(solution, encounter, (_side, _compressed, room, clear, claim) => {
      const half = Math.max(0, room) / 2;
      latest[clear.id] = Math.min(latest[clear.id], times[clear.id] + half);
      earliest[claim.id] = Math.max(earliest[claim.id], times[claim.id] - half);
    });
  }
  for (const { mark, arrival, dues, dwell } of trains.flatMap((train) => train.calls.slice(1))) {
    const time = times[mark.id];
    const ends = mark.position === mark.leg.leg.end;
    const shown = ends ? (blends.get(mark.leg) as Blend).arrival : time;
    const limits = ends ? [shown] : [arrival[1], ...dues.map((due) => due.time)];
    const held = ends && (dwell[1] < Infinity || traffic.adjustment !== undefined);
    latest[mark.id] = Math.max(time, Math.min(...limits));
    earliest[mark.id] = Math.min(time, held ? shown - (traffic.adjustment?.rounding ?? 0) : arrival[0]);
  }
  return { earliest, latest };
}

/** Starts from the bounds that have a price, and adds those that the run then misses. */
function realRun(leg: PlannedLeg, solution: Solution, bounds: Bounds): Judged {
  const blend = solution.blends.get(leg) as Blend;
  /** Positive if the run is late at a mark, and negative if early. */
  const missAt = (run: LegRun, { id, index }: Mark): number => {
    const time = blend.departure + run.times[index];
    return Math.max(0, time - bounds.latest[id]) - Math.max(0, bounds.earliest[id] - time);
  };
  const judged = (run: LegRun): Judged => {
    return { run, miss: leg.marks.reduce((worst, mark) => Math.max(worst, Math.abs(missAt(run, mark))), 0) };
  };
  const bestOf = (runs: readonly LegRun[]): Judged => runs.map(judged).reduce((a, b) => (isBetter(b, a) ? b : a));
  let best = bestOf(leg.runs.filter((run) => run.exact));
  if (best.miss <= MISS && best.run.energy <= blended(blend, (run) => run.energy) + 1e-6) return best;

  const demands = new Map<number, Demand>();
  const demand = (place: number, timeAt: (position: number) => number, late: boolean): void => {
    const [position, window] = leg.demandAt(demands, place) ?? [];
    if (position === undefined || !window) return;
    if (late) window.latest = Math.min(window.latest ?? Infinity, timeAt(position));
    else window.earliest = Math.max(window.earliest ?? -Infinity, timeAt(position));
  };
  for (const { id, index, position } of leg.marks) {
    const price = solution.prices[id];
    const late = price > 1e-9 || (position === leg.leg.end && bounds.latest[id] < Infinity);
    const room = (late ? bounds.latest : bounds.earliest)[id] - solution.times[id];
    if (!(late || price < -1e-9) || !Number.isFinite(room)) continue;
    demand(placeOf(blend, index), (at) => blended(blend, (run) => run.path.arrivalAt(at)) + room, late);
  }
  for (let tries = 0, start = startOf(leg, blend), asked = ""; tries < MOST_TRIES; tries++) {
    const run = leg.drive(demands, { start, mostIterations: MOST_ITERATIONS });
    if (!run) return bestOf([best.run, ...leg.runs]);
    const tried = judged(run);
    if (isBetter(tried, best)) best = tried;
    if (tried.miss <= MISS) break;
    const worst = new Map<number, Mark>();
    for (const mark of leg.marks) {
      const miss = missAt(run, mark);
      const along = (run.places[mark.index] - leg.leg.start) / (leg.leg.end - leg.leg.start);
      // Early and late misses count apart, so the sign is in the number of the part.
      const part = Math.sign(miss) * (1 + Math.floor(PARTS * along));
      const other = worst.get(part);
      if (Math.abs(miss) > (other ? Math.abs(missAt(run, other)) : MISS)) worst.set(part, mark);
    }
    for (const [part, mark] of worst)
      demand(run.places[mark.index], (at) => run.path.arrivalAt(at) - missAt(run, mark), part > 0);
    const asking = JSON.stringify([...demands], (_, value) => (typeof value === "number" ? value.toFixed(3) : value));
    if (asking === asked) break;
    [start, asked] = [run.optimum, asking];
  }
  return best;
}

function isBetter(one: Judged, other: Judged): boolean {
  return one.miss <= MISS && other.miss <= MISS ? one.run.energy < other.run.energy : one.miss < other.miss;
}
