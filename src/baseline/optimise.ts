import { InfeasibleError, InputError } from "../model/errors.js";
import { describePoint } from "../model/journey.js";
import type { Objective, Scenario } from "../model/scenario.js";
import { assertDrivable } from "../simulation/feasibility.js";
import { assertMet } from "./misses.js";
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

/** The run of least energy for the nominal train. Throws if there is none, or if the solver does not find it. */
export function optimise(scenario: Scenario, options: OptimiseOptions = {}): Optimum {
  const { objective = "wheel", timePrice = 0, coarseness = 1, start, allowMisses = false } = options;
  if (objective !== "wheel" && objective !== "net")
    throw new InputError(`objective must be wheel or net, not ${objective}`);
  if (!(timePrice >= 0 && timePrice < Infinity)) throw new InputError(`timePrice must be 0 or more, not ${timePrice}`);
  if (!(coarseness >= 0.1)) throw new InputError(`coarseness must be 0.1 or more, not ${coarseness}`);
  const { name, points } = scenario.journey;
  const last = points[points.length - 1];
  if (last.latest === undefined && timePrice === 0) {
    throw new InputError(
      `journey "${name}" has no latest arrival at ${describePoint(last)}, so the least energy would take for ever`,
    );
  }
  try {
    const optimum = new Refinement(scenario, { objective, timePrice, coarseness }).solve(start);
    assertMet(optimum, { times: !allowMisses });
    return optimum;
  } catch (error) {
    if (!(error instanceof ConvergenceError || error instanceof InfeasibleError)) throw error;
    // The fastest run says best what is wrong with a journey, but is not worth its time for one that is right.
    if (!allowMisses) assertDrivable(scenario);
    if (start) return optimise(scenario, { ...options, start: undefined });
    throw error;
  }
}
