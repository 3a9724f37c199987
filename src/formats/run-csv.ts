import type { TrajectoryRow } from "../baseline/trajectory.js";
import { describeTime } from "../model/clock.js";
import type { Journey } from "../model/journey.js";
import type { TraceRow } from "../simulation/trace.js";
import { csvText } from "./csv.js";

const COLUMNS = ["positionM", "timeS", "speedKmh", "limitKmh", "regime", "wheelKWh", "netKWh"] as const;

export function trajectoryCsv(rows: readonly TrajectoryRow[], journey: Journey): string {
  const clock = (cell: string): string[] => (journey.clock === undefined ? [] : [cell]);
  return csvText(
    [...COLUMNS, ...clock("clock"), "timingPoint"],
    rows.map((row) => [...COLUMNS.map((key) => row[key]), ...clock(describeTime(journey, row.timeS)), row.timingPoint]),
  );
}

export function traceCsv(rows: readonly TraceRow[], journey: Journey): string {
  const keys = [
    "positionM",
    "timeS",
    "speedKmh",
    "limitKmh",
    "regime",
    "targetSpeedKmh",
    "wheelKWh",
    "netKWh",
  ] as const;
  const names = new Map(journey.points.map((point) => [point.position, point.name]));
  const clock = (row: TraceRow): string[] => (journey.clock === undefined ? [] : [describeTime(journey, row.timeS)]);
  return csvText(
    [...keys, ...(journey.clock === undefined ? [] : ["clock"]), "timingPoint"],
    rows.map((row) => [...keys.map((key) => row[key]), ...clock(row), names.get(row.positionM)]),
  );
}
