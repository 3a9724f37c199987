import type { Dynamics } from "../../model/dynamics.js";
import { Motion } from "../../model/motion.js";
import { TIME_TOLERANCE } from "../../model/units.js";
import type { IndexedLeg } from "../../tables/journey-index.js";
import type { Frontier, Goal, Plan, Table } from "../../tables/tables.js";
import type { LastingEstimator } from "../estimation/lasting-estimator.js";
import type { Situation } from "../estimation/situation.js";
import { DOUBT, GUARD, RULE } from "../tuning.js";
import { TableReader } from "./table-reader.js";
import type { Windows } from "./windows.js";

/** Whether a deadline allows coasting until the next call, calls for more speed now, rules coasting out, or calls for full effort. */
const AT_EASE = 0;
const PRESSED = 1;
const NO_COASTING = 2;
const URGENT = 3;

/** Compares the time left to each bound ahead with the tables. */
export class Schedule {
  /** The seconds by which full effort would beat the guard of the tightest deadline ahead. */
  slack = Infinity;
  // Fields start at a fraction, so that the engine holds them as doubles and need not recompile on the first write.
  fastestSd = 0.5;
  private tractionDelay = 0.5;
  private readonly reader = new TableReader();
  private readonly motion: Motion;
  private readonly ahead = new TableReader();
  /** For each goal of the leg. */
  private readonly pressures: number[] = [];
  private leg!: IndexedLeg;
  private index = 0;
  private time = 0.5;
  private speedSd = 0;
  private stride = 0;
  private position = Number.NaN;
  private speed = Number.NaN;
  private safety = GUARD.safety;
  private revision = -1;

  constructor(
    private readonly plan: Plan,
    dynamics: Dynamics,
    private readonly windows: Windows,
    private readonly estimator: LastingEstimator,
  ) {
    this.motion = new Motion(dynamics, estimator.factors);
  }

  /** Sets the place and time to which the questions below refer, and runs the guard for a train at `speed`. */
  moveTo(
    { leg, positionSd, speedSd, stride }: Situation,
    index: number,
    position: number,
    speed: number,
    time: number,
  ): void {
    const { estimator, reader } = this;
    if (this.revision !== estimator.revision) this.revise();
    this.leg = leg;
    this.index = index;
    this.time = time;
    this.speedSd = speedSd;
    this.stride = stride;
    this.position = position;
    this.speed = speed;
    this.safety = positionSd > 0 ? GUARD.safety + (DOUBT * positionSd) / Math.max(speed, GUARD.slow) : GUARD.safety;
    reader.moveTo(leg, index, position);
    const { goals } = leg.plan;
    this.slack = Infinity;
    for (let g = goals.length - 1; g >= 0 && goals[g].last > index; g--) {
      const left = this.timeToLatest(goals[g]);
      this.pressures[g] = goals[g].first <= index && left < Infinity ? this.pressureOf(goals[g], left) : AT_EASE;
    }
  }

  private revise(): void {
    const { revision, resistance, resistanceSd } = this.estimator;
    this.revision = revision;
    this.reader.setCondition(this.plan.conditions, resistance, resistanceSd);
    this.ahead.setCondition(this.plan.conditions, resistance, resistanceSd);
  }

  /** The mean time to a goal under full effort, for the train as it has shown itself. Sets `fastestSd`. */
  fastestTime(goal: Goal, speed: number): number {
    const time = this.reader.time(goal, goal.fastest as Table, speed);
    this.fastestSd = this.reader.sd;
    this.tractionDelay = 0;
    if (goal.forceLoss && goal.powerLoss) this.allowForTraction(goal.forceLoss, goal.powerLoss);
    return time + this.tractionDelay;
  }

  private allowForTraction(byForce: Table, byPower: Table): void {
    const { reader, estimator } = this;
    const forceLoss = reader.timeIn(byForce);
    const powerLoss = reader.timeIn(byPower);
    this.fastestSd = Math.sqrt(this.fastestSd ** 2 + estimator.tractionSd(forceLoss, powerLoss) ** 2);
    this.tractionDelay = estimator.tractionDelay(forceLoss, powerLoss);
  }

  /** The guard. */
  private pressureOf(goal: Goal, left: number): number {
    const lowest = Math.max(0, this.speed - DOUBT * this.speedSd);
    const rough = this.fastestTime(goal, lowest);
    const allowed = left - this.safety - this.plan.guardMargin * this.fastestSd;
    this.slack = Math.min(this.slack, Math.max(0, allowed - rough));
    // At a crawl, one stride of coasting can lose seconds.
    const near = GUARD.near + (lowest < GUARD.slow ? this.stride / Math.max(lowest, 0.5) : 0);
    if (Math.abs(allowed - rough) > near) return allowed < rough ? URGENT : AT_EASE;
    return this.pressureNear(goal, left, allowed, lowest);
  }

