import { csvText } from "../../../src/formats/csv.js";
import { describeClock, describeTime } from "../../../src/model/clock.js";
import { describePoint } from "../../../src/model/journey.js";
import type { EnvelopeStudy } from "../../../src/planning/capacity/envelope-study.js";
import type { Table } from "../report.js";
import { linesOf, share, tableOf } from "./tables.js";

export function derivedCount({ trains }: EnvelopeStudy): number {
  return trains.flatMap(({ points }) => points).filter((point) => point.derived).length;
}

export function envelopeTables({ trains, simulation, clockS }: EnvelopeStudy): Table[] {
  const time = (seconds?: number): string | undefined =>
    seconds === undefined ? undefined : describeTime({ clock: clockS }, seconds);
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
    ["Share", (pair) => share(pair.conflictShare)],
    ["95% interval", (pair) => pair.conflictShareInterval.map((end) => share(end)).join("–")],
  ]);
  return [...windows, pairs];
}

export function envelopeLines(study: EnvelopeStudy): string[] {
  const count = derivedCount(study);
  return [
    count === 0
      ? "The timetable's own times keep the trains clear of each other."
      : `Bounds at ${count} timing ${count === 1 ? "point" : "points"} keep the trains clear of each other.`,
    ...linesOf(envelopeTables(study)),
  ];
}

export function envelopeCsv({ trains, clockS }: EnvelopeStudy): string {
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
