import type { Frontier, Goal, Table } from "../../src/tables/tables.js";
import { NODES } from "./kernel/nodes.js";
import { pricesFor } from "./prices.js";
import { type LegProblem, type Problem, variesByCondition } from "./problem.js";
import { type Ladder, SweepKernel } from "./sweep-kernel.js";
import { regimeCount } from "./transitions.js";

/** The ladder of prices for passing a point at `time`. */
interface Bound {
  readonly ladder: Ladder;
  readonly time: number;
}

/** What is being carried back from one timing point. */
interface Sweep {
  readonly goal: Goal;
  readonly fastest: Ladder;
  readonly slowest: Ladder;
  readonly earliest?: Bound;
  readonly latest?: Bound;
}

/**
 * The backward pass over one leg in one condition. It fills that condition's part of the tables of `goals`, and returns the
 * Lagrangian dual bound on the leg's energy, which ignores its windows.
 */
export function backwardPass(
  problem: Problem,
  leg: LegProblem,
  condition: number,
  transitions: Float32Array,
  goals: readonly Goal[],
): number {
  const resistance = 1 + problem.deviations.local.resistance.mean + problem.conditions[condition];
  const central = condition === problem.central;
  const kernel = new SweepKernel(problem, leg, {
    transitions,
    regimes: regimeCount(problem),
    resistance,
    noisy: central,
  });
  const { calls } = kernel;

  const advance = ({ goal, fastest, slowest, earliest, latest }: Sweep, boundary: number): void => {
    const [row, moves] = [{ row: boundary - goal.first, condition, central }, boundary < goal.last];
    calls.stepEffort(fastest, moves, true);
    kernel.store(goal.fastest as Table, row);
    calls.stepEffort(slowest, moves, false);
    kernel.store(goal.slowest as Table, row);
    const climb = (bound?: Bound, power?: Frontier, brake?: Frontier): void => {
      if (!bound) return;
      calls.stepLadder(bound.ladder, moves);
      if (power) kernel.storeFrontier(bound.ladder, false, power, row);
      if (brake) kernel.storeFrontier(bound.ladder, true, brake, row);
    };
    climb(earliest, goal.powerForEarliest, goal.brakeForEarliest);
    climb(latest, goal.powerForLatest, goal.brakeForLatest);
  };

  const sweeps: Sweep[] = [];
  let next = goals.length - 1;
  for (let boundary = leg.stages.length; boundary >= 0; boundary--) {
    kernel.moveTo(boundary);
    for (const sweep of sweeps) advance(sweep, boundary);
    if (goals[next]?.last === boundary && (central || variesByCondition(problem, leg, goals[next]))) {
      const { binding } = leg.goals[next];
      const goal = goals[next--];
      const point = leg.leg.points[goal.point];
      const boundAt = (time: number, binds: boolean): Bound => ({
        ladder: kernel.newLadder(pricesFor(leg.prices, binds), passingValue(kernel, sweeps, time)),
        time,
      });
      const sweep: Sweep = {
        goal,
        fastest: kernel.newLadder(),
        slowest: kernel.newLadder(),
        earliest: goal.powerForEarliest && boundAt(point.earliest as number, binding.earliest),
        latest:
          goal.powerForLatest &&
          boundAt(boundary === leg.stages.length ? leg.due : (point.latest as number), binding.latest),
      };
      advance(sweep, boundary);
      sweeps.push(sweep);
    }
    for (let i = sweeps.length - 1; i > 0; i--) {
      if (sweeps[i].goal.first < boundary) continue;
      const [{ fastest, slowest, earliest, latest }] = sweeps.splice(i, 1);
      for (const ladder of [fastest, slowest, earliest?.ladder, latest?.ladder]) if (ladder) calls.release(ladder);
    }
  }
  return calls.dualBound((sweeps[0].latest as Bound).ladder, leg.leg.startSpeed, leg.runningTime);
}

/**
 * The value by node of passing a point at `time`, given the sweeps of the points beyond it, farthest first.
 * Each window clamps the worth of speed that the windows beyond it would give.
 */
function passingValue({ calls }: SweepKernel, beyond: readonly Sweep[], time: number): Float64Array {
  const value = new Float64Array(NODES);
  for (let node = NODES - 2; node >= 0; node--) {
    let drop = -Infinity;
    for (const { earliest, latest } of beyond) {
      if (earliest) drop = Math.min(drop, calls.valueDrop(earliest.ladder, node, earliest.time - time));
      if (latest) drop = Math.max(drop, calls.valueDrop(latest.ladder, node, latest.time - time));
    }
    value[node] = value[node + 1] + (drop > -Infinity ? drop : 0);
  }
  return value;
}
