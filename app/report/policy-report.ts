import { InputError } from "../../src/model/errors.js";
import { wholeOption } from "../../src/model/options.js";
import { isCertain } from "../../src/model/uncertainty.js";
import { KWH } from "../../src/model/units.js";
import { type SimulateOptions, samplingOf } from "../../src/simulation/monte-carlo.js";
import { POLICIES, type PolicyName, RUNS_IN_BLOCK } from "../../src/simulation/sampling.js";
import type { Summary } from "../../src/simulation/summary.js";
import { withPool } from "../../src/simulation/threads/pool.js";
import type { Tables } from "../../src/tables/tables.js";
import { bandOf } from "./bands.js";
import { fixed, percent, percentWithin, signed, tableOf } from "./cells.js";
import { baselineFor, type Contender, driveAll, type PolicyRuns } from "./contenders.js";
import { describeScenario } from "./journey-charts.js";
import { writeReport } from "./page.js";
import { distributionCharts, learningCharts, runCharts } from "./policy-charts.js";
import { policyMaps } from "./policy-map.js";
import type { KeyFigure, Part, Report, ReportTable } from "./report.js";
import { pointTable } from "./summary.js";

export interface PolicyReportOptions extends Pick<SimulateOptions, "uncertainty" | "delay" | "seed" | "threads"> {
  /** For each contender: 256 by default, and 1,000 if more are asked for. */
  readonly runs?: number;
  readonly title?: string;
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
  await writeReport(file, { ...heading, parts: [...parts, points] });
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
  const policies = await withPool(runs <= RUNS_IN_BLOCK ? 1 : options.threads, (pool) =>
    driveAll(pool, contenders, sampling, runs),
  );
  const [first] = policies;
  const band = runs > 1 ? bandOf(tables, first.policy, sampling, Math.min(runs, BAND_RUNS)) : [];
  const found = baselineFor(tables, sampling);
  const optimum = typeof found === "string" ? undefined : found;
  const baselineKWh = optimum && (objective === "net" ? optimum.netEnergy : optimum.wheelEnergy) / KWH;
  const mapped = policies.find(({ policy }) => policy === "tables");
  const start = sampling.delay === 0 ? "" : ` The train starts ${signed(sampling.delay, 1)} s from its time.`;
  return {
    policies,
    title: options.title ?? scenario.journey.name,
    subtitle: `${describeScenario(scenario)} Learnt for the least ${objective} energy, at a risk of ${Number((100 * tables.risk).toPrecision(3))}%.${start}`,
    figures: [...(options.figures ?? []), ...keyFigures(first, baselineKWh)],
    parts: [
      ...(options.parts ?? []),
      ...(typeof found === "string" ? [`There is no baseline: ${found}.`] : []),
      ...runCharts(policies, band, optimum),
      policyTable(policies, baselineKWh),
      ...policies.flatMap((driven) => distributionCharts(driven, baselineKWh)),
      ...(mapped ? policyMaps(mapped.tables, mapped.nominal.rows) : []),
      ...learningCharts(policies),
    ],
  };
}

function energyOf({ summary, tables }: PolicyRuns): number {
  return tables.objective === "net" ? summary.netKWh : summary.wheelKWh;
}

/** A share of nothing means nothing: a run may cost no energy, or earn some. */
function gapText(driven: PolicyRuns, baselineKWh = 0): string {
  return baselineKWh > 0.005 ? `${signed(100 * (energyOf(driven) / baselineKWh - 1), 2)}%` : "–";
}

function keyFigures(driven: PolicyRuns, baselineKWh?: number): KeyFigure[] {
  const { name, summary, tables } = driven;
  const figures = [
    {
      label: `${name}: ${tables.objective} energy`,
      value: `${energyOf(driven).toFixed(1)} kWh`,
      note: summary.runs === 1 ? "one run" : `mean of ${summary.runs} runs`,
    },
    { label: "Late", value: percent(summary.lateShare), note: `by ${summary.worstLateS.toFixed(2)} s at worst` },
    { label: "Regime changes", value: summary.regimeChanges.toFixed(1), note: "in a run" },
  ];
  if (baselineKWh === undefined) return figures;
  const note = `${baselineKWh.toFixed(1)} kWh for the mean train`;
  return figures.toSpliced(1, 0, { label: "Over the baseline", value: gapText(driven, baselineKWh), note });
}

function policyTable(policies: readonly PolicyRuns[], baselineKWh?: number): ReportTable {
  return tableOf(
    "Policies",
    policies,
    [
      ["Policy", ({ name }) => name],
      ["Runs", ({ summary }) => String(summary.runs)],
      [
        "Wheel, kWh",
        ({ summary: { wheelKWh, wheelIntervalKWh } }) =>
          `${fixed(wheelKWh, 2)} ± ${fixed(wheelIntervalKWh[1] - wheelKWh, 2)}`,
      ],
      ["Net, kWh", ({ summary }) => fixed(summary.netKWh, 2)],
      ["Over baseline", (driven) => gapText(driven, baselineKWh)],
      ["Late", ({ summary }) => percentWithin(summary.lateShare, summary.lateShareInterval)],
      ["Worst, s", ({ summary }) => fixed(summary.worstLateS, 2)],
      ["Early", ({ summary }) => percent(summary.earlyShare)],
      ["Regime changes", ({ summary }) => fixed(summary.regimeChanges)],
    ],
    "Every policy meets the same draws. Ranges are 95% intervals. A stalled run counts as late.",
  );
}
