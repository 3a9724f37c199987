import type { SweepRow } from "../../../batch/study/sweep.js";
import type { StudyResult } from "../../files/study.js";
import type { Chart, KeyFigure, Layer, Part, Report } from "../report.js";
import {
  AXES,
  type Axis,
  answerAxes,
  answerTable,
  energyLabel,
  energyOf,
  sharePercent,
  sweepTable,
  variedAxes,
} from "./tables.js";

const MOST_PANELS = 12;
const MOST_SERIES = 6;
const MOST_FIGURES = 4;
/** Risks lie decades apart, so they are shown as categories. */
const CONTINUOUS: readonly Axis[] = ["supplementPercent", "delayS", "windowS"];

type Measure = (row: Partial<SweepRow>) => readonly [mean: number, low: number, high: number];

const lateness: Measure = ({ lateShare = Number.NaN, lateShareInterval = [lateShare, lateShare] }) => [
  100 * lateShare,
  100 * lateShareInterval[0],
  100 * lateShareInterval[1],
];

export function studyReport(study: StudyResult): Report {
  const { name, seed, rows, answers } = study;
  const problems = new Set([...rows, ...answers].flatMap(({ problem }) => problem ?? []));
  return {
    title: name,
    subtitle: `Seed ${seed}. Under one uncertainty model, every setting meets the same draws.`,
    figures: keyFigures(study),
    parts: [
      answerTable(study),
      () => ({ parts: rows.length > 1 ? sweepCharts(study) : [] }),
      sweepTable(study),
      ...[...problems].map((problem) => `Where figures are missing, ${problem}.`),
    ],
  };
}

function keyFigures(study: StudyResult): KeyFigure[] {
  const { answers, punctuality = 0 } = study;
  return (answers.length > MOST_FIGURES ? [] : answers).map((answer) => ({
    label: `${sharePercent(punctuality)} punctual: ${describe(answer, answerAxes(study))}`,
    value: answer.problem ? "Out of reach" : `${answer.runningTimeS} s`,
    note:
      answer.problem ??
      `${answer.supplementPercent?.toFixed(2)}% supplement, ${energyOf(study, answer)[0].toFixed(1)} kWh`,
  }));
}

function describe(row: SweepRow, axes: readonly Axis[]): string {
  const words = axes.map((axis) => {
    const [name, unit = ""] = AXES[axis].toLowerCase().split(", ");
    return typeof row[axis] === "string" ? row[axis] : `${name} ${row[axis]}${unit === "s" ? " s" : unit}`;
  });
  return words.join(", ");
}

function groupedBy(rows: readonly SweepRow[], axes: readonly Axis[]): [string, SweepRow[]][] {
  const groups = new Map<string, SweepRow[]>();
  for (const row of rows) groups.set(describe(row, axes), [...(groups.get(describe(row, axes)) ?? []), row]);
  return [...groups];
}

/** One swept quantity runs along the axis, one gives the colours, and the rest give a pair of charts each. */
function sweepCharts(study: StudyResult): Part[] {
  const varied = variedAxes(study.rows);
  const along =
    CONTINUOUS.find((axis) => varied.includes(axis)) ?? varied.findLast((axis) => axis !== "method") ?? "method";
  const others = varied.filter((axis) => axis !== along);
  const coloured = others.filter((axis) => groupedBy(study.rows, [axis]).length <= MOST_SERIES).slice(-1);
  const panels = groupedBy(
    study.rows,
    others.filter((axis) => !coloured.includes(axis)),
  );
  const measures: [string, string, Measure][] = [
    ["Lateness", "Late runs, %", lateness],
    ["Energy", energyLabel(study), (row) => energyOf(study, row)],
  ];
  const charts = panels.slice(0, MOST_PANELS).flatMap(([panel, rows]) =>
    measures.map(
      ([title, label, measure]): Chart => ({
        title: panel ? `${title}: ${panel}` : title,
        half: true,
        y: { label, zero: measure === lateness },
        ...plotted(groupedBy(rows, coloured), along, measure),
      }),
    ),
  );
  return panels.length > MOST_PANELS
    ? [...charts, `The charts show ${MOST_PANELS} of ${panels.length} groups; the table has all.`]
    : charts;
}

function plotted(series: [string, SweepRow[]][], along: Axis, measure: Measure): Pick<Chart, "x" | "layers"> {
  const continuous = CONTINUOUS.includes(along);
  const categories = series[0][1].map((row) => row[along]);
  const layers = series.flatMap(([label, rows], s): Layer[] => {
    const name = label || "Mean, with 95% interval";
    // Side by side within a category, so that no series hides another.
    const offset = 0.12 * (s - (series.length - 1) / 2);
    const whiskers = rows
      .map(
        (row) => [continuous ? Number(row[along]) : categories.indexOf(row[along]) + offset, ...measure(row)] as const,
      )
      .sort(([a], [b]) => a - b);
    const dots = whiskers.map(([x, mean]) => [x, mean] as const);
    return [
      { name, whiskers: whiskers.map(([x, , low, high]) => [x, low, high]) },
      { name, dots },
      ...(continuous ? [{ name, line: dots }] : []),
    ];
  });
  const ticks = categories.map((value, at) => ({ at, label: String(value) }));
  return { x: { label: AXES[along], ...(!continuous && { ticks, domain: [-0.5, ticks.length - 0.5] }) }, layers };
}
