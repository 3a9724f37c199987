import type { TrajectoryRow } from "../baseline/trajectory.js";
import { describeTime } from "../model/clock.js";
import type { Journey } from "../model/journey.js";
import { markedPostAt } from "../model/posts.js";
import type { Line } from "../model/profiles.js";
import type { TraceRow } from "../simulation/trace.js";
import { type Cell, csvText } from "./csv.js";

type Column<Row> = readonly [heading: string, cell: (row: Row) => Cell];

const MOTION = ["positionM", "timeS", "speedKmh", "limitKmh", "regime"] as const;
const ENERGY = ["wheelKWh", "netKWh"] as const;

/** Given the `line`, each row ends with its marked post, if the track has posts, and with the names of the journey and the train. */
export function trajectoryCsv(rows: readonly TrajectoryRow[], journey: Journey, line?: Line): string {
  return runCsv(rows, [...MOTION, ...ENERGY], (row) => row.timingPoint, journey, line);
}

export function traceCsv(rows: readonly TraceRow[], journey: Journey, line?: Line): string {
  const names = new Map(journey.points.map((point) => [point.position, point.name]));
  return runCsv(rows, [...MOTION, "targetSpeedKmh", ...ENERGY], (row) => names.get(row.positionM), journey, line);
}

function runCsv<Key extends string, Row extends { positionM: number; timeS: number } & Partial<Record<Key, Cell>>>(
  rows: readonly Row[],
  keys: readonly Key[],
  pointOf: (row: Row) => Cell,
  journey: Journey,
  line?: Line,
): string {
  const columns = keys.map((key): Column<Row> => [key, (row) => row[key]]);
  if (journey.clock !== undefined) columns.push(["clock", (row) => describeTime(journey, row.timeS)]);
  columns.push(["timingPoint", pointOf]);
  if (line?.track.posts) columns.push(["postM", (row) => markedPostAt(line.track, row.positionM)]);
  if (line) columns.push(["journey", () => journey.name], ["train", () => line.train.name]);
  return csvText(
    columns.map(([heading]) => heading),
    rows.map((row) => columns.map(([, cell]) => cell(row))),
  );
}
