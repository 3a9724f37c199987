import { Windows } from "../../core/lookup/windows.js";
import type { Dynamics } from "../../core/model/dynamics.js";
import { speedOf } from "../../core/model/kinetic.js";
import { exitOf, slowsDown } from "../../core/model/speed-envelope.js";
import { IndexedLeg, type JourneyTables } from "../../core/tables/journey-tables.js";
import type { LearntLeg, LegPlan } from "../../core/tables/tables.js";
import { type Leg, legsOf } from "../model/journey.js";
import { brakesOn } from "../model/stage-makers.js";
import { dynamicsOf } from "../model/train-dynamics.js";
import type { Course } from "../run/course.js";
import { boundaries, topSpeeds } from "./grid.js";
import { packedLeg, unpackWhole } from "./packed-legs.js";
import { isPaperMethod, type Tables } from "./tables.js";

/** What selectors work out from the tables once and then share. */
export interface JourneyIndex extends JourneyTables {
  /** The journey in the stages of its tables. */
  readonly course: Course;
}

/** Even after a gap, the next call is expected within this many metres. */
export const LONGEST_STRIDE = 100;
/** No distribution multiplies the running resistance by more than this. */
const HEAVIEST = 4;

const indexes = new WeakMap<Tables, JourneyIndex>();

export function journeyIndexOf(tables: Tables): JourneyIndex {
  let journeyIndex = indexes.get(tables);
  if (!journeyIndex) {
    // The paper's rule has no `TableReader`.
    const { scenario, plan } = isPaperMethod(tables.method) ? unpackWhole(tables) : tables;
    const dynamics = dynamicsOf(scenario.train);
    const cut = legsOf(scenario.journey).map((leg, i) => ({ leg, steps: plan.legs[i].stages }));
    const legs = cut.map(({ leg }, i) => indexedLeg(i, leg, packedLeg(plan.legs[i]), plan.learnt?.[i], dynamics));
    journeyIndex = {
      legs,
      dynamics,
      points: scenario.journey.points,
      legEdges: Float64Array.from([legs[0].start, ...legs.map(({ end }) => end)]),
      deviations: plan.deviations,
      conditions: plan.conditions,
      guardMargin: plan.guardMargin,
      regenerates: legs[0].plan.timingPoints.some(({ brakeForLatest }) => brakeForLatest !== undefined),
      course: { scenario, dynamics, legs: cut },
    };
    indexes.set(tables, journeyIndex);
  }
  return journeyIndex;
}

/** The times of the tables' own journey. */
export function windowsOf({ points, legs }: JourneyTables): Windows {
  const windows = new Windows(points);
  windows.keepTo(legs);
  return windows;
}

function indexedLeg(
  number: number,
  leg: Leg,
  plan: LegPlan,
  learnt: LearntLeg | undefined,
  dynamics: Dynamics,
): IndexedLeg {
  const { stages } = plan;
  const edges = boundaries(stages);
  const lineWork = new Float64Array(stages.length + 1);
  stages.forEach((stage, i) => {
    lineWork[i + 1] = lineWork[i] + stage.lineForce * stage.length;
  });
  return new IndexedLeg({
    number,
    start: leg.start,
    end: leg.end,
    stages,
    edges,
    plan,
    firstPoint: leg.firstIndex,
    lastPoint: leg.firstIndex + leg.points.length - 1,
    speedScales: topSpeeds(stages).map((speed) => (speed > 0 ? 1 / speed : 0)),
    lineWork,
    startSpeed: leg.startSpeed,
    startsAtRest: leg.origin.stop,
    endsAtRest: exitOf(stages[stages.length - 1]) === 0,
    ...whatLiesAhead(plan),
    clearOfFloor: clearOfFloor(plan, edges, dynamics),
    learnt,
  });
}

type Ahead = Pick<IndexedLeg, "brakeTargets" | "nextSlowing" | "nextPassing" | "nextBraking">;

function whatLiesAhead({ stages, timingPoints }: LegPlan): Ahead {
  const [brakeTargets, nextSlowing, nextPassing] = [0, 0, 0].map(() => new Float64Array(stages.length));
  const nextBraking = new Int32Array(stages.length);
  const passing = new Set(timingPoints.slice(0, -1).map(({ last }) => last));
  for (let i = stages.length - 1; i >= 0; i--) {
    const [stage, next] = [stages[i], stages[i + 1]];
    const goesOn = brakesOn(stage, next);
    brakeTargets[i] = goesOn ? brakeTargets[i + 1] : speedOf(exitOf(stage));
    nextSlowing[i] = next && (goesOn || !slowsDown(stage)) ? nextSlowing[i + 1] : stage.end;
    nextBraking[i] = slowsDown(stage) ? i : next ? nextBraking[i + 1] : -1;
    nextPassing[i] = passing.has(i + 1) ? stage.end : next ? nextPassing[i + 1] : Infinity;
  }
  return { brakeTargets, nextSlowing, nextPassing, nextBraking };
}

function clearOfFloor({ stages, floors }: LegPlan, edges: Float64Array, dynamics: Dynamics): Float64Array {
  const drag = stages.reduce(
    (most, stage) => Math.max(most, HEAVIEST * dynamics.resistance(stage, stage.speedLimit) + stage.lineForce),
    0,
  );
  const steepest = drag / dynamics.inertia;
  const clear = new Float64Array(stages.length);
  // `highest` is the boundary with the highest floor within two strides of the end of the stage.
  for (let i = stages.length - 1, highest = stages.length; i >= 0; i--) {
    const reach = stages[i].end + 2 * LONGEST_STRIDE;
    if (floors[i + 1] >= floors[highest]) highest = i + 1;
    else if (edges[highest] > reach) {
      highest = i + 1;
      for (let k = highest; edges[k - 1] < reach && k < edges.length; k++) if (floors[k] > floors[highest]) highest = k;
    }
    clear[i] = Math.max(floors[highest], floors[i]) + 2 * LONGEST_STRIDE * steepest + 1;
  }
  return clear;
}
