import { Dynamics } from "../model/dynamics.js";
import { type Leg, legsOf } from "../model/journey.js";
import { brakesOn, exitOf, protectionAt, type Stage, slowsDown } from "../model/speed-envelope.js";
import { speedOf } from "../model/units.js";
import { intervalAt } from "../numerics/search.js";
import type { Course } from "../run/course.js";
import { boundaries, topSpeeds } from "./grid.js";
import type { LegPlan, Plan, Tables } from "./tables.js";

/** What selectors work out from the tables once and then share. */
export interface JourneyIndex {
  readonly dynamics: Dynamics;
  readonly legs: readonly IndexedLeg[];
  readonly legEdges: Float64Array;
  /** The journey in the stages of its tables. */
  readonly course: Course;
  readonly learnt: Plan["learnt"];
}

/** Even after a gap, the next call is expected within this many metres. */
export const LONGEST_STRIDE = 100;
/** No distribution multiplies the running resistance by more than this. */
const HEAVIEST = 4;

const indexes = new WeakMap<Tables, JourneyIndex>();

export function journeyIndexOf(tables: Tables): JourneyIndex {
  let journeyIndex = indexes.get(tables);
  if (!journeyIndex) {
    const dynamics = new Dynamics(tables.scenario.train);
    const legs = legsOf(tables.scenario.journey).map((leg, i) => new IndexedLeg(i, leg, tables.plan.legs[i], dynamics));
    const legEdges = Float64Array.from([legs[0].leg.start, ...legs.map(({ leg }) => leg.end)]);
    const course = {
      scenario: tables.scenario,
      dynamics,
      legs: legs.map(({ leg, stages }) => ({ leg, steps: stages })),
    };
    journeyIndex = { dynamics, legs, legEdges, course, learnt: tables.plan.learnt };
    indexes.set(tables, journeyIndex);
  }
  return journeyIndex;
}

export class IndexedLeg {
  readonly start: number;
  readonly end: number;
  /** The index of the destination in the journey. */
  readonly lastPoint: number;
  readonly endsAtRest: boolean;
  readonly stages: readonly Stage[];
  readonly edges: Float64Array;
  /** 1 over the tables' top speed at each boundary. */
  readonly speedScales: Float64Array;
  /** The speed at which the braking curve of each stage ends. */
  readonly brakeTargets: Float64Array;
  /** By stage: where the next braking curve ends, and where the next passing window is (or Infinity). */
  readonly nextSlowing: Float64Array;
  readonly nextPassing: Float64Array;
  /** By stage: the first stage from there on that has a braking curve, or -1. */
  readonly nextBraking: Int32Array;
  /** By stage: a state from which no coast reaches the floor within two strides. */
  readonly clearOfFloor: Float64Array;
  /** The work against gradients and curves from the start of the leg to each boundary. */
  private readonly lineWork: Float64Array;

  constructor(
    /** Counted from 0. */
    readonly number: number,
    readonly leg: Leg,
    readonly plan: LegPlan,
    dynamics: Dynamics,
  ) {
    const { stages } = plan;
    this.start = leg.start;
    this.end = leg.end;
    this.lastPoint = leg.firstIndex + leg.points.length - 1;
    this.stages = stages;
    this.endsAtRest = exitOf(stages[stages.length - 1]) === 0;
    this.edges = boundaries(stages);
    this.speedScales = topSpeeds(stages).map((speed) => (speed > 0 ? 1 / speed : 0));
    this.lineWork = new Float64Array(stages.length + 1);
    stages.forEach((stage, i) => {
      this.lineWork[i + 1] = this.lineWork[i] + stage.lineForce * stage.length;
    });
    this.brakeTargets = new Float64Array(stages.length);
    this.nextSlowing = new Float64Array(stages.length);
    this.nextPassing = new Float64Array(stages.length);
    this.nextBraking = new Int32Array(stages.length);
    this.lookAhead();
    const drag = stages.reduce(
      (most, stage) => Math.max(most, HEAVIEST * dynamics.resistance(stage, stage.speedLimit) + stage.lineForce),
      0,
    );
    const steepest = drag / dynamics.inertia;
    this.clearOfFloor = new Float64Array(stages.length);
    const { floors } = plan;
    for (let i = stages.length - 1, highest = stages.length; i >= 0; i--) {
      if (floors[i + 1] >= floors[highest]) highest = i + 1;
      else if (this.edges[highest] > stages[i].end + 2 * LONGEST_STRIDE) highest = this.highestFloor(i);
      this.clearOfFloor[i] = Math.max(floors[highest], floors[i]) + 2 * LONGEST_STRIDE * steepest + 1;
    }
  }

  /** The boundary with the highest floor within two strides of the end of a stage. */
  private highestFloor(index: number): number {
    const { edges } = this;
    const { floors } = this.plan;
    let highest = index + 1;
    for (let i = highest; edges[i - 1] < edges[index + 1] + 2 * LONGEST_STRIDE && i < edges.length; i++) {
      if (floors[i] > floors[highest]) highest = i;
    }
    return highest;
  }

  private lookAhead(): void {
    const { stages } = this;
    const passing = new Set(this.plan.goals.slice(0, -1).map((goal) => goal.last));
    for (let i = stages.length - 1; i >= 0; i--) {
      const stage = stages[i];
      const { end } = stage;
      const next = stages[i + 1];
      const goesOn = brakesOn(stage, next);
      this.brakeTargets[i] = goesOn ? this.brakeTargets[i + 1] : speedOf(exitOf(stage));
      this.nextSlowing[i] = next && (goesOn || !slowsDown(stage)) ? this.nextSlowing[i + 1] : end;
      this.nextBraking[i] = slowsDown(stage) ? i : next ? this.nextBraking[i + 1] : -1;
      this.nextPassing[i] = passing.has(i + 1) ? end : next ? this.nextPassing[i + 1] : Infinity;
    }
  }

  /** The stage that holds a position. `hint` is a stage at or just before it. */
  stageAt(position: number, hint: number): number {
    const edges = this.edges;
    if (position >= edges[hint]) {
      if (position < edges[hint + 1]) return hint;
      if (position < edges[hint + 2]) return hint + 1;
    }
    return intervalAt(edges, position);
  }

  lineWorkAt(index: number, position: number): number {
    const stage = this.stages[index];
    return this.lineWork[index] + stage.lineForce * (position - stage.start);
  }

  floorAt(index: number, position: number): number {
    const { floors } = this.plan;
    const stage = this.stages[index];
    // The lowest speed of a timing point ends with the point.
    const first =
      index > 0 && this.stages[index - 1].point >= 0 ? Math.min(floors[index], floors[index + 1]) : floors[index];
    const floor = first + ((floors[index + 1] - first) * (position - stage.start)) / stage.length;
    return Math.min(floor, protectionAt(stage, position));
  }
}
