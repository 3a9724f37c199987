import { describeTime } from "../../src/model/clock.js";
import { InputError } from "../../src/model/errors.js";
import { describePoint } from "../../src/model/journey.js";
import { wholeOption } from "../../src/model/options.js";
import { isCertain } from "../../src/model/uncertainty.js";
import { KWH } from "../../src/model/units.js";
import { type SimulateOptions, samplingOf } from "../../src/simulation/monte-carlo.js";
import { POLICIES, type PolicyName, RUNS_IN_BLOCK } from "../../src/simulation/sampling.js";
import type { Summary } from "../../src/simulation/summary.js";
import { withPool } from "../../src/simulation/threads/pool.js";
import type { Tables } from "../../src/tables/tables.js";
import { bandOf } from "./bands.js";
import { signed } from "./baseline-text.js";
import { percent } from "./columns.js";
import { describeScenario } from "./journey-charts.js";
import { writeReport } from "./page.js";
import { policyMaps } from "./policy-map.js";
import type { KeyFigure, Part, Table } from "./report.js";
import { baselineFor, type Contender, driveAll, type Outcome } from "./study.js";
import { distributionCharts, learningCharts, runCharts } from "./study-charts.js";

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

/**
 * Sets policies side by side on the same draws, and returns how each did. They share a journey, and the first gets the
 * band of runs.
 */
export async function writePolicyReport(
  file: string,
  contenders: readonly Contender[],
  options: PolicyReportOptions = {},
): Promise<{ name: string; summary: Summary }[]> {
  if (contenders.length === 0) throw new InputError("a report needs at least one policy");
  const { tables } = contenders[0];
  const { scenario, objective } = tables;
  const sampling = samplingOf(tables, options);
  const runs = isCertain(sampling.uncertainty) ? 1 : Math.min(wholeOption("runs", options.runs ?? 256, 1), MOST_RUNS);
  const outcomes = await withPool(runs <= RUNS_IN_BLOCK ? 1 : options.threads, (pool) =>
    driveAll(pool, contenders, sampling, runs),
  );
  const [first] = outcomes;
  const band = runs > 1 ? bandOf(tables, first.policy, sampling, Math.min(runs, BAND_RUNS)) : [];
  const found = baselineFor(tables, sampling);
  const optimum = typeof found === "string" ? undefined : found;
  const baselineKWh = optimum && (objective === "net" ? optimum.netEnergy : optimum.wheelEnergy) / KWH;
  const mapped = outcomes.find(({ policy }) => policy === "tables");
  const start = sampling.delay === 0 ? "" : ` The train starts ${signed(sampling.delay, 1)} s from its time.`;
  await writeReport(file, {
    title: options.title ?? scenario.journey.name,
    subtitle: `${describeScenario(scenario)} Learnt for the least ${objective} energy, at a risk of ${Number((100 * tables.risk).toPrecision(3))}%.${start}`,
    figures: [...(options.figures ?? []), ...keyFigures(first, baselineKWh)],
    parts: [
      ...(options.parts ?? []),
      ...(typeof found === "string" ? [`There is no baseline: ${found}.`] : []),
      ...runCharts(outcomes, band, optimum),
      policyTable(outcomes, baselineKWh),
      pointTable(first),
      ...outcomes.flatMap((outcome) => distributionCharts(outcome, baselineKWh)),
      ...(mapped ? policyMaps(mapped.tables, mapped.nominal.rows) : []),
      ...learningCharts(outcomes),
    ],
  });
  return outcomes.map(({ name, summary }) => ({ name, summary }));
}

function energyOf({ summary, tables }: Outcome): number {
  return tables.objective === "net" ? summary.netKWh : summary.wheelKWh;
}

/** A share of nothing means nothing: a run may cost no energy, or earn some. */
function gapText(outcome: Outcome, baselineKWh = 0): string {
  return baselineKWh > 0.005 ? `${signed(100 * (energyOf(outcome) / baselineKWh - 1), 2)}%` : "–";
}

function keyFigures(outcome: Outcome, baselineKWh?: number): KeyFigure[] {
  const { name, summary, tables } = outcome;
  const figures = [
    {
      label: `${name}: ${tables.objective} energy`,
      value: `${energyOf(outcome).toFixed(1)} kWh`,
      note: summary.runs === 1 ? "one run" : `mean of ${summary.runs} runs`,
    },
    { label: "Late", value: percent(summary.lateShare), note: `by ${summary.worstLateS.toFixed(2)} s at worst` },
    { label: "Regime changes", value: summary.regimeChanges.toFixed(1), note: "in a run" },
  ];
  if (baselineKWh === undefined) return figures;
  const note = `${baselineKWh.toFixed(1)} kWh for the mean train`;
  return figures.toSpliced(1, 0, { label: "Over the baseline", value: gapText(outcome, baselineKWh), note });
}

function policyTable(outcomes: readonly Outcome[], baselineKWh?: number): Table {
  return {
    title: "Policies",
    note: "Every policy meets the same draws. Ranges are 95% intervals. A stalled run counts as late.",
    header: [
      "Policy",
      "Runs",
      "Wheel, kWh",
      "Net, kWh",
      "Over baseline",
      "Late",
      "Worst, s",
      "Early",
      "Regime changes",
    ],
    rows: outcomes.map((outcome) => {
      const { runs, wheelKWh, wheelIntervalKWh, netKWh, lateShare, lateShareInterval, ...rest } = outcome.summary;
      return [
        outcome.name,
        String(runs),
        `${wheelKWh.toFixed(2)} ± ${(wheelIntervalKWh[1] - wheelKWh).toFixed(2)}`,
        netKWh.toFixed(2),
        gapText(outcome, baselineKWh),
        `${percent(lateShare)} (${(100 * lateShareInterval[0]).toFixed(2)}–${percent(lateShareInterval[1])})`,
        rest.worstLateS.toFixed(2),
        percent(rest.earlyShare),
        rest.regimeChanges.toFixed(1),
      ];
    }),
  };
}

function pointTable({ name, summary, tables: { scenario } }: Outcome): Table {
  const time = (seconds?: number): string => (seconds === undefined ? "" : describeTime(scenario.journey, seconds));
  return {
    title: `Timing points: ${name}`,
    header: ["Timing point", "Earliest", "Latest", "Mean time", "Late", "Early"],
    rows: summary.points.map((point, i) => [
      describePoint(scenario.journey.points[i + 1]),
      ...[point.earliestS, point.latestS, point.meanTimeS].map(time),
      ...[point.lateShare, point.earlyShare].map((share) => percent(share)),
    ]),
  };
}
