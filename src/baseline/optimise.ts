import { InfeasibleError, InputError } from "../model/errors.js";
import { describePoint } from "../model/journey.js";
import { choiceOption, numberOption } from "../model/options.js";
import type { Objective, Scenario } from "../model/scenario.js";
import { TIME_TOLERANCE } from "../model/units.js";
import { assertDrivable } from "../simulation/feasibility.js";
import { assertMet, missedWindows } from "./misses.js";
import type { Optimum } from "./optimum.js";
import { ConvergenceError, Refinement } from "./refinement.js";

export interface OptimiseOptions {
  readonly objective?: Objective;
  /** J/s. Minimises energy plus this price on every second of running, still within the journey's windows. */
  readonly timePrice?: number;
  /** An earlier optimum over the same stretch or more, to start from. Its times, timing points and price may differ. */
  readonly start?: Optimum;
  /** Scales the tolerances of the mesh: 1 by default, and 30 for a quicker solve that is good enough to search with. */
  readonly coarseness?: number;
  /** Where no run can meet every window, returns the one that misses them by the fewest seconds. */
  readonly allowMisses?: boolean;
}

/** The simulator decides what can be driven, and its fastest run may be this many seconds ahead of the exact one. */
const INTEGRATION_GAP = 0.15;
const LOWER_FLOOR = 0.05;

/** The run of least energy for the nominal train. Throws if there is none, or if the solver does not find it. */
export function optimise(scenario: Scenario, options: OptimiseOptions = {}): Optimum {
  const { start, allowMisses = false } = options;
  const objective = choiceOption("objective", options.objective ?? "wheel", ["wheel", "net"]);
  const timePrice = numberOption("timePrice", options.timePrice ?? 0, 0, 1e15);
  const coarseness = numberOption("coarseness", options.coarseness ?? 1, 0.1, Infinity);
  const { name, points } = scenario.journey;
  const last = points[points.length - 1];
  if (last.latest === undefined && timePrice === 0) {
    throw new InputError(
      `journey "${name}" has no latest arrival at ${describePoint(last)}, so the least energy would take for ever`,
    );
  }
  try {
    const solve = (floorShare: number, from?: Optimum): Optimum =>
      new Refinement(scenario, { objective, timePrice, coarseness, floorShare }).solve(from);
    let optimum = solve(1, start);
    // A train that has time to lose and still misses a window may meet it by all but standing still.
    if (optimum.passages.some(({ price }) => price < 0) && missedWindows(scenario.journey, optimum).length > 0) {
      optimum = solve(LOWER_FLOOR, optimum);
    }
    assertMet(optimum, allowMisses ? Infinity : TIME_TOLERANCE + INTEGRATION_GAP);
    if (!allowMisses && missedWindows(scenario.journey, optimum).length > 0) assertDrivable(scenario);
    return optimum;
  } catch (error) {
    if (!(error instanceof ConvergenceError || error instanceof InfeasibleError)) throw error;
    // The fastest run says best what is wrong with a journey, but is not worth its time for one that is right.
    if (!allowMisses) assertDrivable(scenario);
    if (start) return optimise(scenario, { ...options, start: undefined });
    throw error;
  }
}
