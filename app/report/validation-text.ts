import type { Comparison, Validation } from "../../src/baseline/validation.js";
import { describeTime } from "../../src/model/clock.js";
import { describePoint, type Journey } from "../../src/model/journey.js";
import { signed } from "./baseline-text.js";
import { columns, percent } from "./columns.js";

export function validationLines(
  { objective, calm, uncertain, limits, passed }: Validation,
  journey: Journey,
): string[] {
  const key = objective === "wheel" ? "wheelKWh" : "netKWh";
  const row = (title: string, { baseline, selector, gap }: Comparison): string[] => [
    title,
    baseline[key].toFixed(2),
    selector[key].toFixed(2),
    `${signed(100 * gap, 2)}%`,
    percent(selector.lateShare),
    percent(selector.earlyShare),
    selector.worstLateS.toFixed(2),
  ];
  const time = (seconds?: number): string => (seconds === undefined ? "" : describeTime(journey, seconds));
  const lateness = limits.maxLateS === undefined ? "" : `, by ${limits.maxLateS} s at most`;
  return [
    ...columns([
      [
        objective === "wheel" ? "Wheel energy" : "Net energy",
        "Baseline, kWh",
        "Selector, kWh",
        "Gap",
        "Late",
        "Early",
        "Worst late, s",
      ],
      row("Calm", calm),
      row(`Uncertain, ${uncertain.selector.runs} runs`, uncertain),
    ]),
    "",
    ...columns([
      ["Timing point", "Earliest", "Latest", "Baseline", "Calm", "Uncertain, mean", "Late", "Early"],
      ...uncertain.selector.points.map((point, i) => [
        describePoint(journey.points[i + 1]),
        ...[
          point.earliestS,
          point.latestS,
          calm.baseline.points[i + 1].timeS,
          calm.selector.points[i].meanTimeS,
          point.meanTimeS,
        ].map(time),
        percent(point.lateShare),
        percent(point.earlyShare),
      ]),
    ]),
    "",
    `${passed ? "Passed" : "Failed"}. The limits are a gap of ${percent(limits.maxGap)}, and ${percent(limits.maxMissShare)} of runs late or early${lateness}.`,
  ];
}
