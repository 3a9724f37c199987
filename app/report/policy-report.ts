import { InputError } from "../../src/model/errors.js";
import { wholeOption } from "../../src/model/options.js";
import { isCertain } from "../../src/model/uncertainty.js";
import { KWH } from "../../src/model/units.js";
import { type SimulateOptions, samplingOf } from "../../src/simulation/monte-carlo.js";
import type { PunctualityRule } from "../../src/simulation/punctuality.js";
import { isShort, POLICIES, type PolicyName } from "../../src/simulation/sampling.js";
import type { Summary } from "../../src/simulation/summary.js";
import { withPool } from "../../src/simulation/threads/pool.js";
import type { Tables } from "../../src/tables/tables.js";
import { bandOf } from "./bands.js";
import { fixed, sharePercent } from "./cells.js";
import { baselineFor, type Contender, driveAll, type PolicyRuns } from "./contenders.js";
import { writeReport } from "./page.js";
import { distributionCharts, learningCharts, runCharts } from "./policy-charts.js";
import { policyMaps } from "./policy-map.js";
import { handlingTable, policyAnswer, policyFigures, policyMeanings, policyTable } from "./policy-words.js";
import type { KeyFigure, Part, Report } from "./report.js";
import { pointTable } from "./summary.js";
import { describeUncertainty, describeVehicle, samplingFacts, scenarioFacts, trainName } from "./tested.js";

export interface PolicyReportOptions
  extends Pick<SimulateOptions, "uncertainty" | "vehicle" | "delay" | "seed" | "threads">,
    Partial<PunctualityRule> {
  /** For each contender: 256 by default, and 1,000 if more are asked for. */
  readonly runs?: number;
  readonly title?: string;
  /** Shown as what made the page. */
  readonly command?: string;
  /** Shown before the report's own. */
  readonly figures?: readonly KeyFigure[];
  readonly parts?: readonly Part[];
}

const MOST_RUNS = 1000;
const BAND_RUNS = 100;

/** The policy that a command has studied, then the others that its tables offer. */
export function withBenchmarks(tables: Tables, summary?: Summary, first: PolicyName = "tables"): Contender[] {
  const others = POLICIES.filter((policy) => policy !== first);
  return [{ tables, policy: first, summary }, ...others.map((policy) => ({ tables, policy }))];
}

/** The contenders share a journey, and the first gets the band of runs. */
export async function writePolicyReport(
  file: string,
  contenders: readonly Contender[],
  options: PolicyReportOptions = {},
): Promise<{ name: string; summary: Summary }[]> {
  const { policies, parts, ...heading } = await policyPlots(contenders, options);
  const [{ name, summary, tables }] = policies;
  const points = pointTable(summary, tables.scenario.journey, `Timing points: ${name}`);
  await writeReport(file, { ...heading, command: options.command, parts: [...parts, points] });
  return policies.map(({ name, summary }) => ({ name, summary }));
}

export async function policyPlots(
  contenders: readonly Contender[],
  options: PolicyReportOptions,
): Promise<Report & { policies: PolicyRuns[] }> {
  if (contenders.length === 0) throw new InputError("a report needs at least one policy");
  const { tables } = contenders[0];
  const { scenario, objective } = tables;
  const sampling = samplingOf(tables, options);
  const runs = isCertain(sampling.uncertainty) ? 1 : Math.min(wholeOption("runs", options.runs ?? 256, 1), MOST_RUNS);
  const policies = await withPool(isShort(runs, scenario) ? 1 : options.threads, (pool) =>
    driveAll(pool, contenders, sampling, runs, options),
  );
  const [first] = policies;
  const band = runs > 1 ? bandOf(first, sampling, Math.min(runs, BAND_RUNS)) : [];
  const found = baselineFor(tables, sampling);
  const optimum = typeof found === "string" ? undefined : found;
  const baselineKWh = optimum && (objective === "net" ? optimum.netEnergy : optimum.wheelEnergy) / KWH;
  const [speed, ...others] = runCharts(policies, band, optimum);
  const mapped = policies.find(({ policy }) => policy === "tables");
  const start =
    sampling.delay === 0 ? undefined : `${fixed(Math.abs(sampling.delay))} s ${sampling.delay > 0 ? "late" : "early"}`;
  const learntUnder = describeUncertainty(tables.uncertainty);
  const expected = describeVehicle(scenario.train.vehicle);
  const otherVehicle = describeVehicle(first.scenario.train.vehicle) !== expected;
  return {
    policies,
    title: options.title ?? scenario.journey.name,
    answer: policyAnswer(policies, baselineKWh),
    train: trainName(scenario),
    tested: [
      ...scenarioFacts(first.scenario),
      ...samplingFacts(sampling.uncertainty, first.summary.runs, sampling.seed),
      ["Start", start],
      ["Tables", `learnt for the least ${objective} energy, at a risk of ${sharePercent(tables.risk)} of being late`],
      ["Learnt under", learntUnder === describeUncertainty(sampling.uncertainty) ? undefined : learntUnder],
      ["Learnt for", otherVehicle ? expected : undefined],
    ],
    figures: [...(options.figures ?? []), ...policyFigures(first, baselineKWh)],
    parts: [
      ...(options.parts ?? []),
      ...(typeof found === "string" ? [`There is no baseline: ${found}.`] : []),
      speed,
      policyTable(policies, baselineKWh),
      policyMeanings(policies, optimum !== undefined),
      handlingTable(policies),
      ...others,
      ...policies.flatMap((driven) => distributionCharts(driven, baselineKWh)),
      ...(mapped ? policyMaps(mapped.tables, mapped.nominal.rows) : []),
      ...learningCharts(policies),
    ],
  };
}
