import { meanTrain } from "../../src/baseline/mean-train.js";
import { optimise } from "../../src/baseline/optimise.js";
import type { Optimum } from "../../src/baseline/optimum.js";
import { ConvergenceError } from "../../src/baseline/refinement.js";
import { InfeasibleError, InputError } from "../../src/model/errors.js";
import { startTime } from "../../src/model/journey.js";
import type { RunResult } from "../../src/run/run.js";
import { drivenScenario, MonteCarlo, type SimulateOptions } from "../../src/simulation/monte-carlo.js";
import { type PunctualityRule, ruleOf } from "../../src/simulation/punctuality.js";
import type { PolicyName, Sampling } from "../../src/simulation/sampling.js";
import { type Summary, Tally } from "../../src/simulation/summary.js";
import type { Pool } from "../../src/simulation/threads/pool.js";
import type { Method, Tables } from "../../src/tables/tables.js";
import { type Driven, type NominalRun, nominalRun } from "./bands.js";
import { nthColour } from "./palette.js";
import type { Colour } from "./report.js";

/** One way of driving the journey. */
export interface Contender {
  readonly tables: Tables;
  /** `tables` by default. */
  readonly policy?: PolicyName;
  /** By default ADP, DDP, Paper, Static or MinTime. */
  readonly name?: string;
  /** From a study already made, to be shown in place of that of the report's own runs. */
  readonly summary?: Summary;
}

export interface PolicyRuns extends Required<Contender>, Driven {
  readonly colour: Colour;
  /** Those that did not stall. */
  readonly runs: readonly RunResult[];
  readonly nominal: NominalRun;
}

const NAMES: Record<Method | Exclude<PolicyName, "tables">, string> = {
  adp: "ADP",
  ddp: "DDP",
  paper: "Paper",
  "paper-ddp": "Paper DDP",
  static: "Static",
  fastest: "MinTime",
};

/** Drives each contender through the same draws. */
export async function driveAll(
  pool: Pool,
  contenders: readonly Contender[],
  { uncertainty, ...sampling }: Sampling,
  count: number,
  options: Pick<SimulateOptions, "vehicle"> & Partial<PunctualityRule>,
): Promise<PolicyRuns[]> {
  const policies: PolicyRuns[] = [];
  for (const { tables, policy = "tables", name, summary } of contenders) {
    const [tally, runs] = [new Tally(tables.scenario.journey, ruleOf(options)), [] as RunResult[]];
    const scenario = drivenScenario(tables, options);
    const study = new MonteCarlo(pool, scenario, uncertainty);
    for await (const block of study.blocks(tables, { ...sampling, policy, runs: count })) runs.push(...block);
    for (const run of runs) tally.add(run);
    policies.push({
      tables,
      policy,
      scenario,
      name: name ?? NAMES[policy === "tables" ? tables.method : policy],
      colour: nthColour(policies.length),
      summary: summary ?? tally.summary(),
      runs: runs.filter((run) => run.stalledAt === undefined),
      nominal: nominalRun({ tables, policy, scenario }, sampling.delay),
    });
  }
  return policies;
}

/** The baseline of a train with the given delay and the uncertainty model's mean deviations, or the reason why there is none. */
export function baselineFor({ scenario, objective }: Tables, { delay, uncertainty }: Sampling): Optimum | string {
  const [origin, ...rest] = scenario.journey.points;
  const points = [{ ...origin, departure: startTime(scenario.journey) + delay }, ...rest];
  try {
    return optimise(
      { ...scenario, train: meanTrain(scenario.train, uncertainty), journey: { ...scenario.journey, points } },
      { objective, allowMisses: true },
    );
  } catch (error) {
    if (error instanceof InputError || error instanceof InfeasibleError || error instanceof ConvergenceError)
      return error.message;
    throw error;
  }
}
