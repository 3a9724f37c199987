// What the runs of several policies come to, in words and tables.
import { withCommas } from "../../src/numerics/numerals.js";
import { describeRule, ruleOf } from "../../src/simulation/punctuality.js";
import { fixed, percent, percentRange, signed, tableOf } from "./cells.js";
import type { PolicyRuns } from "./contenders.js";
import type { FactList, KeyFigure, ReportTable } from "./report.js";
import { energyText, punctualText, ruleNote } from "./summary.js";

export const POLICY_MEANINGS = {
  adp: "Tables learnt under the uncertainty. They choose a regime from the train's position, speed and time.",
  ddp: "Tables from deterministic dynamic programming, which plans for the nominal train and keeps no margin.",
  paper: "Tables learnt by the algorithm of Wang et al. (2020).",
  "paper-ddp": "The deterministic benchmark of Wang et al. (2020): their algorithm on the nominal train.",
  static: "One speed profile, planned in advance and followed whatever the time.",
  fastest: "As fast as the train and the limits allow, whatever the energy.",
};
const BASELINE =
  "The least energy that a punctual run could use, for a train that has the mean deviations and meets no surprise. It is a yardstick, and no policy.";

function energyOf({ summary, tables }: PolicyRuns): number {
  return summary[`${tables.objective}KWh`];
}

/** A share of nothing means nothing: a run may cost no energy, or earn some. */
function gapOf(driven: PolicyRuns, baselineKWh = 0): number | undefined {
  return baselineKWh > 0.005 ? energyOf(driven) / baselineKWh - 1 : undefined;
}

function gapText(driven: PolicyRuns, baselineKWh?: number): string {
  const gap = gapOf(driven, baselineKWh);
  return gap === undefined ? "–" : `${signed(100 * gap, 2)}%`;
}

/** Neither its late share nor its early share is shown to exceed the risk. */
function keepsTime({ summary, tables }: PolicyRuns): boolean {
  return Math.max(summary.lateShareInterval[0], summary.earlyShareInterval[0]) <= tables.risk + 1e-12;
}

/** Of the policies that keep time, the one that uses least energy. There may be none. */
export function bestOf(policies: readonly PolicyRuns[]): PolicyRuns | undefined {
  return policies.length > 1 ? policies.filter(keepsTime).sort((a, b) => energyOf(a) - energyOf(b))[0] : undefined;
}

export function policyAnswer(policies: readonly PolicyRuns[], baselineKWh?: number): string {
  const [first] = policies;
  const { name, summary, tables } = first;
  const { runs, lateShare, earlyShare, worstLateS, stalledShare } = summary;
  const lateness = stalledShare > 0 ? "stalls" : lateShare > 0 ? `is ${fixed(worstLateS)} s late` : "is not late";
  const timing = runs > 1 ? `has ${punctualText(lateShare)} of ${describeRule(ruleOf(summary))}` : lateness;
  const early =
    earlyShare === 0 ? "" : runs > 1 ? `, though ${percent(earlyShare)} of runs are early` : ", though it is early";
  const gap = gapOf(first, baselineKWh);
  const against = gap === undefined ? "" : `, ${percent(Math.abs(gap), 1)} ${gap < 0 ? "under" : "over"} the baseline`;
  const energy = stalledShare === 1 ? "" : `, and uses ${energyText(energyOf(first), tables.objective)}${against}`;
  const best = bestOf(policies);
  const choice = best
    ? ` Of the ${policies.length} policies, ${best.name} keeps time on the least energy.`
    : ` None of the ${policies.length} policies keeps time within the risk.`;
  const sample = runs > 1 ? `In ${withCommas(runs)} simulated runs, ` : "";
  return `${sample}${name} ${timing}${early}${energy}.${policies.length > 1 ? choice : ""}`;
}

