import { Dynamics } from "../../src/model/dynamics.js";
import type { Leg } from "../../src/model/journey.js";
import { energyRates, type Objective, type Scenario } from "../../src/model/scenario.js";
import { cutSections } from "../../src/model/sections.js";
import type { Stage } from "../../src/model/speed-envelope.js";
import { cutTableStages, type Spacing } from "../../src/model/stages.js";
import type { Train } from "../../src/model/train.js";
import { byQuantity, type Uncertainty } from "../../src/model/uncertainty.js";
import { intervalAt } from "../../src/numerics/search.js";
import type { Course } from "../../src/run/course.js";
import { topSpeeds } from "../../src/tables/grid.js";
import type { Deviations, Goal } from "../../src/tables/tables.js";
import { dueTimes } from "./deadlines.js";
import { conditionsOf, deviationsOf, gripOn, worstFactors } from "./deviations.js";
import { floorsOf } from "./floors.js";
import { priceLadder } from "./prices.js";

/** The lowest speed that the tables plan for, m/s. With more time than that takes, the train is early. */
export const CRAWL = 1;
const LONGEST_STAGE = 125;
const FEWEST_STAGES = 120;
/** A passing window is planned for from this many windows before it. The destination is, from the start. */
const WINDOWS_IN_VIEW = 6;

export type GoalPlace = Pick<Goal, "point" | "first" | "last">;

export interface LegProblem {
  readonly leg: Leg;
  readonly stages: readonly Stage[];
  readonly tops: Float64Array;
  readonly floors: Float64Array;
  readonly due: number;
  readonly goals: readonly GoalPlace[];
  readonly prices: readonly number[];
}

/** All that the threads need to know to learn. Plain data. */
export interface Problem {
  readonly train: Train;
  readonly legs: readonly LegProblem[];
  readonly uncertainty: Uncertainty;
  readonly deviations: Deviations;
  readonly conditions: readonly number[];
  /** What a joule of regenerative braking earns, in joules of traction. At 0 the regime `RB` is never used. */
  readonly regenerationRate: number;
  readonly seed: number;
}

export function poseProblem(course: Course, uncertainty: Uncertainty, objective: Objective, seed: number): Problem {
  const { scenario } = course;
  const { train } = scenario;
  const dynamics = new Dynamics(train);
  const [dues, worst, deviations] = [
    dueTimes(course),
    worstFactors(uncertainty, scenario),
    deviationsOf(uncertainty, scenario),
  ];
  const legs = course.legs.map(({ leg }, i): LegProblem => {
    const stages = cutTableStages(scenario, leg, spacingOf(scenario, leg));
    return {
      leg,
      stages,
      tops: topSpeeds(stages),
      floors: floorsOf(dynamics, leg, stages, (stage) => gripOn(deviations, stage, worst), CRAWL),
      due: dues[i],
      goals: goalsOf(leg, stages),
      prices: priceLadder(dynamics, stages, CRAWL),
    };
  });
  const rates = energyRates(train, objective);
  const regenerationRate =
    train.regenerativeBrake.maxForce > 0 ? Math.min(rates.regeneration / rates.traction, 0.98) : 0;
  return { train, legs, uncertainty, deviations, conditions: conditionsOf(deviations), regenerationRate, seed };
}

/** The problem on a day whose lasting deviations are known to be their means. */
export function inMeanConditions(problem: Problem): Problem {
  const { deviations, conditions, uncertainty } = problem;
  const run = byQuantity((quantity) => ({ samples: [deviations.lasting[quantity].mean] }));
  return {
    ...problem,
    uncertainty: { local: uncertainty.local, adhesion: uncertainty.adhesion, run },
    deviations: {
      ...deviations,
      lasting: byQuantity((quantity) => ({ mean: deviations.lasting[quantity].mean, sd: 0 })),
      loadSd: 0,
    },
    conditions: [conditions[conditions.length >> 1]],
  };
}

/** Stages shrink towards the ends of a leg, where speed changes fastest, and towards each passing point and lower limit. */
function spacingOf(scenario: Scenario, leg: Leg): Spacing {
  const { start, end, points } = leg;
  const longest = Math.min(LONGEST_STAGE, (end - start) / FEWEST_STAGES);
  const shortest = Math.min(0.5, longest);
  const drops = cutSections(scenario, leg).filter((section, i, all) => section.speedLimit < all[i - 1]?.speedLimit);
  const marks = Float64Array.from([
    start,
    ...points.map((point) => point.position),
    ...drops.map((section) => section.start),
  ]).sort();
  return (position) => {
    const next = marks[intervalAt(marks, position - 1e-6) + 1];
    return Math.min(
      longest,
      shortest + 0.1 * (end - position),
      4 * shortest + 0.2 * (position - start),
      25 + 0.15 * (next - position),
    );
  };
}

/** The timing points with a time bound, and the destination. */
export function goalsOf(leg: Leg, stages: readonly Stage[]): GoalPlace[] {
  const ends = stages.flatMap(({ point }, i) => {
    const timed = point >= 0 && (leg.points[point].earliest ?? leg.points[point].latest) !== undefined;
    return timed || i === stages.length - 1 ? [{ point, last: i + 1 }] : [];
  });
  return ends.map((end, g) => ({ ...end, first: g === ends.length - 1 ? 0 : (ends[g - WINDOWS_IN_VIEW]?.last ?? 0) }));
}
