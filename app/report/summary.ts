import type { BaselineResult } from "../../src/baseline/baseline.js";
import { describePoint, type Journey } from "../../src/model/journey.js";
import type { Objective } from "../../src/model/scenario.js";
import { describeRule, type PunctualityRule, ruleOf, STRICT } from "../../src/simulation/punctuality.js";
import type { PointSummary, Summary } from "../../src/simulation/summary.js";
import { type Column, fixed, percent, percentWithin, tableOf, timeOn } from "./cells.js";
import type { ReportTable } from "./report.js";

/** One run gives no interval worth showing. */
function shareText(runs: number, share: number, interval: readonly number[]): string {
  return runs > 1 ? percentWithin(share, interval) : percent(share, 0);
}

export function energyText(kWh: number, objective: Objective, digits = 1): string {
  return `${fixed(kWh, digits)} kWh ${objective === "net" ? "net" : "at the wheel"}`;
}

/** The share that is not late, with enough digits that one late run in many does not round to 100%. */
export function punctualText(lateShare: number): string {
  return percent(1 - lateShare, lateShare === 0 ? 0 : Math.max(1, -1 - Math.floor(Math.log10(lateShare))));
}

/** A sentence to end a note with, unless the rule is the usual one. */
export function ruleNote(result: Partial<PunctualityRule>): string {
  const rule = describeRule(ruleOf(result));
  return rule === describeRule(STRICT) ? "" : ` Punctuality is the share of ${rule}.`;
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
    ...(ruleNote(summary) ? [ruleNote(summary).trim()] : []),
    `${wheelKWh.toFixed(2)}${spread} kWh at the wheel, ${netKWh.toFixed(2)} kWh net; ${summary.regimeChanges.toFixed(1)} regime changes a run`,
    ...handlingLines(summary),
    ...rareLines(summary),
  ];
}

export function rareLines({ rare, lateShare, lateShareInterval: [low, high] }: Summary): string[] {
  if (!rare?.runs) return [];
  if (lateShare === 0)
    return [
      `Splitting reached no late run in ${rare.runs} more, the worst as rare as ${(rare.searchedTo ?? 1).toExponential(0)}. That suggests a smaller share, but proves none.`,
    ];
  const trust = rare.reliable ? "" : " This is unreliable, since a few of the runs decide it; ask for more.";
  return [
    `By splitting, ${rare.runs} more runs put the late share at ${lateShare.toExponential(1)} (${low.toExponential(1)} to ${high.toExponential(1)}).${trust}`,
  ];
}

function handlingLines({ worstStopErrorM, worstOverspeedKmh, worstJerkMps3, reversalsPerLeg }: Summary): string[] {
  if (worstStopErrorM === undefined) return [];
  return [
    `Stops within ${fixed(worstStopErrorM, 2)} m of the mark, at most ${fixed(worstOverspeedKmh, 1)} km/h over a limit, with jerk up to ${fixed(worstJerkMps3, 2)} m/s³`,
    `${fixed(reversalsPerLeg, 1)} changes between traction and brake on a leg`,
  ];
}

export function pointTable({ runs, points }: Summary, journey: Journey, title = "Timing points"): ReportTable {
  const time = timeOn(journey);
  const delays = Object.entries({ p05: "Delay, s: 5%", p50: "50%", p95: "95%", p99: "99%", max: "worst" });
  return tableOf(
    title,
    points,
    [
      ["Timing point", (_, i) => describePoint(journey.points[i + 1])],
      ["Late", (point) => shareText(runs, point.lateShare, point.lateShareInterval)],
      ["Mean time", (point) => time(point.meanTimeS)],
      ["Latest", (point) => time(point.latestS)],
      ["Earliest", (point) => time(point.earliestS)],
      [
        "Early",
        (point) =>
          point.earliestS === undefined ? undefined : shareText(runs, point.earlyShare, point.earlyShareInterval),
      ],
      ...delays.map(
        ([key, title]): Column<PointSummary> => [title, ({ delayS }) => fixed(delayS?.[key as keyof typeof delayS], 2)],
      ),
    ],
    "Delay is the time less the latest time, so a negative one is time in hand. Its columns are percentiles of the runs.",
  );
}

export function relaxedLines(journey: Journey, relaxed: BaselineResult["relaxed"]): string[] {
  const time = timeOn(journey, 2);
  return relaxed.map(({ positionM, name, bound, fromS, toS }) => {
    const place = describePoint(
      journey.points.find(({ position }) => position === positionM) ?? { position: positionM, name, stop: false },
    );
    return `Relaxed the ${bound} time at ${place} from ${time(fromS)} to ${time(toS)}`;
  });
}
