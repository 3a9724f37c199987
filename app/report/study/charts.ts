import type { Answer } from "../../../batch/study/least-time.js";
import type { SweepRow } from "../../../batch/study/sweep.js";
import type { StudyResult } from "../../files/study.js";
import { fixed, sharePercent } from "../cells.js";
import type { Callout, Chart, Axis as ChartAxis, Layer, Part } from "../report.js";
import {
  AXES,
  type Axis,
  answerAxes,
  describeSetting,
  energyLabel,
  energyOf,
  groupedBy,
  variedAxes,
} from "./tables.js";

const MOST_PANELS = 12;
const MOST_SERIES = 6;
/** The chart of a search leaves out the times that are late more than so many times as often as the target allows. */
const NEAR_TARGET = 6;
/** Risks lie decades apart, so they are shown as categories. */
const CONTINUOUS: readonly Axis[] = ["supplementPercent", "delayS", "windowS"];

type Measure = (row: Partial<SweepRow>) => readonly [mean: number, low: number, high: number];

const lateness: Measure = ({ lateShare = Number.NaN, lateShareInterval = [lateShare, lateShare] }) => [
  100 * lateShare,
  100 * lateShareInterval[0],
  100 * lateShareInterval[1],
];

function latenessAxis({ count, punctuality }: StudyResult): ChartAxis {
  const target =
    punctuality === undefined
      ? []
      : [{ at: 100 * (1 - punctuality), label: `Target: ${sharePercent(1 - punctuality)}`, key: true }];
  return { label: `Late ${count.replace("-", " ")}, %`, zero: true, landmarks: target };
}

function answerLayer(callouts: Callout[]): Layer {
  return { name: "Answer", colour: "ink", callouts };
}

/** For each answer, the running times that the search tried near it. */
export function searchCharts(study: StudyResult): Part[] {
  const found = study.answers.filter(({ problem }) => !problem);
  const most = NEAR_TARGET * (1 - (study.punctuality ?? 0));
  const charts = found.slice(0, MOST_PANELS).map((answer): Chart => {
    const trials = answer.trials.filter(({ lateShare = 1 }) => lateShare <= most);
    const rows = trials.map((trial) => [trial.runningTimeS, ...lateness(trial)] as const);
    const { runningTimeS = Number.NaN } = answer;
    const name = "Time tried";
    return {
      title: `The search: ${describeSetting(answer, answerAxes(study))}`,
      note: trials.length < answer.trials.length ? "Times that are far from the target are left out." : undefined,
      train: answer.train,
      half: true,
      height: 260,
      x: { label: "Running time, s", whole: rows.every(([time]) => Number.isInteger(time)) },
      y: latenessAxis(study),
      layers: [
        { name, kind: "95% interval", whiskers: rows.map(([x, , low, high]) => [x, low, high]) },
        { name, dots: rows.map(([x, mean]) => [x, mean]) },
        answerLayer([[runningTimeS, lateness(answer)[0], `${runningTimeS} s`]]),
      ],
    };
  });
  return withRest(charts, found.length, "searches");
}

function withRest(charts: Chart[], count: number, what: string): Part[] {
  return count > MOST_PANELS
    ? [...charts, `The charts show ${MOST_PANELS} of ${count} ${what}; the table has all.`]
    : charts;
}

/** One swept quantity runs along the axis, one gives the colours, and the rest give a pair of charts each. */
export function sweepCharts(study: StudyResult): Part[] {
  const varied = variedAxes(study.rows);
  const along =
    CONTINUOUS.find((axis) => varied.includes(axis)) ?? varied.findLast((axis) => axis !== "method") ?? "method";
  const others = varied.filter((axis) => axis !== along);
  const coloured = others.filter((axis) => groupedBy(study.rows, [axis]).length <= MOST_SERIES).slice(-1);
  const fixedAxes = others.filter((axis) => !coloured.includes(axis));
  const panels = groupedBy(study.rows, fixedAxes);
  const measures: [string, ChartAxis, Measure][] = [
    ["Lateness", latenessAxis(study), lateness],
    ["Energy", { label: energyLabel(study) }, (row) => energyOf(study, row)],
  ];
  const answersIn = (panel: string): Answer[] =>
    along === "supplementPercent"
      ? study.answers.filter((answer) => !answer.problem && describeSetting(answer, fixedAxes) === panel)
      : [];
  const charts = panels.slice(0, MOST_PANELS).flatMap(([panel, rows]) =>
    measures.map(([title, y, measure]): Chart => {
      const { x, layers } = plotted(groupedBy(rows, coloured), along, measure);
      const callouts = answersIn(panel).map((answer): Callout => {
        const { supplementPercent = Number.NaN } = answer;
        const text = [describeSetting(answer, coloured), `${fixed(supplementPercent, 2)}%`].filter(Boolean).join(": ");
        return [supplementPercent, measure(answer)[0], text];
      });
      const train = varied.includes("train") ? undefined : rows[0].train;
      return {
        title: panel ? `${title}: ${panel}` : title,
        note: "Bars are 95% intervals.",
        half: true,
        train,
        x,
        y,
        layers: [...layers, answerLayer(callouts)],
      };
    }),
  );
  return withRest(charts, panels.length, "groups");
}

function plotted(series: [string, SweepRow[]][], along: Axis, measure: Measure): Pick<Chart, "x" | "layers"> {
  const continuous = CONTINUOUS.includes(along);
  const categories = series[0][1].map((row) => row[along]);
  const layers = series.flatMap(([label, rows], s): Layer[] => {
    const name = label || "Mean";
    // Side by side, so that no series hides another.
    const shift = (continuous ? 4 : 12) * (s - (series.length - 1) / 2);
    const whiskers = rows
      .map((row) => [continuous ? Number(row[along]) : categories.indexOf(row[along]), ...measure(row)] as const)
      .sort(([a], [b]) => a - b);
    const dots = whiskers.map(([x, mean]) => [x, mean] as const);
    return [
      { name, shift, kind: "95% interval", whiskers: whiskers.map(([x, , low, high]) => [x, low, high]) },
      { name, shift, dots },
      ...(continuous ? [{ name, line: dots }] : []),
    ];
  });
  const ticks = categories.map((value, at) => ({ at, label: String(value) }));
  return {
    x: { label: AXES[along], ...(!continuous && { ticks, categories: true, domain: [-0.5, ticks.length - 0.5] }) },
    layers,
  };
}
