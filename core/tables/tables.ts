// What the trainer has learnt for a journey.
import type { Stage } from "../model/speed-envelope.js";
import type { Moments } from "../model/vehicle-model.js";
import type { Int } from "../subset.js";

export interface LearntLeg {
  /** By timing point, the reserves that the sweep cannot see: seconds to keep in hand before the latest time, and after the earliest. */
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
  readonly local: Spreads;
  readonly lasting: Spreads;
  /** The spread that the load adds to all three at once, afresh at every stop. */
  readonly loadSd: number;
  /** Stretches that may be slippery, or have deviations of their own. */
  readonly slippery: readonly SlipperyStretch[];
}

export interface Spreads {
  readonly force: Moments;
  readonly power: Moments;
  readonly resistance: Moments;
}

export interface SlipperyStretch {
  readonly from: number;
  readonly to: number;
  /** The least shares of the force and of the power that it leaves, and the mean factor on resistance. The last two since format version 3. */
  readonly grip: number;
  readonly power?: number;
  readonly resistance?: number;
}

export interface LegPlan {
  readonly stages: readonly Stage[];
  /** At each stage boundary, the state below which the train might stall or miss a lowest speed ahead. */
  readonly floors: Float64Array;
  /** The time to arrive by: the latest arrival, or a share of the slack where the journey sets none. */
  readonly due: number;
  /** In the order of travel: each timing point with a time bound, and the destination. */
  readonly timingPoints: readonly TimingPointTables[];
}

/** The times to go to one timing point, from the stage boundaries `first` to `last`. */
export interface TimingPointTables {
  /** The index in the leg's `points`. */
  readonly point: Int;
  readonly first: Int;
  readonly last: Int;
  /** Only while some rows are still packed. */
  readonly unpack?: (row: Int) => void;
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
  /** Under an efficiency map, those four are for the least of some equal shares of the force. These are for the others, rising. */
  readonly harder?: readonly Frontiers[];
  /** Only from the method `paper`, which has no other tables: the time to go after each decision, 0 where it is barred. */
  readonly afterPower?: Table;
  readonly afterHold?: Table;
  readonly afterCoast?: Table;
  readonly afterBrake?: Table;
}

export interface Frontiers {
  readonly powerForLatest?: Frontier;
  readonly powerForEarliest?: Frontier;
  readonly brakeForLatest?: Frontier;
  readonly brakeForEarliest?: Frontier;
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
  readonly width: Int;
  /** One array for each of the plan's conditions, or one for all. */
  readonly means: readonly Float32Array[];
  /** The standard deviation from local deviations, if there are any. */
  readonly sd?: Float32Array;
}