  /** A choice stands until the next call, so full effort should still be enough after coasting that far. */
  private pressureNear(goal: Goal, left: number, allowed: number, lowest: number): number {
    const coasted = this.exactFastestTime(goal, lowest, this.stride);
    if (allowed >= coasted) return AT_EASE;
    if (allowed < this.exactFastestTime(goal, lowest, 0)) return URGENT;
    return coasted > left + TIME_TOLERANCE && lowest < GUARD.slow ? NO_COASTING : PRESSED;
  }

  /** Between boundaries the table bends where braking begins, so this drives to one, coasting at first. */
  private exactFastestTime(goal: Goal, speed: number, coasting: number): number {
    const { motion, ahead, position } = this;
    const { stages } = this.leg;
    let { index } = this;
    motion.restart(position, speed);
    // Only near a stop are stages so short that the rest of a stride counts.
    for (; coasting > 0; index++) {
      if (!motion.step(stages[index], Math.min(position + coasting, stages[index].end), "CO", 0)) return Infinity;
      if (speed >= GUARD.slow || position + coasting <= stages[index].end || index + 1 >= goal.last) break;
    }
    const stage = stages[index];
    if (motion.position < stage.end && !motion.cross(stage, "MT", stage.speedLimit)) return Infinity;
    ahead.moveTo(this.leg, index, stage.end);
    return motion.time + ahead.time(goal, goal.fastest as Table, motion.speed) + this.tractionDelay;
  }

  /**
   * The speed below which traction pays, or above which the regenerative brake does, with `deviations` standard
   * deviations in hand. From the destination back, each window clamps what the ones beyond it ask for.
   */
  target(deviations: number, braking: boolean): number {
    const { reader, windows, index } = this;
    const { goals } = this.leg.plan;
    let target = 0;
    for (let g = goals.length - 1; g >= 0 && goals[g].last > index; g--) {
      const goal = goals[g];
      if (goal.first > index) continue;
      const point = this.leg.leg.firstIndex + goal.point;
      const forEarliest = braking ? goal.brakeForEarliest : goal.powerForEarliest;
      const forLatest = braking ? goal.brakeForLatest : goal.powerForLatest;
      // A passing point that is given a second bound on the move borrows the frontier of its first.
      const early = forEarliest ?? (g < goals.length - 1 ? forLatest : undefined);
      const late = forLatest ?? forEarliest;
      if (early !== undefined && windows.earliest[point] > -Infinity) {
        // Braking can always mend an early pass, so this bound takes no margin but the one against chatter.
        const left = this.timeToEarliest(goal) + GUARD.safety - this.lossInStride(goal);
        target = Math.min(target, reader.target(goal, early, left, braking ? deviations : Math.min(deviations, 0)));
      }
      if (this.pressures[g] === URGENT) target = Infinity;
      else if (late !== undefined && windows.latest[point] < Infinity) {
        if (this.pressures[g] === NO_COASTING) target = Math.max(target, 1.1 * this.speed);
        const margin = this.pressures[g] !== AT_EASE ? this.plan.guardMargin : deviations;
        target = Math.max(
          target,
          reader.target(goal, late, this.timeToLatest(goal) - this.safety - 2 * GUARD.safety, margin),
        );
      }
    }
    return target;
  }

  /** The point of a stop's frontier of traction for the time left: its speed, and its energy to go and price in J and W. */
  onFrontier(goal: Goal): { speed: number; energy?: number; price?: number } {
    const { reader } = this;
    const frontier = goal.powerForLatest as Frontier;
    const speed = reader.target(goal, frontier, this.timeToLatest(goal) - this.safety - 2 * GUARD.safety, RULE.margin);
    const { energy, energyFloor = 0, prices } = frontier;
    if (!energy || !prices) return { speed };
    const stored = reader.atTarget(energy);
    return {
      speed,
      energy: (stored + energyFloor) * this.motion.dynamics.inertia,
      price: reader.priceAtTarget(prices),
    };
  }

  /** What a train that waits for a run-up falls behind by the next call. At a crawl that is seconds. */
  private lossInStride(goal: Goal): number {
    const pace = this.timeToEarliest(goal) / (this.leg.edges[goal.last] - this.position);
    return this.speed > 0 && pace > 0 ? this.stride * Math.max(0, 1 / this.speed - pace) : 0;
  }

  /** The standard deviation of the last time that `earliness` read. */
  get coastingSd(): number {
    return this.reader.sd;
  }

  hasDeadline(goal: Goal): boolean {
    return this.windows.latest[this.leg.leg.firstIndex + goal.point] < Infinity;
  }

  timeToEarliest(goal: Goal): number {
    const { windows } = this;
    const point = this.leg.leg.firstIndex + goal.point;
    return windows.earliest[point] + windows.earlyReserve[point] - this.time + this.safety - GUARD.safety;
  }

  timeToLatest(goal: Goal): number {
    const { windows } = this;
    const point = this.leg.leg.firstIndex + goal.point;
    return windows.latest[point] - windows.reserve[point] - this.time;
  }

  /** The seconds by which a train that coasts from this speed would be early. */
  earliness(goal: Goal, speed: number): number {
    return this.timeToEarliest(goal) - this.reader.time(goal, goal.slowest as Table, speed);
  }
}
