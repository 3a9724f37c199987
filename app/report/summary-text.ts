import { describeTime } from "../../src/model/clock.js";
import { describePoint, type Journey } from "../../src/model/journey.js";
import type { Summary } from "../../src/simulation/summary.js";
import { columns, percent } from "./columns.js";

/** One run gives no interval worth showing. */
function shareText(runs: number, share: number, [low, high]: readonly [number, number]): string {
  return runs > 1 ? `${percent(share)} (${(100 * low).toFixed(2)}–${percent(high)})` : percent(share, 0);
}

export function runsText(runs: number, kind = ""): string {
  return runs > 1 ? `${runs} ${kind}runs, with 95% intervals` : `1 ${kind}run`;
}

export function summaryLines(summary: Summary): string[] {
  const { runs, wheelKWh, wheelIntervalKWh, netKWh, stalledShare } = summary;
  const late = shareText(runs, summary.lateShare, summary.lateShareInterval);
  const early = shareText(runs, summary.earlyShare, summary.earlyShareInterval);
  const stalled = stalledShare > 0 ? `; stalled ${percent(stalledShare)}` : "";
  const spread = runs > 1 ? ` ± ${(wheelIntervalKWh[1] - wheelKWh).toFixed(2)}` : "";
  return [
    `Late ${late}, by ${summary.worstLateS.toFixed(2)} s at worst; early ${early}${stalled}`,
    `${wheelKWh.toFixed(2)}${spread} kWh at the wheel, ${netKWh.toFixed(2)} kWh net; ${summary.regimeChanges.toFixed(1)} regime changes a run`,
  ];
}

export function pointLines({ runs, points }: Summary, journey: Journey): string[] {
  const rows = points.map((point, i) => [
    describePoint(journey.points[i + 1]),
    describeTime(journey, point.meanTimeS),
    shareText(runs, point.lateShare, point.lateShareInterval),
    point.earliestS === undefined ? "" : shareText(runs, point.earlyShare, point.earlyShareInterval),
    ...(["p05", "p50", "p95", "p99", "max"] as const).map((key) => point.delayS?.[key].toFixed(2) ?? ""),
  ]);
  return columns([
    ["Timing point", "Mean time", "Late", "Early", "Delay, s: 5%", "50%", "95%", "99%", "worst"],
    ...rows,
  ]);
}
