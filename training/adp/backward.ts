import { Dynamics } from "../../src/model/dynamics.js";
import type { Frontier, Goal, Table } from "../../src/tables/tables.js";
import { Ladder, type Ladders, passingValue } from "./ladder.js";
import { pricesFor } from "./prices.js";
import { type LegProblem, type Problem, variesByCondition } from "./problem.js";
import { Rung } from "./rung.js";
import { StageStep } from "./stage-step.js";
import { storeFrontier, storeTimes } from "./switching.js";
import { TargetFinder } from "./targets.js";
import { NODES, regimeCount } from "./transitions.js";

/** What is being carried back from one timing point. */
interface Sweep extends Ladders {
  readonly goal: Goal;
  readonly fastest: Rung;
  readonly slowest: Rung;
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
  const dynamics = new Dynamics(problem.train);
  const resistanceFactor = 1 + problem.deviations.local.resistance.mean + problem.conditions[condition];
  const step = new StageStep(problem, leg, dynamics, resistanceFactor, regimeCount(problem));
  const targets = new TargetFinder(leg, dynamics, resistanceFactor);
  const central = condition === problem.central;

  const advance = (sweep: Sweep, boundary: number, over: StageStep | undefined): void => {
    const { goal, fastest, slowest, earliest, latest } = sweep;
    const row = { row: boundary - goal.first, condition, central, inertia: dynamics.inertia };
    if (over) for (const rung of [fastest, slowest]) rung.stepBack(over);
    slowest.setTargets(over, targets.lowest, Infinity, targets.spacing);
    storeTimes(fastest.here, goal.fastest as Table, row);
    storeTimes(slowest.here, goal.slowest as Table, row);
    const climb = (ladder?: Ladder, power?: Frontier, brake?: Frontier): void => {
      ladder?.stepBack(over, targets);
      if (ladder && power) storeFrontier(ladder, "powerTarget", targets.spacing, power, row);
      if (ladder && brake) storeFrontier(ladder, "brakeTarget", targets.spacing, brake, row);
    };
    climb(earliest, goal.powerForEarliest, goal.brakeForEarliest);
    climb(latest, goal.powerForLatest, goal.brakeForLatest);
  };

  let sweeps: Sweep[] = [];
  let next = goals.length - 1;
  for (let boundary = leg.stages.length; boundary >= 0; boundary--) {
    targets.moveTo(boundary);
    if (boundary < leg.stages.length) step.moveTo(boundary, transitions);
    for (const sweep of sweeps) advance(sweep, boundary, step);
    if (goals[next]?.last === boundary && (central || variesByCondition(problem, leg, goals[next]))) {
      const { binding } = leg.goals[next];
      const goal = goals[next--];
      const point = leg.leg.points[goal.point];
      const ladderFor = (bound: number, binds: boolean): Ladder =>
        new Ladder(pricesFor(leg.prices, binds), problem.regenerationRate, bound, passingValue(sweeps, bound));
      const sweep: Sweep = {
        goal,
        fastest: new Rung(0),
        slowest: new Rung(0),
        earliest: goal.powerForEarliest && ladderFor(point.earliest as number, binding.earliest),
        latest:
          goal.powerForLatest &&
          ladderFor(boundary === leg.stages.length ? leg.due : (point.latest as number), binding.latest),
      };
      advance(sweep, boundary, undefined);
      sweeps.push(sweep);
    }
    if (boundary > 0) sweeps = sweeps.filter(({ goal }) => goal.first < boundary);
  }
  const start = Math.min(leg.leg.startSpeed / targets.spacing, NODES - 1);
  return Math.max(
    ...(sweeps[0].latest as Ladder).rungs.map(({ here, price }) => here.valueAt(start) - price * leg.runningTime),
  );
}
