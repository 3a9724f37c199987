import type { Answer } from "../../../batch/study/least-time.js";
import type { Setting } from "../../../batch/study/runner.js";
import type { SweepRow } from "../../../batch/study/sweep.js";
import { type Cell, csvText } from "../../../src/formats/csv.js";
import type { StudyResult } from "../../files/study.js";
import { type Column, fixed, percent, percentWithin, tableOf } from "../cells.js";
import type { ReportTable } from "../report.js";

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

/** The setting, in the axes given, and its time, then lateness and energy. */
function scoreTableColumns(
  study: StudyResult,
  axes: readonly Axis[],
  ...times: Column<SweepRow>[]
): Column<SweepRow>[] {
  const late = ({ problem, lateShare, lateShareInterval, runs = 0 }: SweepRow): string | undefined =>
    lateShare === undefined || !lateShareInterval
      ? problem && "cannot be driven"
      : percentWithin(lateShare, lateShareInterval, runs > 20_000 ? 4 : 2);
  const energy = (row: SweepRow): string | undefined => {
    const [mean, , high] = energyOf(study, row);
    return Number.isNaN(mean) ? undefined : `${fixed(mean, 2)} ± ${fixed(high - mean, 2)}`;
  };
  const setting = axes.map((axis): Column<SweepRow> => [AXES[axis], (row) => String(row[axis])]);
  return [...setting, ...times, ["Late", late], [energyLabel(study), energy]];
}

/** Only what varies gets a column. */
export function sweepTable(study: StudyResult): ReportTable {
  const varied = variedAxes(study.rows);
  return tableOf(
    `Every setting, over ${study.runs.toLocaleString("en")} runs`,
    study.rows,
    [
      ...scoreTableColumns(study, varied.length > 0 ? varied : ["method"], [
        "Time, s",
        (row) => fixed(row.runningTimeS),
      ]),
      ["Arrival, s", (row) => fixed(row.arrivalDelayS)],
      ["Worst late, s", (row) => fixed(row.worstLateS)],
      ["Early", (row) => percent(row.earlyShare)],
    ],
    "Intervals are 95%. Arrival is the mean of the last arrival less its latest time.",
  );
}

export function answerAxes({ answers }: StudyResult): Axis[] {
  const varied = variedAxes(answers).filter((axis) => axis !== "supplementPercent");
  return varied.length > 0 ? varied : ["method"];
}

export function answerTable(study: StudyResult): ReportTable {
  const { answers, punctuality = 0, graceS } = study;
  const grace = graceS > 0 ? `, to within ${graceS} s` : "";
  return tableOf<Answer>(
    `The least running time for ${sharePercent(punctuality)} punctuality${grace}`,
    answers,
    [
      ...scoreTableColumns(
        study,
        answerAxes(study),
        ["Least time, s", (row) => String(row.runningTimeS ?? "none")],
        ["Supplement, %", (row) => fixed(row.supplementPercent, 2)],
      ),
      ["Price, kWh", (row) => fixed(row.priceKWh, 2)],
    ],
    "The price is the energy beyond the optimum of an undisturbed train in the same running time. Its interval is as wide as the energy's.",
  );
}
