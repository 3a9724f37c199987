import type { Comparison, Validation } from "../../src/baseline/validation.js";
import type { Tables } from "../../src/tables/tables.js";
import { signed } from "./baseline-text.js";
import { percent } from "./columns.js";
import { type PolicyReportOptions, withBenchmarks, writePolicyReport } from "./policy-report.js";

export async function writeValidationReport(
  file: string,
  tables: Tables,
  { passed, failures, objective, limits, calm, uncertain }: Validation,
  options: PolicyReportOptions,
): Promise<void> {
  const key = objective === "wheel" ? "wheelKWh" : "netKWh";
  const row = (title: string, { baseline, selector, gap }: Comparison): string[] => [
    title,
    ...[baseline[key], selector[key]].map((energy) => energy.toFixed(2)),
    `${signed(100 * gap, 2)}%`,
    ...[selector.lateShare, selector.earlyShare].map((share) => percent(share)),
  ];
  const note = `limits: a gap of ${percent(limits.maxGap)}, ${percent(limits.maxMissShare)} off time`;
  await writePolicyReport(file, withBenchmarks(tables, uncertain.selector), {
    ...options,
    figures: [{ label: "Validation", value: passed ? "Passed" : "Failed", note }],
    parts: [
      ...failures.map((failure) => `Failed: ${failure}.`),
      {
        title: "Validation",
        note: "Disturbed runs are set beside the baseline of a train that has the distribution's mean deviations.",
        header: ["Case", "Baseline, kWh", "Selector, kWh", "Gap", "Late", "Early"],
        rows: [row("Calm", calm), row("Uncertain", uncertain)],
      },
    ],
  });
}
