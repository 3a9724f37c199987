import type { EnvelopeStudy } from "../../../src/planning/capacity/envelope-study.js";
import type { LineTimetable } from "../../../src/planning/timetable/timetable.js";
import { percent } from "../columns.js";
import { KM } from "../journey-charts.js";
import type { Layer, Point, Report } from "../report.js";
import { derivedCount, envelopeTables } from "./envelope-text.js";
import { stairwayCharts } from "./stairway-chart.js";

export function envelopePage({ name, cycle }: LineTimetable, study: EnvelopeStudy): Report {
  const { trains, stairways, simulation } = study;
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
      { label: "Timing points set by neighbours", value: String(derivedCount(study)) },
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
    parts: [
      ...stairwayCharts("Planned runs and their bounds", stairways, { cycle, extra: bounds }),
      ...envelopeTables(study),
    ],
  };
}
