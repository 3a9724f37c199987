import type { Moments } from "../model/distribution.js";
import type { Objective, Scenario } from "../model/scenario.js";
import type { Stage } from "../model/speed-envelope.js";
import type { Quantity, Uncertainty } from "../model/uncertainty.js";

export const METHODS = ["adp", "ddp", "paper", "paper-ddp"] as const;
export type Method = (typeof METHODS)[number];

export function isPaperMethod(method: Method): boolean {
  return method === "paper" || method === "paper-ddp";
}

/** What a table file holds. Never changed once built, so any number of selectors may share it. */
export interface Tables {
  readonly scenario: Scenario;
  readonly uncertainty: Uncertainty;
  readonly objective: Objective;
  readonly method: Method;
  readonly risk: number;
  readonly seed: number;
  readonly training: TrainingRecord;
  /** @internal */
  readonly plan: Plan;
}

export interface TrainingRecord {
  readonly iterations: number;
  readonly stopReason: string;
  /** The score on held-out runs after each iteration; iteration 0 is the deterministic start. */
  readonly curve: readonly { readonly iteration: number; readonly energyKWh: number; readonly missedShare: number }[];
  /** The trainer's check of the stored tables on fresh samples. */
  readonly check?: TrainingCheck;
}

export interface TrainingCheck {
  readonly runs: number;
  readonly lateShare: number;
  readonly earlyShare: number;
  readonly worstLateS: number;
  readonly wheelKWh: number;
  readonly netKWh: number;
}

export interface Plan {
  readonly legs: readonly LegPlan[];
  /** The guard forces full effort within this many standard deviations of the fastest run's time. */
  readonly guardMargin: number;
  /** The distribution as the trainer saw it. */
  readonly deviations: Deviations;
  /** The lasting deviations of resistance, rising, for which the time tables were learnt. */
  readonly conditions: readonly number[];
  /** By leg, what the double pass has learnt from whole journeys. Since format version 2. */
  readonly learnt?: readonly LearntLeg[];
}

export interface LearntLeg {
  /** By goal, the time costs that the sweep cannot see: seconds to keep in hand before the latest time, and after the earliest. */
  readonly reserves: readonly number[];
  readonly earlyReserves: readonly number[];
  readonly aims?: Aims;
  readonly values: {
    /** At each of these places, in J: the regenerated work to the stop, and what the wheel energy adds to the swept value. */
    readonly positions: readonly number[];
    readonly regenerated: readonly number[];
    readonly wheelCorrection: readonly number[];
    /** The mean and spread of the arrival about the time aimed at. */
    readonly arrivalOffset: number;
    readonly arrivalSd: number;
    /** What random dwells add to the leg's wheel energy. */
    readonly dwellCost: number;
  };
}

/** The seconds by which to arrive early for the sake of the legs beyond, against the time left at the departure. */
export interface Aims {
  readonly timesLeft: readonly number[];
  readonly advances: readonly number[];
}

/** A distribution reduced to what planning needs. Load and wind are counted as the deviations of force, power and resistance that they amount to. */
export interface Deviations {
  /** The length over which local deviations act as one draw. */
  readonly cellLength: number;
  readonly local: Readonly<Record<Quantity, Moments>>;
  readonly lasting: Readonly<Record<Quantity, Moments>>;
  /** The spread that the load adds to all three at once, afresh at every stop. */
  readonly loadSd: number;
  /** Stretches that may be slippery, with the least share of the force that they leave. */
  readonly slippery: readonly { readonly from: number; readonly to: number; readonly grip: number }[];
}

export interface LegPlan {
  readonly stages: readonly Stage[];
  /** At each stage boundary, the state below which the train might stall or miss a lowest speed ahead. */
  readonly floors: Float64Array;
  /** The time to arrive by: the latest arrival, or a share of the slack where the journey sets none. */
  readonly due: number;
  /** In the order of travel: each timing point with a time bound, and the destination. */
  readonly goals: readonly Goal[];
}

/** The times to go to one timing point, from the stage boundaries `first` to `last`. */
export interface Goal {
  /** The index in the leg's `points`. */
  readonly point: number;
  readonly first: number;
  readonly last: number;
  /** Under full effort. */
  readonly fastest?: Table;
  /** What the fastest run loses for each unit of lasting force, and of lasting power, that it lacks. */
  readonly forceLoss?: Table;
  readonly powerLoss?: Table;
  /** Coasting, with no braking and no more traction than the floor asks. */
  readonly slowest?: Table;
  /** Below these traction pays; one for meeting each bound. */
  readonly powerForLatest?: Frontier;
  readonly powerForEarliest?: Frontier;
  /** Above these the regenerative brake pays. Only under the net objective. */
  readonly brakeForLatest?: Frontier;
  readonly brakeForEarliest?: Frontier;
  /** Only from the method `paper`, which has no other tables: the time to go after each decision, 0 where it is barred. */
  readonly afterPower?: Table;
  readonly afterHold?: Table;
  readonly afterCoast?: Table;
  readonly afterBrake?: Table;
}

/** A curve of target speed against time left, at each stage boundary. Its columns are time prices, rising. */
export interface Frontier {
  readonly speed: Table;
  /** The time to go from that speed at that price. */
  readonly time: Table;
  /** How much of the fall in time since the column before has come halfway between their speeds. */
  readonly bend: Table;
  /**
   * Only for traction towards a stop, and since format version 2: the post-decision value there, less the cost of its time.
   * It is in J/kg of the train with its rotating share, above `energyFloor`. `prices` are those of the columns, in W.
   */
  readonly energy?: Table;
  readonly energyFloor?: number;
  readonly prices?: readonly number[];
}

/** One row for each stage boundary. Outside a frontier it holds seconds, at speeds spread evenly from rest to the protection curve. */
export interface Table {
  readonly width: number;
  /** One array for each of the plan's conditions, or one for all. */
  readonly means: readonly Float32Array[];
  /** The standard deviation from local deviations, if there are any. */
  readonly sd?: Float32Array;
}

export const TABLE_NAMES = [
  "fastest",
  "forceLoss",
  "powerLoss",
  "slowest",
  "afterPower",
  "afterHold",
  "afterCoast",
  "afterBrake",
] as const;
export const FRONTIER_NAMES = ["powerForLatest", "powerForEarliest", "brakeForLatest", "brakeForEarliest"] as const;
export const FRONTIER_PARTS = ["speed", "time", "bend", "energy"] as const;
