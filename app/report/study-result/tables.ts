import type { Answer } from "../../../batch/study/least-time.js";
import type { Setting } from "../../../batch/study/runner.js";
import type { SweepRow } from "../../../batch/study/sweep.js";
import { type Cell, csvText } from "../../../src/formats/csv.js";
import type { StudyResult } from "../../files/study.js";
import { percent } from "../columns.js";

export type Axis = keyof Setting;

export const AXES: Readonly<Record<Axis, string>> = {
  journey: "Journey",
  train: "Train",
  uncertainty: "Distribution",
  supplementPercent: "Supplement, %",
  delayS: "Departure delay, s",
  windowS: "Window width, s",
  risk: "Risk",
  method: "Method",
};
const AXIS_KEYS = Object.keys(AXES) as Axis[];

export function variedAxes(rows: readonly SweepRow[]): Axis[] {
  return AXIS_KEYS.filter((axis) => rows.some((row) => row[axis] !== rows[0][axis]));
}

function scoreColumns(row: SweepRow): Record<string, Cell> {
  const ranged = (name: string, unit: string, value?: number, interval?: readonly number[]): Record<string, Cell> => ({
    [name + unit]: value,
    [`${name}Low${unit}`]: interval?.[0],
    [`${name}High${unit}`]: interval?.[1],
  });
  const { runningTimeS, runs, earlyShare, stalledShare, meanLateS, worstLateS } = row;
  return {
    ...Object.fromEntries(AXIS_KEYS.map((axis) => [axis, row[axis]])),
    runningTimeS,
    runs,
    ...ranged("late", "Share", row.lateShare, row.lateShareInterval),
    earlyShare,
    stalledShare,
    meanLateS,
    worstLateS,
    ...ranged("arrivalDelay", "S", row.arrivalDelayS, row.arrivalDelayIntervalS),
    ...ranged("wheel", "KWh", row.wheelKWh, row.wheelIntervalKWh),
    ...ranged("net", "KWh", row.netKWh, row.netIntervalKWh),
  };
}

/** One row for each setting, one column for each figure. */
export function studyCsv(rows: readonly (SweepRow | Answer)[]): string {
  const records = rows.map((row) => ({
    ...scoreColumns(row),
    ...("trials" in row && { fastestTimeS: row.fastestTimeS, optimumKWh: row.optimumKWh, priceKWh: row.priceKWh }),
    problem: row.problem,
  }));
  return csvText(Object.keys(records[0]), records.map(Object.values));
}

export function energyOf(
  { objective }: StudyResult,
  row: Partial<SweepRow>,
): [mean: number, low: number, high: number] {
  const [mean = Number.NaN, interval = [mean, mean]] =
    objective === "net" ? [row.netKWh, row.netIntervalKWh] : [row.wheelKWh, row.wheelIntervalKWh];
  return [mean, interval[0], interval[1]];
}

export function energyLabel({ objective }: StudyResult): string {
  return objective === "net" ? "Net energy, kWh" : "Wheel energy, kWh";
}

export function sharePercent(share: number): string {
  return `${Number((100 * share).toPrecision(8))}%`;
}

function lateAndEnergy(study: StudyResult, row: SweepRow): string[] {
  const { lateShare, lateShareInterval } = row;
  if (lateShare === undefined || !lateShareInterval) return ["", ""];
  const [mean, , high] = energyOf(study, row);
  const digits = (row.runs ?? 0) > 20_000 ? 4 : 2;
  return [
    `${percent(lateShare, digits)} (${(100 * lateShareInterval[0]).toFixed(digits)}–${percent(lateShareInterval[1], digits)})`,
    `${mean.toFixed(2)} ± ${(high - mean).toFixed(2)}`,
  ];
}

/** Header and rows, for a terminal or a page. Only what varies gets a column. */
export function sweepTable(study: StudyResult): string[][] {
  const varied = variedAxes(study.rows);
  const axes = varied.length > 0 ? varied : (["method"] as const);
  return [
    [...axes.map((axis) => AXES[axis]), "Time, s", "Late", energyLabel(study), "Arrival, s", "Worst late, s", "Early"],
    ...study.rows.map((row) => [
      ...axes.map((axis) => String(row[axis])),
      row.runningTimeS?.toFixed(1) ?? "",
      ...(row.problem ? ["cannot be driven", ""] : lateAndEnergy(study, row)),
      row.arrivalDelayS?.toFixed(1) ?? "",
      row.worstLateS?.toFixed(1) ?? "",
      row.earlyShare === undefined ? "" : percent(row.earlyShare),
    ]),
  ];
}

export function answerAxes({ answers }: StudyResult): Axis[] {
  const varied = variedAxes(answers).filter((axis) => axis !== "supplementPercent");
  return varied.length > 0 ? varied : ["method"];
}

export function answerTable(study: StudyResult): string[][] {
  const axes = answerAxes(study);
  return [
    [...axes.map((axis) => AXES[axis]), "Least time, s", "Supplement, %", "Late", energyLabel(study), "Price, kWh"],
    ...study.answers.map((answer) => [
      ...axes.map((axis) => String(answer[axis])),
      String(answer.runningTimeS ?? "none"),
      answer.supplementPercent?.toFixed(2) ?? "",
      ...lateAndEnergy(study, answer),
      answer.priceKWh?.toFixed(2) ?? "",
    ]),
  ];
}

export const SWEEP_NOTE = "Intervals are 95%. Arrival is the mean of the last arrival less its latest time.";
export const ANSWER_NOTE =
  "The price is the energy beyond the optimum of an undisturbed train in the same running time. Its interval is as wide as the energy's.";

export function question({ punctuality = 0, graceS }: StudyResult): string {
  return `The least running time for ${sharePercent(punctuality)} punctuality${graceS > 0 ? `, to within ${graceS} s` : ""}`;
}

export function problemsOf({ rows, answers }: StudyResult): string[] {
  return [
    ...new Set(
      [...rows, ...answers].flatMap(({ problem }) => (problem ? `Where figures are missing, ${problem}.` : [])),
    ),
  ];
}
