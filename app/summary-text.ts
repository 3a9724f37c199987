import { describeTime } from "../src/model/clock.js";
import { describePoint, type Journey } from "../src/model/journey.js";
import type { Summary } from "../src/simulation/summary.js";
import { columns, percent } from "./output.js";

function shareText(share: number, [low, high]: readonly [number, number]): string {
  return `${percent(share)} (${(100 * low).toFixed(2)}–${percent(high)})`;
}

export function summaryLines(summary: Summary): string[] {
  const { wheelKWh, wheelIntervalKWh, netKWh, stalledShare } = summary;
  return [
    `Late ${shareText(summary.lateShare, summary.lateShareInterval)}, by ${summary.worstLateS.toFixed(2)} s at worst; ` +
      `early ${shareText(summary.earlyShare, summary.earlyShareInterval)}${stalledShare > 0 ? `; stalled ${percent(stalledShare)}` : ""}`,
    `${wheelKWh.toFixed(2)} ± ${(wheelIntervalKWh[1] - wheelKWh).toFixed(2)} kWh at the wheel, ${netKWh.toFixed(2)} kWh net; ` +
      `${summary.regimeChanges.toFixed(1)} regime changes a run`,
  ];
}

export function pointLines({ points }: Summary, journey: Journey): string[] {
  const rows = points.map((point, i) => [
    describePoint(journey.points[i + 1]),
    describeTime(journey, point.meanTimeS),
    shareText(point.lateShare, point.lateShareInterval),
    point.earliestS === undefined ? "" : shareText(point.earlyShare, point.earlyShareInterval),
    ...(["p05", "p50", "p95", "p99", "max"] as const).map((key) => point.delayS?.[key].toFixed(2) ?? ""),
  ]);
  return columns([
    ["Timing point", "Mean time", "Late", "Early", "Delay, s: 5%", "50%", "95%", "99%", "worst"],
    ...rows,
  ]);
}
