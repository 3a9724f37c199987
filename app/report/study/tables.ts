import type { Answer } from "../../../batch/study/least-time.js";
import type { Setting } from "../../../batch/study/runner.js";
import type { SweepRow } from "../../../batch/study/sweep.js";
import { type Cell, csvText } from "../../../src/formats/csv.js";
import { describeRule } from "../../../src/simulation/punctuality.js";
import type { StudyResult } from "../../files/study.js";
import { type Column, fixed, percent, percentWithin, sharePercent, tableOf } from "../cells.js";
import type { ReportTable } from "../report.js";
import { ruleNote } from "../summary.js";

export type Axis = keyof Setting;

export const AXES: Readonly<Record<Axis, string>> = {
  journey: "Journey",
  train: "Train",
  uncertainty: "Uncertainty",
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
    ...("trials" in row && {
      runningTimeLowS: row.runningTimeIntervalS?.[0],
      runningTimeHighS: row.runningTimeIntervalS?.[1],
      supplementLowPercent: row.supplementIntervalPercent?.[0],
      supplementHighPercent: row.supplementIntervalPercent?.[1],
    }),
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

/** A setting in words, by the axes given. */
export function describeSetting(row: SweepRow, axes: readonly Axis[]): string {
  const words = axes.map((axis) => {
    const [name, unit = ""] = AXES[axis].toLowerCase().split(", ");
    return typeof row[axis] === "string" ? row[axis] : `${name} ${row[axis]}${unit === "s" ? " s" : unit}`;
  });
  return words.join(", ");
}

/** Of several answers that differ only in their method: the shortest time, and of equals the least energy. */
export function bestAnswers(study: StudyResult): Set<Answer> {
  const axes = answerAxes(study).filter((axis) => axis !== "method");
  const groups = groupedBy(study.answers, axes).filter(([, answers]) => answers.length > 1);
  const order = (a: Answer, b: Answer): number =>
    (a.runningTimeS ?? 0) - (b.runningTimeS ?? 0) || energyOf(study, a)[0] - energyOf(study, b)[0];
  return new Set(
    groups.flatMap(([, answers]) =>
      answers
        .filter(({ problem }) => !problem)
        .sort(order)
        .slice(0, 1),
    ),
  );
}

export function groupedBy<Row extends SweepRow>(rows: readonly Row[], axes: readonly Axis[]): [string, Row[]][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows)
    groups.set(describeSetting(row, axes), [...(groups.get(describeSetting(row, axes)) ?? []), row]);
  return [...groups];
}

/** The setting, in the axes given, and its time, then lateness and energy. */
function scoreTableColumns<Row extends SweepRow>(
  study: StudyResult,
  axes: readonly Axis[],
  ...times: Column<Row>[]
): Column<Row>[] {
  const late = ({ problem, lateShare, lateShareInterval, rare, runs = 0 }: SweepRow): string | undefined =>
    lateShare === undefined || !lateShareInterval
      ? problem && "cannot be driven"
      : rare?.runs && lateShare > 0
        ? `${lateShare.toExponential(1)} (${lateShareInterval.map((end) => end.toExponential(1)).join(" to ")}), ${rare.reliable ? "by splitting" : "unreliable"}`
        : percentWithin(lateShare, lateShareInterval, runs > 20_000 ? 4 : 2);
  const energy = (row: SweepRow): string | undefined => {
    const [mean, , high] = energyOf(study, row);
    return Number.isNaN(mean) ? undefined : `${fixed(mean, 2)} ± ${fixed(high - mean, 2)}`;
  };
  // One column names the setting, since only the first stays in view on a phone.
  const setting: Column<SweepRow> =
    axes.length > 1 ? ["Setting", (row) => describeSetting(row, axes)] : [AXES[axes[0]], (row) => String(row[axes[0]])];
  return [setting, ...times, ["Late", late], [energyLabel(study), energy]];
}

/** Only what varies gets a column. */
export function sweepTable(study: StudyResult): ReportTable {
  const varied = variedAxes(study.rows);
  return tableOf(
    `Every setting, over ${study.runs.toLocaleString("en")} runs`,
    study.rows,
    [
      ...scoreTableColumns(study, varied.length > 0 ? varied : ["method"]),
      ["Time, s", (row) => fixed(row.runningTimeS)],
      ["Arrival, s", (row) => fixed(row.arrivalDelayS)],
      ["Worst late, s", (row) => fixed(row.worstLateS)],
      ["Early", (row) => percent(row.earlyShare)],
    ],
    `Intervals are 95%. Arrival is the mean of the last arrival less its latest time.${ruleNote(study)}`,
  );
}

export function answerAxes({ answers }: StudyResult): Axis[] {
  const varied = variedAxes(answers).filter((axis) => axis !== "supplementPercent");
  return varied.length > 0 ? varied : ["method"];
}

/** As in "99.9% of runs on time". */
export function describeTarget(study: StudyResult): string {
  return `${sharePercent(study.punctuality ?? 0)} of ${describeRule(study)}`;
}

export function answerTable(study: StudyResult): ReportTable {
  const best = bestAnswers(study);
  const table = tableOf<Answer>(
    `The least running time for ${describeTarget(study)}`,
    study.answers,
    [
      ...scoreTableColumns<Answer>(
        study,
        answerAxes(study),
        ["Least time, s", (row) => String(row.runningTimeS ?? "none")],
        ["Supplement, %", (row) => fixed(row.supplementPercent, 2)],
        ["Time's interval, s", (row) => row.runningTimeIntervalS?.join("–")],
      ),
      ["Price, kWh", (row) => fixed(row.priceKWh, 2)],
      ["Runs", (row) => row.runs?.toString()],
    ],
    "The least time is the upper end of its 95% interval. The best method needs least time, and then least energy. The price is the energy beyond the optimum of an undisturbed train in the same running time, and its interval is as wide as the energy's.",
  );
  return { ...table, marks: study.answers.map((answer) => (best.has(answer) ? "best" : undefined)) };
}
