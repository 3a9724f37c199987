import type { LastingEstimator } from "../estimation/lasting-estimator.js";
import { Motion } from "../model/motion.js";
import { type Int, numbers } from "../subset.js";
import type { IndexedLeg, JourneyTables } from "../tables/journey-tables.js";
import type { Situation } from "../tables/situation.js";
import type { Frontier, Table, TimingPointTables } from "../tables/tables.js";
import { GUARD, RULE, SURE_DEVIATIONS, TIME_TOLERANCE } from "../tuning.js";
import { TableReader } from "./table-reader.js";
import { MOST_POINTS, type Windows } from "./windows.js";

/** Whether a deadline allows coasting until the next call, calls for more speed now, rules coasting out, or calls for full effort. */
const AT_EASE = 0;
const PRESSED = 1;
const NO_COASTING = 2;
const URGENT = 3;

/** Compares the time left to each bound ahead with the tables. */
export class Schedule {
  /** The seconds by which full effort would beat the guard of the tightest deadline ahead. */
  slack = Infinity;
  /** The seconds by which it would miss a deadline, at most. */
  lateness = 0.5;
  // Fields start at a fraction, so that the engine holds them as doubles and need not recompile on the first write.
  fastestSd = 0.5;
  private tractionDelay = 0.5;
  readonly reader = new TableReader();
  private readonly motion: Motion;
  private readonly ahead = new TableReader();
  /** For each timing point of the leg. */
  private readonly pressures: Float64Array;
  private leg: IndexedLeg;
  private index: Int = 0;
  private time = 0.5;
  private speedSd = 0;
  private stride = 0;
  private position = Number.NaN;
  private speed = Number.NaN;
  private safety = GUARD.safety;
  private revision = -1;

  constructor(
    private readonly journey: JourneyTables,
    private readonly windows: Windows,
    private readonly estimator: LastingEstimator,
  ) {
    this.motion = new Motion(journey.dynamics, estimator.factors);
    this.leg = journey.legs[0];
    this.pressures = numbers(journey.points.length, MOST_POINTS);
  }

  /** Sets the place and time to which the questions below refer, and runs the guard for a train at `speed`. */
  moveTo(now: Situation, index: Int, position: number, speed: number, time: number): void {
    const { leg, positionSd, speedSd, stride } = now;
    const { estimator, reader } = this;
    if (this.revision !== estimator.revision) this.revise();
    this.leg = leg;
    this.index = index;
    this.time = time;
    this.speedSd = speedSd;
    this.stride = stride;
    this.position = position;
    this.speed = speed;
    this.safety =
      positionSd > 0 ? GUARD.safety + (SURE_DEVIATIONS * positionSd) / Math.max(speed, GUARD.slow) : GUARD.safety;
    reader.moveTo(leg, index, position);
    const { timingPoints } = leg.plan;
    this.slack = Infinity;
    this.lateness = 0;
    for (let k = timingPoints.length - 1; k >= 0 && timingPoints[k].last > index; k--) {
      const left = this.timeToLatest(timingPoints[k]);
      this.pressures[k] =
        timingPoints[k].first <= index && left < Infinity ? this.pressureOf(timingPoints[k], left) : AT_EASE;
    }
  }

  private revise(): void {
    const { revision, resistance, resistanceSd } = this.estimator;
    this.revision = revision;
    this.reader.setCondition(this.journey.conditions, resistance, resistanceSd);
    this.ahead.setCondition(this.journey.conditions, resistance, resistanceSd);
  }

