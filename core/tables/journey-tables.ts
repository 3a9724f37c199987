// A journey as the lookup reads it: the tables, with what is worked out from them once.
import type { Dynamics } from "../model/dynamics.js";
import { protectionAt, type Stage } from "../model/speed-envelope.js";
import { intervalFrom } from "../numerics/interpolation.js";
import { Fixed, type Int } from "../subset.js";
import type { Deviations, LearntLeg, LegPlan, TimingPointTables } from "./tables.js";

/** A timing point without its names. A stop is one point, which holds both its arrival window and its departure. */
export interface PointTimes {
  readonly position: number;
  readonly stop: boolean;
  /** The window for arriving or passing. The first point has none. */
  readonly earliest?: number;
  readonly latest?: number;
  /** The earliest departure from a stop, or the time at the first point (0 if left out). */
  readonly departure?: number;
  readonly minDwell?: number;
}

export interface JourneyTables {
  readonly dynamics: Dynamics;
  readonly points: readonly PointTimes[];
  readonly legs: readonly IndexedLeg[];
  readonly legEdges: Float64Array;
  readonly deviations: Deviations;
  /** The lasting deviations of resistance, rising, for which the time tables were learnt. */
  readonly conditions: readonly number[];
  /** The guard forces full effort within this many standard deviations of the fastest run's time. */
  readonly guardMargin: number;
  /** Whether the tables say where the regenerative brake pays. */
  readonly regenerates: boolean;
}

export class IndexedLeg extends Fixed<IndexedLeg> {
  /** Counted from 0. */
  declare readonly number: Int;
  declare readonly start: number;
  declare readonly end: number;
  declare readonly stages: readonly Stage[];
  declare readonly edges: Float64Array;
  declare readonly plan: LegPlan;
  /** The indexes in the journey of the first timing point after the origin, and of the destination. */
  declare readonly firstPoint: Int;
  declare readonly lastPoint: Int;
  /** 1 over the tables' top speed at each boundary. */
  declare readonly speedScales: Float64Array;
  /** The work against gradients and curves from the start of the leg to each boundary. */
  declare readonly lineWork: Float64Array;
  declare readonly startSpeed: number;
  declare readonly startsAtRest: boolean;
  declare readonly endsAtRest: boolean;
  /** By stage: the speed at which its braking curve ends. */
  declare readonly brakeTargets: Float64Array;
  /** By stage: where the next braking curve ends, and where the next passing window is (or Infinity). */
  declare readonly nextSlowing: Float64Array;
  declare readonly nextPassing: Float64Array;
  /** By stage: the first stage from there on that has a braking curve, or -1. */
  declare readonly nextBraking: Int32Array;
  /** By stage: a state from which no coast reaches the floor within two strides. */
  declare readonly clearOfFloor: Float64Array;
  declare readonly learnt?: LearntLeg;

  /** The tables of its last timing point. */
  destination(): TimingPointTables {
    return this.plan.timingPoints[this.plan.timingPoints.length - 1];
  }

  /** The stage that holds a position. `hint` is a stage at or just before it. */
  stageAt(position: number, hint: Int): Int {
    return intervalFrom(this.edges, position, hint);
  }

  lineWorkAt(index: Int, position: number): number {
    const stage = this.stages[index];
    return this.lineWork[index] + stage.lineForce * (position - stage.start);
  }

  floorAt(index: Int, position: number): number {
    const { floors } = this.plan;
    const stage = this.stages[index];
    // The lowest speed of a timing point ends with the point.
    const first =
      index > 0 && this.stages[index - 1].point >= 0 ? Math.min(floors[index], floors[index + 1]) : floors[index];
    const floor = first + ((floors[index + 1] - first) * (position - stage.start)) / (stage.end - stage.start);
    return Math.min(floor, protectionAt(stage, position));
  }

  /** The lowest limit within `reach` of a position in the stage `index`. */
  limitAround(index: Int, position: number, reach: number): number {
    const { stages, edges } = this;
    let limit = stages[index].speedLimit;
    for (let i = index - 1; i >= 0 && edges[i + 1] > position - reach; i--)
      limit = Math.min(limit, stages[i].speedLimit);
    for (let i = index + 1; i < stages.length && edges[i] < position + reach; i++)
      limit = Math.min(limit, stages[i].speedLimit);
    return limit;
  }
}
