import { csvText } from "../../../src/formats/csv.js";
import { describeClock } from "../../../src/model/clock.js";
import { describePoint } from "../../../src/model/journey.js";
import type { EnvelopeStudy } from "../../../src/planning/capacity/envelope-study.js";
import type { LineTimetable } from "../../../src/planning/timetable/timetable.js";
import { counted, percent, tableOf, timeOn } from "../cells.js";
import { KM } from "../journey-charts.js";
import type { Layer, Point, Report, ReportTable } from "../report.js";
import { stairwayCharts } from "./stairway-chart.js";

export function envelopeReport({ name, cycle }: LineTimetable, study: EnvelopeStudy): Report {
  const { trains, stairways, simulation } = study;
  const derived = trains.flatMap(({ points }) => points).filter((point) => point.derived).length;
  const bounds = (train: number): Layer[] => {
    const dots = (key: "earliestS" | "latestS"): Point[] =>
      trains[train].points.flatMap(({ positionM, [key]: time }): Point[] =>
        time === undefined ? [] : [[positionM / KM, time]],
      );
    return [
      { name: "Earliest time", colour: "grey", dots: dots("earliestS") },
      { name: "Latest time", colour: "ink", dots: dots("latestS") },
    ];
  };
  return {
    title: "Train path envelopes",
    subtitle: name,
    figures: [
      { label: "Trains", value: String(trains.length) },
      { label: "Timing points set by neighbours", value: String(derived) },
      ...(simulation
        ? [
            {
              label: "Runs with a conflict",
              value: percent(simulation.conflictShare),
              note: `of ${simulation.runs} simulated`,
            },
          ]
        : []),
    ],
    csv: () => envelopeCsv(study),
    parts: [
      derived === 0
        ? "The timetable's own times keep the trains clear of each other."
        : `Bounds at ${counted(derived, "timing point")} keep the trains clear of each other.`,
      () => ({ parts: stairwayCharts("Planned runs and their bounds", stairways, { cycle, extra: bounds }) }),
      ...envelopeTables(study),
    ],
  };
}

function envelopeTables({ trains, simulation, clockS }: EnvelopeStudy): ReportTable[] {
  const time = timeOn({ clock: clockS });
  const windows = trains.map(({ name, points }) =>
    tableOf(name, points, [
      ["Timing point", ({ name, positionM, stop }) => describePoint({ name, position: positionM, stop })],
      ["Earliest", (point) => time(point.earliestS)],
      ["Planned", (point) => time(point.plannedS)],
      ["Latest", (point) => time(point.latestS)],
      ["Departs", (point) => time(point.departureS)],
      ["Set by", (point) => (point.derived ? "a neighbour" : "the timetable")],
    ]),
  );
  if (!simulation?.pairs.length) return windows;
  const pairs = tableOf(`Conflicts in ${simulation.runs} simulated runs`, simulation.pairs, [
    ["Trains", ({ leader, follower }) => `${leader}, then ${follower}`],
    ["Share", (pair) => percent(pair.conflictShare)],
    ["95% interval", (pair) => pair.conflictShareInterval.map((end) => percent(end)).join("–")],
  ]);
  return [...windows, pairs];
}

function envelopeCsv({ trains, clockS }: EnvelopeStudy): string {
  const times = ["earliestS", "plannedS", "latestS", "departureS"] as const;
  const keys = ["name", "positionM", "stop", "derived", ...times] as const;
  const clocked = clockS === undefined ? [] : times;
  const clock = (time?: number): string | undefined =>
    time === undefined ? undefined : describeClock((clockS ?? 0) + time, 2);
  return csvText(
    ["train", ...keys, ...clocked.map((key) => key.slice(0, -1))],
    trains.flatMap(({ name, points }) =>
      points.map((point) => [name, ...keys.map((key) => point[key]), ...clocked.map((key) => clock(point[key]))]),
    ),
  );
}