export function policyFigures(driven: PolicyRuns, baselineKWh?: number): KeyFigure[] {
  const { name, summary, tables } = driven;
  const figures = [
    {
      label: `${name}: ${tables.objective} energy`,
      value: `${energyOf(driven).toFixed(1)} kWh`,
      note: summary.runs === 1 ? "one run" : `mean of ${summary.runs} runs`,
    },
    { label: "Late", value: percent(summary.lateShare), note: `by ${summary.worstLateS.toFixed(2)} s at worst` },
    summary.worstStopErrorM === undefined
      ? { label: "Regime changes", value: summary.regimeChanges.toFixed(1), note: "in a run" }
      : { label: "Stopping error", value: `${fixed(summary.worstStopErrorM, 2)} m`, note: "at the worst stop" },
  ];
  if (baselineKWh === undefined) return figures;
  const note = `${baselineKWh.toFixed(1)} kWh for the mean train`;
  return figures.toSpliced(1, 0, { label: "Over the baseline", value: gapText(driven, baselineKWh), note });
}

export function policyTable(policies: readonly PolicyRuns[], baselineKWh?: number): ReportTable {
  const [{ tables, summary }] = policies;
  const energies = (["wheel", "net"] as const).toSorted((a) => (a === tables.objective ? -1 : 1));
  const [aimed, other] = energies.map(
    (kind) =>
      [
        kind === "net" ? "Net, kWh" : "Wheel, kWh",
        ({ summary }: PolicyRuns): string => {
          const [mean, [, high]] = [summary[`${kind}KWh`], summary[`${kind}IntervalKWh`]];
          return summary.runs > 1 ? `${fixed(mean, 2)} ± ${fixed(high - mean, 2)}` : fixed(mean, 2);
        },
      ] as const,
  );
  const best = bestOf(policies);
  const table = tableOf(
    "Policies",
    policies,
    [
      ["Policy", ({ name }) => name],
      ["Late", ({ summary }) => percent(summary.lateShare)],
      aimed,
      ["Over baseline", (driven) => gapText(driven, baselineKWh)],
      ["Late, 95% interval", ({ summary }) => (summary.runs > 1 ? percentRange(summary.lateShareInterval) : undefined)],
      ["Worst late, s", ({ summary }) => fixed(summary.worstLateS, 2)],
      ["Early", ({ summary }) => percent(summary.earlyShare)],
      other,
      ["Regime changes", ({ summary }) => fixed(summary.regimeChanges)],
      ["Runs", ({ summary }) => String(summary.runs)],
    ],
    `The best uses least energy among those that are not shown to be late or early more often than the risk allows. Every policy meets the same draws. Intervals are 95%. A stalled run counts as late.${ruleNote(summary)}`,
  );
  return { ...table, marks: policies.map((driven) => (driven === best ? "best" : undefined)) };
}

/** It has no rows for an ideal train. */
export function handlingTable(policies: readonly PolicyRuns[]): ReportTable {
  return tableOf(
    "Handling of the vehicle",
    policies.filter(({ summary }) => summary.worstStopErrorM !== undefined),
    [
      ["Policy", ({ name }) => name],
      ["Stopping error, m", ({ summary }) => fixed(summary.worstStopErrorM, 2)],
      ["Overspeed, km/h", ({ summary }) => fixed(summary.worstOverspeedKmh, 2)],
      ["Jerk, m/s³", ({ summary }) => fixed(summary.worstJerkMps3, 2)],
      ["Reversals on a leg", ({ summary }) => fixed(summary.reversalsPerLeg)],
      ["Deceleration on stopping, m/s²", ({ summary }) => fixed(summary.stoppingDecelerationMps2, 2)],
    ],
    "Stopping error, overspeed and jerk are the worst of any run, and the others are means. A reversal is a change between traction and brake.",
  );
}

export function policyMeanings(policies: readonly PolicyRuns[], hasBaseline: boolean): FactList {
  return {
    title: "What the policies are",
    facts: [
      ...policies.map(
        ({ name, policy, tables }) => [name, POLICY_MEANINGS[policy === "tables" ? tables.method : policy]] as const,
      ),
      ["Baseline", hasBaseline ? BASELINE : undefined],
    ],
  };
}