  /** The mean time to a timing point under full effort, for the train as it has shown itself. Sets `fastestSd`. */
  fastestTime(timingPoint: TimingPointTables, speed: number): number {
    const time = this.reader.time(timingPoint, timingPoint.fastest as Table, speed);
    this.fastestSd = this.reader.sd;
    this.tractionDelay = 0;
    const { forceLoss, powerLoss } = timingPoint;
    if (forceLoss && powerLoss) this.allowForTraction(forceLoss, powerLoss);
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
  private pressureOf(timingPoint: TimingPointTables, left: number): number {
    const lowest = Math.max(0, this.speed - SURE_DEVIATIONS * this.speedSd);
    const rough = this.fastestTime(timingPoint, lowest);
    const allowed = left - this.safety - this.journey.guardMargin * this.fastestSd;
    if (rough > left)
      this.lateness = Math.max(
        this.lateness,
        rough - left - this.windows.reserve[this.leg.firstPoint + timingPoint.point],
      );
    this.slack = Math.min(this.slack, Math.max(0, allowed - rough));
    // At a crawl, one stride of coasting can lose seconds.
    const near = GUARD.near + (lowest < GUARD.slow ? this.stride / Math.max(lowest, GUARD.slowest) : 0);
    if (Math.abs(allowed - rough) > near) return allowed < rough ? URGENT : AT_EASE;
    return this.pressureNear(timingPoint, left, allowed, lowest);
  }

  /** A choice stands until the next call, so full effort should still be enough after coasting that far. */
  private pressureNear(timingPoint: TimingPointTables, left: number, allowed: number, lowest: number): number {
    const coasted = this.exactFastestTime(timingPoint, lowest, this.stride);
    if (allowed >= coasted) return AT_EASE;
    if (allowed < this.exactFastestTime(timingPoint, lowest, 0)) return URGENT;
    return coasted > left + TIME_TOLERANCE && lowest < GUARD.slow ? NO_COASTING : PRESSED;
  }

  /** Between boundaries the table bends where braking begins, so this drives to one, coasting at first. */
  private exactFastestTime(timingPoint: TimingPointTables, speed: number, coasting: number): number {
    const { motion, ahead, position } = this;
    const { stages } = this.leg;
    let index = this.index;
    motion.restart(position, speed);
    // Only near a stop are stages so short that the rest of a stride counts.
    for (; coasting > 0; index++) {
      if (!motion.step(stages[index], Math.min(position + coasting, stages[index].end), "CO", 0)) return Infinity;
      if (speed >= GUARD.slow || position + coasting <= stages[index].end || index + 1 >= timingPoint.last) break;
    }
    const stage = stages[index];
    if (motion.position < stage.end && !motion.cross(stage, "MT", stage.speedLimit)) return Infinity;
    ahead.moveTo(this.leg, index, stage.end);
    return motion.time + ahead.time(timingPoint, timingPoint.fastest as Table, motion.speed) + this.tractionDelay;
  }

  /**
   * The speed below which traction pays, or above which the regenerative brake does, with `deviations` standard
   * deviations in hand. From the destination back, each window clamps what the ones beyond it ask for. A `level`
   * above 0 asks this for a larger share of the force.
   */
  target(deviations: number, braking: boolean, level: Int): number {
    const { reader, windows, index } = this;
    const { timingPoints } = this.leg.plan;
    let target = 0;
    for (let k = timingPoints.length - 1; k >= 0 && timingPoints[k].last > index; k--) {
      const timingPoint = timingPoints[k];
      if (timingPoint.first > index) continue;
      const point = this.leg.firstPoint + timingPoint.point;
      const { harder } = timingPoint;
      let forEarliest = braking ? timingPoint.brakeForEarliest : timingPoint.powerForEarliest;
      let forLatest = braking ? timingPoint.brakeForLatest : timingPoint.powerForLatest;
      if (level > 0 && harder !== undefined && level <= harder.length) {
        forEarliest = braking ? harder[level - 1].brakeForEarliest : harder[level - 1].powerForEarliest;
        forLatest = braking ? harder[level - 1].brakeForLatest : harder[level - 1].powerForLatest;
      }
      // A passing point that is given a second bound on the move borrows the frontier of its first.
      const early = forEarliest || k === timingPoints.length - 1 ? forEarliest : forLatest;
      const late = forLatest !== undefined ? forLatest : forEarliest;
      if (early !== undefined && windows.earliest[point] > -Infinity) {
        // Braking can always mend an early pass, so this bound takes no margin but the one against chatter.
        const left = this.timeToEarliest(timingPoint) + GUARD.safety - this.lossInStride(timingPoint);
        target = Math.min(
          target,
          reader.target(timingPoint, early, left, braking ? deviations : Math.min(deviations, 0)),
        );
      }
      if (this.pressures[k] === URGENT) target = Infinity;
      else if (late !== undefined && windows.latest[point] < Infinity) {
        if (this.pressures[k] === NO_COASTING) target = Math.max(target, (1 + RULE.leastGain) * this.speed);
        const margin = this.pressures[k] !== AT_EASE ? this.journey.guardMargin : deviations;
        target = Math.max(
          target,
          reader.target(timingPoint, late, this.timeToLatest(timingPoint) - this.safety - 2 * GUARD.safety, margin),
        );
      }
    }
    return target;
  }

  /** The speed on a frontier of traction for the time left. The reader then stands at that point. */
  onFrontier(timingPoint: TimingPointTables, frontier: Frontier): number {
    const left = this.timeToLatest(timingPoint) - this.safety - 2 * GUARD.safety;
    return this.reader.target(timingPoint, frontier, left, RULE.margin);
  }

  /** The price of time, in W, that just meets the time at the stop. */
  get price(): number {
    const stop = this.leg.destination();
    const frontier = stop.powerForLatest;
    if (frontier === undefined) return 0;
    const { prices } = frontier;
    this.onFrontier(stop, frontier);
    return prices === undefined ? 0 : this.reader.priceAtTarget(prices);
  }

  /** What a train that waits for a run-up falls behind by the next call. At a crawl that is seconds. */
  private lossInStride(timingPoint: TimingPointTables): number {
    const pace = this.timeToEarliest(timingPoint) / (this.leg.edges[timingPoint.last] - this.position);
    return this.speed > 0 && pace > 0 ? this.stride * Math.max(0, 1 / this.speed - pace) : 0;
  }

  /** The standard deviation of the last time that `earliness` read. */
  get coastingSd(): number {
    return this.reader.sd;
  }

  hasDeadline(timingPoint: TimingPointTables): boolean {
    return this.windows.latest[this.leg.firstPoint + timingPoint.point] < Infinity;
  }

  timeToEarliest(timingPoint: TimingPointTables): number {
    const { windows } = this;
    const point = this.leg.firstPoint + timingPoint.point;
    return (
      windows.earliest[point] +
      windows.earlyReserve[point] -
      windows.lost[point] -
      this.time +
      this.safety -
      GUARD.safety
    );
  }

  timeToLatest(timingPoint: TimingPointTables): number {
    const { windows } = this;
    const point = this.leg.firstPoint + timingPoint.point;
    return windows.latest[point] - windows.reserve[point] - windows.lost[point] - this.time;
  }

  /** The seconds by which a train that coasts from this speed would be early. */
  earliness(timingPoint: TimingPointTables, speed: number): number {
    return this.timeToEarliest(timingPoint) - this.reader.time(timingPoint, timingPoint.slowest as Table, speed);
  }
}
