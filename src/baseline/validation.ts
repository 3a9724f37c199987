import { describePoint } from "../model/journey.js";
import { numberOption, wholeOption } from "../model/options.js";
import type { Objective } from "../model/scenario.js";
import { isCertain, PRESETS } from "../model/uncertainty.js";
import { type SimulateOptions, simulate } from "../simulation/monte-carlo.js";
import { needsSplitting } from "../simulation/rare.js";
import type { Summary } from "../simulation/summary.js";
import type { Tables } from "../tables/tables.js";
import { type BaselineResult, baseline } from "./baseline.js";
import { gapTo, type Hindsight, hindsightOf } from "./hindsight.js";
import { meanTrain } from "./mean-train.js";

/** Each is a share, such as 0.01, unless it names a unit. */
export interface ValidationLimits {
  /** Of the baseline's energy, by which the tables may exceed it. */
  readonly maxGap: number;
  /** Of the runs, that may be late, and likewise early. */
  readonly maxMissShare: number;
  readonly maxLateS?: number;
}

/** By default the gap may be 3%, and the share of misses the tables' own risk with two standard errors of the sample. */
export interface ValidateOptions
  extends Partial<ValidationLimits>,
    Pick<SimulateOptions, "runs" | "uncertainty" | "seed" | "threads" | "onProgress"> {
  /** Whether to estimate the late share by splitting. By default, if the risk is too small for the runs to see. */
  readonly rare?: boolean;
  /** How many runs to solve again with hindsight. Each takes about as long as a baseline. 4 by default. */
  readonly hindsightRuns?: number;
}

export interface Comparison {
  readonly baseline: BaselineResult;
  readonly selector: Summary;
  /** The selector's mean energy over the baseline's, under the tables' objective: a share of it, or of the wheel energy if that is twice as much. */
  readonly gap: number;
}

export interface Validation {
  readonly passed: boolean;
  /** One sentence for each limit that is broken. */
  readonly failures: readonly string[];
  readonly objective: Objective;
  readonly limits: ValidationLimits;
  /** One run of the nominal train. */
  readonly calm: Comparison;
  /** Disturbed runs, beside the baseline of a train that has the uncertainty model's mean deviations. */
  readonly uncertain: Comparison;
  /** Missing if nothing is uncertain. */
  readonly hindsight?: Hindsight;
}

const DEFAULT_GAP = 0.03;

/**
 * Sets the selector beside the baseline, which knows nothing of the tables but their scenario. A broken limit is listed
 * in `failures`. Throws an `InputError` for a bad option, and a `ConvergenceError` if the baseline finds no optimum.
 */
export async function validate(tables: Tables, options: ValidateOptions = {}): Promise<Validation> {
  const { scenario, objective, risk } = tables;
  const { runs = 1000, uncertainty = tables.uncertainty, seed, threads, onProgress, maxLateS } = options;
  const sampledRisk = Math.min(1, risk + 2 * Math.sqrt((risk * (1 - risk)) / runs) || risk);
  const limits = {
    maxGap: numberOption("maxGap", options.maxGap ?? DEFAULT_GAP, 0, Infinity),
    maxMissShare: numberOption("maxMissShare", options.maxMissShare ?? sampledRisk, 0, 1),
    maxLateS: maxLateS === undefined ? undefined : numberOption("maxLateS", maxLateS, 0, Infinity),
  };
  const key = objective === "wheel" ? "wheelKWh" : "netKWh";
  const compare = (selector: Summary, train = scenario.train): Comparison => {
    const optimum = baseline({ ...scenario, train }, { objective, relax: true });
    return {
      baseline: optimum,
      selector,
      gap: gapTo(scenario, selector[key], optimum[key], optimum.wheelKWh),
    };
  };
  const rare = options.rare ?? (needsSplitting(risk, runs) && !isCertain(uncertainty));
  const disturbed = await simulate(tables, { runs, uncertainty, rare, seed, threads, onProgress });
  const calm = compare(await simulate(tables, { runs: 1, uncertainty: PRESETS.none }));
  const uncertain = compare(disturbed, meanTrain(scenario.train, uncertainty));
  const failures = [
    ...failuresOf(calm, limits).map((failure) => `calm, ${failure}`),
    ...failuresOf(uncertain, limits).map((failure) => `under uncertainty, ${failure}`),
  ];
  const [least] = disturbed.lateShareInterval;
  // The limit on misses allows for the error of plain runs, which would hide all that splitting finds.
  if (
    disturbed.rare?.reliable &&
    options.maxMissShare === undefined &&
    least > risk &&
    disturbed.lateShare <= sampledRisk
  )
    failures.push(
      `under uncertainty, at least ${least.toExponential(1)} of runs are late (risk ${risk.toExponential(1)})`,
    );
  const hindsightRuns = wholeOption("hindsightRuns", options.hindsightRuns ?? 4, 0, 10_000);
  const hindsight = isCertain(uncertainty) ? undefined : hindsightOf(tables, uncertainty, hindsightRuns, seed ?? 1);
  return { passed: failures.length === 0, failures, objective, limits, calm, uncertain, hindsight };
}

function failuresOf(
  { selector, gap }: Comparison,
  { maxGap, maxMissShare, maxLateS = Infinity }: ValidationLimits,
): string[] {
  const percent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;
  const failures: string[] = [];
  if (!(gap <= maxGap)) failures.push(`the energy is ${percent(gap)} over the baseline's (limit ${percent(maxGap)})`);
  for (const how of ["late", "early"] as const) {
    const share = selector[`${how}Share`];
    if (share <= maxMissShare) continue;
    const { name, positionM } = selector.points.reduce((a, b) => (b[`${how}Share`] > a[`${how}Share`] ? b : a));
    const place = describePoint({ name, position: positionM, stop: false });
    failures.push(
      selector.runs === 1
        ? `the run is ${how} at ${place}`
        : `${percent(share)} of runs are ${how} (limit ${percent(maxMissShare)}), most often at ${place}`,
    );
  }
  if (selector.worstLateS > maxLateS)
    failures.push(`a run is ${selector.worstLateS.toFixed(2)} s late (limit ${maxLateS} s)`);
  return failures;
}
