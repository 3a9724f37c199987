import type { Validation } from "../../src/baseline/validation.js";
import { describePoint } from "../../src/model/journey.js";
import type { Tables } from "../../src/tables/tables.js";
import { benchmarkPlots } from "./benchmark-plots.js";
import { fixed, percent, signed, tableOf, timeOn } from "./cells.js";
import type { PolicyReportOptions } from "./policy-report.js";
import type { Report } from "./report.js";
import { rareLines } from "./summary.js";

export function validationReport(tables: Tables, validation: Validation, options: PolicyReportOptions): Report {
  const { passed, failures, objective, limits, calm, uncertain, hindsight } = validation;
  const { journey } = tables.scenario;
  const [key, time] = [`${objective}KWh` as const, timeOn(journey)];
  const cases = [
    { ...calm, name: "Calm" },
    { ...uncertain, name: `Uncertain, ${uncertain.selector.runs} runs` },
  ];
  const verdict = passed ? "passed" : "failed";
  const marks = ["calm", "under uncertainty"].map((start) =>
    failures.some((failure) => failure.startsWith(start)) ? "failed" : "passed",
  );
  const lateness = limits.maxLateS === undefined ? "" : `, by ${limits.maxLateS} s at most`;
  return {
    answer: passed
      ? `Passed: the tables keep every limit. Their energy is ${signed(100 * calm.gap, 2)}% from the baseline's when calm, and ${signed(100 * uncertain.gap, 2)}% under uncertainty, with ${percent(uncertain.selector.lateShare)} of runs late.`
      : `Failed: ${failures.join("; ")}.`,
    verdict,
    figures: [{ label: "Validation", value: passed ? "Passed" : "Failed", mark: verdict }],
    parts: [
      `The limits are a gap of ${percent(limits.maxGap)}, and ${percent(limits.maxMissShare)} of runs late or early${lateness}.`,
      {
        marks,
        ...tableOf(
          "Validation",
          cases,
          [
            [objective === "wheel" ? "Wheel energy" : "Net energy", ({ name }) => name],
            ["Gap", ({ gap }) => `${signed(100 * gap, 2)}%`],
            ["Late", ({ selector }) => percent(selector.lateShare)],
            ["Early", ({ selector }) => percent(selector.earlyShare)],
            ["Worst late, s", ({ selector }) => fixed(selector.worstLateS, 2)],
            ["Baseline, kWh", ({ baseline }) => fixed(baseline[key], 2)],
            ["Selector, kWh", ({ selector }) => fixed(selector[key], 2)],
          ],
          "Disturbed runs are set beside the baseline of a train that has the uncertainty model's mean deviations.",
        ),
      },
      ...rareLines(uncertain.selector),
      ...(hindsight
        ? [
            `With hindsight, ${hindsight.runs} of the runs could have been driven on ${fixed(hindsight.optimumKWh, 2)} kWh. The tables spent ${percent(hindsight.gap)} more on them.`,
          ]
        : []),
      benchmarkPlots(options, tables, uncertain.selector),
      tableOf("Timing points", uncertain.selector.points, [
        ["Timing point", (_, i) => describePoint(journey.points[i + 1])],
        ["Late", (point) => percent(point.lateShare)],
        ["Early", (point) => percent(point.earlyShare)],
        ["Earliest", (point) => time(point.earliestS)],
        ["Latest", (point) => time(point.latestS)],
        ["Baseline", (_, i) => time(calm.baseline.points[i + 1].timeS)],
        ["Calm", (_, i) => time(calm.selector.points[i].meanTimeS)],
        ["Uncertain, mean", (point) => time(point.meanTimeS)],
      ]),
    ],
  };
}
